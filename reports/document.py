"""What a report says and in which order, whatever format it is written in."""

import datetime
from dataclasses import dataclass

from ..scenarios.diagram import Diagram
from ..scenarios.drawing import Drawing
from ..scenarios.plots import Plot
from ..scenarios.release import version
from ..scenarios.result import Check, Result, Table
from .verdict import alert, confidence, key_figures


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Equations:
    rows: list[tuple[str, str]]  # as in Description.equations


@dataclass(frozen=True)
class Checks:
    items: list[Check]


Block = Paragraph | Bullets | Equations | Checks | Table | Plot | Diagram | Drawing


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: list[Block]


@dataclass(frozen=True)
class Summary:
    """The first page, which stands alone."""

    question: str
    alert: str
    answer: str
    findings: list[str]
    figures: Table
    plot: Plot | None
    confidence: str


@dataclass(frozen=True)
class Document:
    title: str
    imprint: str  # what made it, and when
    summary: Summary
    sections: list[Section]


_WHAT_CHECKS_MEAN = "The checks test the calculation. The answer is still only as good as the assumptions."


def compose(result: Result) -> Document:
    about, today = result.description, datetime.date.today()
    facts = Table("What follows from the inputs", [], [[label, value] for label, value in about.facts.items()])
    sections = [
        _section("The result in detail", *result.drawings, *result.plots[1:], *result.tables),
        _section("Assumptions", *filter(None, [about.diagram]), *about.assumptions, facts, *about.pictures),
        _section("Equations", Paragraph(about.origin), Equations(about.equations)),
        _section("Checks", Checks(result.checks)),
        _section("Warnings", Bullets(result.warnings)),
        _section("What the model leaves out", Bullets(about.omissions)),
    ]
    # Page one stands alone, so it carries as many warnings as surely fit.
    warned = [f"Warning: {warning}" for warning in result.warnings[:2]]
    warned += ["More warnings are at the end of this report."] * (len(result.warnings) > 2)
    sure = " ".join((confidence(result), *warned, _WHAT_CHECKS_MEAN))
    plot = result.plots[0] if result.plots else None
    return Document(
        result.title,
        f"Epilever {version()} · {today.day} {today:%B %Y}",
        Summary(about.question, alert(result), result.answer, result.findings, key_figures(result), plot, sure),
        [section for section in sections if section.blocks],
    )


def _section(heading: str, *blocks: Block) -> Section:
    return Section(heading, [block for block in blocks if _has_content(block)])


def _has_content(block: Block) -> bool:
    match block:
        case Paragraph(content) | Bullets(content) | Checks(content) | Equations(content) | Table(rows=content):
            return bool(content)
    return True
