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
        across = len(drawing.stills)
        down = 2 if len(drawing.panels) == 1 and across == 4 else 1  # a lone panel has room to be larger
        height = down * (min(WIDTH * down / across, 2.5) + 0.2) + 0.35
        figure = Figure(figsize=(WIDTH, min(height * len(drawing.panels), 8)), layout="constrained")
        strips = figure.subfigures(len(drawing.panels), squeeze=False)
        for strip, panel in zip(strips.flat, drawing.panels, strict=True):
            cells = strip.subplots(down, across // down, squeeze=False)
            for axes, frame in zip(cells.flat, drawing.stills, strict=True):
                _draw(axes, panel, frame, down)
                axes.set_title(textwrap.fill(drawing.moments[frame], 32), fontsize=8)
            dots = [Line2D([], [], ls="", marker="o", ms=5, color=PALETTE[colour]) for _, colour in panel.legend]
            labels = [label for label, _ in panel.legend]
            strip.legend(dots, labels, loc="outside lower center", ncols=5, frameon=False, handletextpad=0.1)
            if panel.title:
                strip.supylabel(panel.title, fontsize=8, fontweight="bold")
        return svg_of(figure, dpi=300)


def _draw(axes: Axes, panel: Panel, frame: int, scale: int) -> None:
    # Thousands of links would make a heavy page as vectors.
    segments = list(panel.positions[panel.links])
    axes.add_collection(
        LineCollection(
            segments, colors=PALETTE["grey"], lw=0.3, alpha=0.8 * panel.link_opacity, rasterized=True, zorder=1
        )
    )
    x, y = panel.positions.T
    colours = np.array([PALETTE[colour] for _, colour in panel.legend])[panel.states[frame]]
    axes.scatter(x, y, s=min(2200 * scale**1.5 / len(colours), 50), c=colours, ec="white", lw=0.25, zorder=2)
    axes.set(xlim=(-0.04, 1.04), ylim=(1.04, -0.04))
    axes.set_axis_off()
