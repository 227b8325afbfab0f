"""What a run returns: plain data that the window, the command line and the reports show as it is."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from ..control.verdict import Check
from ..models.arrays import Floats
from .diagram import Diagram
from .drawing import Drawing
from .plots import Plot


@dataclass(frozen=True)
class Figure:
    """A key figure in words, under the policy and without it."""

    label: str
    value: str
    without: str = ""
    change: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of finished text."""

    title: str
    headings: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Description:
    """The model and its inputs. It is known before any solving starts."""

    question: str
    facts: dict[str, str]  # R0 and the like: a label, and its value in words
    derived: dict[str, float]  # by scenario key, the values that were left out and follow from others
    pictures: list[Plot]
    equations: list[tuple[str, str]]  # Typst maths with one "&" before its relation, and what it means
    assumptions: list[Table]
    omissions: list[str]  # what the model leaves out
    origin: str  # where the model was published
    diagram: Diagram | None = None


@dataclass(frozen=True)
class Result:
    """The answer to a scenario.

    `policy`, `summary` and `series` are in the model's own units: shares, and costs per head.
    """

    status: Literal["ok", "doubtful", "infeasible"]
    title: str
    answer: str  # one sentence
    policy: dict[str, Any]
    summary: dict[str, Any]
    series: dict[str, Floats]
    checks: list[Check]
    warnings: list[str]
    findings: list[str]  # the sentences that follow the answer
    figures: list[Figure]
    plots: list[Plot]  # the main one first
    tables: list[Table]
    description: Description
    fit: dict[str, float] = field(default_factory=dict)
    drawings: list[Drawing] = field(default_factory=list)
    confidence: list[str] = field(default_factory=list)  # those of the findings that say how sure they are

    def to_dict(self) -> dict[str, Any]:
        """What `epilever run --json` prints. A number that is not finite becomes None."""
        keys = ("status", "title", "answer", "findings", "policy", "fit", "summary", "series", "warnings")
        return _plain({key: getattr(self, key) for key in keys} | {"checks": [asdict(one) for one in self.checks]})


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
