"""A model's equations as one picture, for the window."""

import json
from functools import lru_cache
from pathlib import Path

import typst

_TEMPLATE = Path(__file__).with_name("maths.typ")


def equations_svg(equations: list[tuple[str, str]], colour: str) -> bytes:
    """`Description.equations` in a colour such as "#1F2933", on no background, 380 units wide."""
    return _svg(json.dumps(equations), colour)


@lru_cache(maxsize=16)
def _svg(equations: str, colour: str) -> bytes:
    inputs = {"equations": equations, "colour": colour}
    # Typst's own fonts are enough, and searching the system's would take longer than the setting.
    svg = typst.compile(_TEMPLATE, format="svg", ignore_system_fonts=True, sys_inputs=inputs)
    return svg[0] if isinstance(svg, list) else svg
