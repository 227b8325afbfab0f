"""The finished text of a report's table, read back as a number or a date that a spreadsheet shows the same way."""

import datetime
import re
from decimal import Decimal
from typing import Any, NamedTuple

from ..models.units import HOURS

_SCALES = {"": ("1", ""), "%": ("0.01", "%"), " million": ("1e6", ',," million"'), " billion": ("1e9", ',,," billion"')}
_TIMES = "|".join(HOURS)
_DATE = re.compile(r"\d\d? [A-Z][a-z]+ \d{4}(?P<time>, \d\d:\d\d)?")


class Shown(NamedTuple):
    value: Any
    format: str = "General"


def read_cell(text: str, currency: str = "") -> Shown:
    """Such as "€56.8 million", "−58%", "15 days" or "4 January 2027". Anything else stays text."""
    if date := _DATE.fullmatch(text):
        return _date(text, timed=bool(date["time"]))
    money = re.escape(currency) if re.fullmatch(r'[^"\\\d]{1,12}', currency) and currency.isprintable() else "(?!)"
    match = re.fullmatch(
        rf"(?P<sign>[-−+]?)(?P<before>{money}|day |)(?P<whole>0|[1-9]\d{{0,2}}(?:,?\d{{3}}){{0,4}})"
        rf"(?P<decimals>\.\d{{1,20}}|)(?P<power>e[-+]\d\d|)(?P<scale>{'|'.join(_SCALES)})"
        rf"(?P<after>(?: {money})?(?: (?:{_TIMES})s?)?(?: per (?:head|{_TIMES}))*)",
        text,
        re.ASCII,
    )
    if match is None:
        return Shown(text)
    factor, scale = _SCALES[match["scale"]]
    size = Decimal(match["whole"].replace(",", "") + match["decimals"] + match["power"]) * Decimal(factor)
    digits = ("#,##0" if "," in match["whole"] else "0") + re.sub(r"\d", "0", match["decimals"])
    before, after = (f'"{words}"' if words else "" for words in (match["before"], match["after"]))
    shown = before + digits + "E+00" * bool(match["power"]) + scale + after
    if shown == digits and "," not in digits:  # a fixed count of decimals would hide what is typed over it later
        shown = "General"
    value = float(-size if match["sign"] in ("-", "−") else size)
    return Shown(value, f"+{shown};-{shown}" if match["sign"] == "+" and shown != "General" else shown)


def _date(text: str, timed: bool) -> Shown:
    try:
        moment = datetime.datetime.strptime(text, "%d %B %Y, %H:%M" if timed else "%d %B %Y")
    except ValueError:
        return Shown(text)
    return Shown(moment, "d mmmm yyyy, hh:mm") if timed else Shown(moment.date(), "d mmmm yyyy")
