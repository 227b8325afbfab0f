"""A document as PDF. Typst gets it as JSON data, never as markup, so a user's text stays text."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import matplotlib
import typst

from ..scenarios.diagram import Diagram
from ..scenarios.drawing import Drawing
from ..scenarios.plots import Plot
from .diagram import diagram_svg
from .document import Block, Document
from .drawing import drawing_svg
from .figures import plot_svg

_TEMPLATE = Path(__file__).with_name("report.typ")


def render(document: Document) -> bytes:
    summary = document.summary
    data = {
        "title": document.title,
        "imprint": document.imprint,
        "summary": asdict(replace(summary, plot=None)) | {"plot": summary.plot and _plot(summary.plot, 3.2)},
        "sections": [{"heading": one.heading, "blocks": list(map(_block, one.blocks))} for one in document.sections],
    }
    # The figures' font sets the text too, so a report looks the same on every machine.
    fonts = [Path(matplotlib.get_data_path(), "fonts", "ttf")]
    return typst.compile(_TEMPLATE, font_paths=fonts, sys_inputs={"document": json.dumps(data)})


def _block(block: Block) -> dict[str, Any]:
    if isinstance(block, Diagram):
        caption = "Each arrow is a flow, with its rate." + " Infected compartments are orange." * any(
            box.infected for box in block.boxes
        )
        return {"kind": "Plot", "title": "The model", "caption": caption, "svg": diagram_svg(block)}
    if isinstance(block, Drawing):
        return {"kind": "Plot", "title": block.title, "caption": block.caption, "svg": drawing_svg(block).decode()}
    return _plot(block, 2.6) if isinstance(block, Plot) else {"kind": type(block).__name__, **asdict(block)}


def _plot(plot: Plot, height: float) -> dict[str, Any]:
    return {"kind": "Plot", "title": plot.title, "caption": plot.caption, "svg": plot_svg(plot, height).decode()}
