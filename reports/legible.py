"""A user's text, made fit for the formats that are XML inside."""

import re

# XML forbids control characters, lone surrogates and the last two code points of the first plane.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str, most: int | None = None) -> str:
    """With a space for each character that cannot be stored, and cut to `most` characters."""
    text = _FORBIDDEN.sub(" ", text)
    return text if most is None or len(text) <= most else text[: most - 1] + "…"
