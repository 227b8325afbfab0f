"""A model's equations as pictures: all in one for the window, and one each for HTML and Word."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Literal

import typst

_TEMPLATE = Path(__file__).with_name("maths.typ")
_ALONE = Path(__file__).with_name("equation.typ")
PIXELS_PER_INCH = 400  # of an equation as PNG


def equations_svg(equations: list[tuple[str, str]], colour: str) -> bytes:
    """`Description.equations` in a colour such as "#1F2933", on no background, 380 units wide."""
    return _svg(json.dumps(equations), colour)


@lru_cache(maxsize=16)
def _svg(equations: str, colour: str) -> bytes:
    inputs = {"equations": equations, "colour": colour}
    # Typst's own fonts are enough, and searching the system's would take longer than the setting.
    svg = typst.compile(_TEMPLATE, format="svg", ignore_system_fonts=True, sys_inputs=inputs)
    return svg[0] if isinstance(svg, list) else svg


def each_equation(equations: list[tuple[str, str]], form: Literal["svg", "png"]) -> list[bytes]:
    """A picture of each of `Description.equations`, in 11-point type, without what it means."""
    from .typesetting import typeset  # it loads matplotlib for its fonts, which the window does without

    return typeset(_ALONE, [maths for maths, _ in equations], format=form, ppi=PIXELS_PER_INCH)
