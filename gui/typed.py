"""From what a person types to a scenario's value, and back.

Text that cannot be understood is passed on as text: it stays in the scenario, whose validation explains it.
"""

import datetime
import re
from decimal import Decimal
from typing import Any, TypeGuard

from PySide6.QtCore import QLocale

from .typed_tables import form_of, read_table, table_text


def is_number(value: Any) -> TypeGuard[float]:
    """Whether a slider could show it."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if form_of(value):
        return table_text(value, as_text)
    if isinstance(value, list):
        return ", ".join(as_text(item) for item in value)
    return "" if value is None else str(value)


def tidy(value: float, digits: int = 15) -> float:
    """Rounded, and whole where it can be, as a person would write it in the file."""
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


def read_number(text: str, share: bool = False) -> Any:
    if table := read_table(text, lambda figure: read_number(figure, share)):
        return table
    digits = "".join(text.split()).replace("−", "-")
    if not digits:
        return None
    percent = share and digits.endswith("%")
    digits = digits.removesuffix("%") if percent else digits
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        # "1,250" can be read both ways, so the user's own convention decides.
        if not (re.fullmatch(r"-?\d+,\d+", digits) and QLocale().decimalPoint() == ","):
            digits = digits.replace(",", "")
    elif re.fullmatch(r"-?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})", digits):
        digits = digits.replace(".", "")
    try:
        return tidy(float(Decimal(digits.replace(",", ".")) / (100 if percent else 1)))
    except (ArithmeticError, ValueError):
        return text.strip()


def read_date(text: str) -> datetime.date | str | None:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        return text.strip() or None


def read_columns(text: str) -> list[int | str] | None:
    parts = [part.strip() for part in re.split(r"[,;]|(?<=\d)\s+(?=\d)", text) if part.strip()]
    return [int(part) if part.isdecimal() and len(part) < 9 else part for part in parts] or None


def read_histogram(text: str) -> dict[str, Any] | None:
    """A number and its share on each line, as pasted from two columns of a spreadsheet."""
    shares: dict[str, Any] = {}
    for line in filter(str.strip, text.splitlines()):
        key, *rest = re.split(r"[\s,;:=]+", line.strip(), maxsplit=1)
        share: Any = read_number("".join(rest), share=True)
        if is_number(share) and is_number(shares.get(key)):
            share = tidy(share + shares[key])
        shares[key] = "" if share is None else share
    return shares or None


def histogram_text(value: Any) -> str:
    if not isinstance(value, dict | list):
        return as_text(value)
    pairs = value.items() if isinstance(value, dict) else enumerate(value)
    return "\n".join(f"{key}\t{as_text(share)}" for key, share in pairs)
