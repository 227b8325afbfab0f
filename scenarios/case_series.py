"""An observed series from a table. Whatever could be read in two ways is refused."""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..models.arrays import Floats
from ..models.common import Setting
from ..models.errors import InputError, quote, suggest
from ..models.observations import Observation
from .files import decode, read_bytes
from .tables import Row, read_rows
from .wording import DAYS

MAX_BYTES = 100_000_000
MAX_POINTS = 20_000


@dataclass(frozen=True)
class Series:
    since: Floats  # the time of the row before each
    times: Floats
    values: Floats
    outside: int  # rows with a value that lie before time 0 or past the horizon


def read_series(observation: Observation, setting: Setting, folder: Path, place: str) -> Series:
    path = folder / observation.path
    text = decode(read_bytes(path, MAX_BYTES, f"{place}.path"), path, f"{place}.path")
    try:
        rows = read_rows(text)
        headings = next(rows, Row(1, []))
        when, what = (_column(headings, observation, key) for key in ("time", "column"))
        points: dict[float, float] = {}
        for row in rows:
            if len(row.cells) > len(headings.cells) and any(row.cells[len(headings.cells) :]):
                raise row.error(f"it has {len(row.cells)} cells, but there are {len(headings.cells)} headings.")
            cells = row.cells + [""] * len(headings.cells)
            if (time := _time(row, cells[when], setting)) in points:
                raise row.error(f"the time {quote(cells[when])} is repeated.", "time")
            points[time] = _value(row, cells[what], observation)
    except InputError as error:
        raise InputError(f"{place}.{error.place or 'path'}", f'"{path.name}", {error.source}: {error.cause}') from None
    times = np.array(sorted(points))
    values = np.array([points[time] for time in times])
    # The first row's period is taken to be as long as the second's.
    since = np.append(2 * times[:1] - times[1:2] if len(times) > 1 else np.zeros(len(times)), times[:-1])
    inside = ((since if observation.counts == "new" else times) >= 0) & (times <= setting.horizon)
    used = inside & ~np.isnan(values)
    if not 0 < used.sum() <= MAX_POINTS:
        cause = f'"{path.name}" has {used.sum():,} values between time 0 and the horizon: give 1 to {MAX_POINTS:,}.'
        raise InputError(f"{place}.column", cause)
    return Series(since[used], times[used], values[used], int((~inside & ~np.isnan(values)).sum()))


def _column(headings: Row, observation: Observation, key: str) -> int:
    name = getattr(observation, key)
    found = [i for i, heading in enumerate(headings.cells) if heading.casefold() == name.strip().casefold()]
    if len(found) != 1:
        cause = "two columns are called" if found else "there is no column"
        raise headings.error(f"{cause} {quote(name)}. {'' if found else suggest(name, headings.cells)}".strip(), key)
    return found[0]


def _time(row: Row, cell: str, setting: Setting) -> float:
    if re.fullmatch(r"-?\d{1,6}(\.\d+)?", cell):
        return float(cell)
    try:
        date = datetime.datetime.fromisoformat(cell).date()
    except ValueError:
        raise row.error(f"{quote(cell)} is neither a time nor a date such as 2027-01-31.", "time") from None
    if setting.start_date is None:
        raise row.error("it holds dates, so the scenario needs a start_date.", "time")
    return (date - setting.start_date).days / DAYS[setting.time_unit]


def _value(row: Row, cell: str, observation: Observation) -> float:
    if cell.casefold() in ("", "na", "n/a", "#n/a", "nan"):
        return math.nan
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", cell):
        raise row.error(f"{quote(cell)} is not a number. Use a decimal point, and no thousands marks.", "column")
    if float(cell) < 0 and observation.noise != "normal":
        raise row.error(f"{cell} is negative, and {observation.noise} noise is for counts.", "column")
    return float(cell)
