"""A Drawing as SVG: a few moments side by side, and a row of them for each panel."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..scenarios.drawing import Drawing, Panel
from ..scenarios.plots import PALETTE
from .figures import WIDTH, styled, svg_of


def drawing_svg(drawing: Drawing) -> bytes:
    with styled():
        height = min(WIDTH / len(drawing.stills), 2.4) + 0.6
        figure = Figure(figsize=(WIDTH, min(height * len(drawing.panels), 8)), layout="constrained")
        for strip, panel in zip(
            figure.subfigures(len(drawing.panels), squeeze=False).flat, drawing.panels, strict=True
        ):
            for axes, frame in zip(
                strip.subplots(1, len(drawing.stills), squeeze=False).flat, drawing.stills, strict=True
            ):
                _draw(axes, panel, frame)
                axes.set_title(textwrap.fill(drawing.moments[frame], 32), fontsize=8)
            dots = [Line2D([], [], ls="", marker="o", ms=5, color=PALETTE[colour]) for _, colour in panel.legend]
            labels = [label for label, _ in panel.legend]
            strip.legend(dots, labels, loc="outside lower center", ncols=5, frameon=False, handletextpad=0.1)
            if panel.title:
                strip.supylabel(panel.title, fontsize=8, fontweight="bold")
        return svg_of(figure, dpi=300)


def _draw(axes: Axes, panel: Panel, frame: int) -> None:
    # Thousands of links would make a heavy page as vectors.
    segments = list(panel.positions[panel.links])
    axes.add_collection(
        LineCollection(segments, colors=PALETTE["grey"], lw=0.3, alpha=panel.link_opacity, rasterized=True, zorder=1)
    )
    colours = np.array([PALETTE[colour] for _, colour in panel.legend])[panel.states[frame]]
    axes.scatter(*panel.positions.T, s=min(3500 / len(colours), 50), c=colours, ec="white", lw=0.25, zorder=2)
    axes.set(xlim=(-0.04, 1.04), ylim=(1.04, -0.04), aspect="equal")
    axes.set_axis_off()
