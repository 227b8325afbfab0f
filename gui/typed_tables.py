"""An unknown or a distribution on one line: "fit 0.1 to 1.5", "normal 1 to 2", "triangular 1 to 2 to 4"."""

import re
from collections.abc import Callable
from typing import Any

# The first word, and the keys of the figures that follow it.
FIGURES = {
    "fit": ("min", "max"),
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "normal": ("low", "high"),
    "lognormal": ("low", "high"),
}


def form_of(value: Any) -> str:
    """A key of FIGURES; empty for any other value."""
    if not isinstance(value, dict):
        return ""
    form = "fit" if value.get("fit") is True else str(value.get("distribution"))
    return form if form in FIGURES else ""


def table_of(form: str, figures: list[Any]) -> dict[str, Any]:
    given = dict(zip(FIGURES[form], figures, strict=True))
    return given | {"fit": True} if form == "fit" else {"distribution": form} | given


def read_table(text: str, read_figure: Callable[[str], Any]) -> dict[str, Any] | None:
    form, _, rest = text.strip().partition(" ")
    figures = re.split(r"\sto\s", rest)
    if len(figures) != len(FIGURES.get(form.lower(), ())) or not all(map(str.strip, figures)):
        return None
    return table_of(form.lower(), [read_figure(figure) for figure in figures])


def table_text(value: dict[str, Any], figure_text: Callable[[Any], str]) -> str:
    form = form_of(value)
    return f"{form} " + " to ".join(figure_text(value.get(key)) for key in FIGURES[form])
