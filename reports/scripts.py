"""Fonts for the letters that the figures' own font lacks, such as Chinese ones."""

from functools import cache

from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager, get_font
from matplotlib.text import Text

from .legible import legible

FONT = "DejaVu Sans"  # comes with matplotlib


def cover_other_scripts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        if not text.get_text().isascii() or not text.get_text().isprintable():
            # A control character would break the SVG, in which each text is repeated as a comment.
            text.set_text(legible(text.get_text()))
            text.set_fontfamily(list(dict.fromkeys([FONT, *map(_family_with, text.get_text().replace("\n", ""))])))


@cache
def _fonts() -> list[tuple[str, str]]:
    """A file for each installed family, with those that look most like the figures' own first."""
    fonts = [font for font in fontManager.ttflist if font.style == "normal" and not font.name.startswith("Last")]
    files = {font.name: font.fname for font in sorted(fonts, key=lambda font: font.weight in (400, "normal"))}
    return sorted(files.items(), key=lambda font: (font[0] != FONT, "Sans" not in font[0], font[0]))


@cache
def _family_with(letter: str) -> str:
    for name, path in _fonts():
        try:
            if get_font(path).get_char_index(ord(letter)):
                return name
        except (OSError, RuntimeError):  # removed since matplotlib listed it
            continue
    return FONT
