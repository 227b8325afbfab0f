"""Typst, with the fonts that reports use."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst


@cache
def _fonts() -> typst.Fonts:
    """The figures' font sets the text too, so a report looks the same everywhere. The system's add other scripts."""
    return typst.Fonts(font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")])


def typeset(template: Path | bytes, data: object, **options: Any) -> list[bytes]:
    """A PDF, or a picture for each page. `data` goes in as JSON, never as markup, so a user's text stays text."""
    made = typst.compile(template, font_paths=_fonts(), sys_inputs={"data": json.dumps(data)}, **options)
    return made if isinstance(made, list) else [made]
