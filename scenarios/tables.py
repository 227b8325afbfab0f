"""Rows of cells from delimited text. Knows separators, quotes and comments, and nothing of what the cells mean."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ..models.errors import InputError

SAMPLE = 1000  # rows that guesses are made from
COMMENT_MARKS = ("#", "%")
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
_SEPARATORS = "\t;,| "  # the first wins a tie: a name may hold a space, and a number a comma


class Row(NamedTuple):
    number: int  # counted from 1, as an editor or a spreadsheet shows it
    cells: list[str]

    def error(self, cause: str, place: str = "") -> InputError:
        return InputError(place, cause, f"row {self.number}")


def read_rows(text: str) -> Iterator[Row]:
    """The rows that hold something, with their cells trimmed."""
    sample = list(islice(_lines(text), SAMPLE))
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    return _split(_lines(text), separator)


def usual_width(rows: Iterable[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), 1):
        start = line.lstrip()
        comment = start.startswith(COMMENT_MARKS) and not start.startswith(SPREADSHEET_ERRORS)
        if start and not comment and not (number == 1 and re.match(r'"?sep=', start)):
            yield number, line


def _fit(lines: list[tuple[int, str]], separator: str) -> tuple[bool, int]:
    """Spaces are the last resort, since "Ana Díaz, Bo Li" splits evenly on them too."""
    try:
        even = usual_width(_split(lines, separator))[1]
    except InputError:
        even = sum(separator in line for _, line in lines)  # reading it in earnest will name the row
    return separator != " " and 2 * even >= len(lines), even


def _split(lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Row]:
    numbers: list[int] = []  # of the lines in the row being read: a quoted cell may span several

    def feed() -> Iterator[str]:
        for number, line in lines:
            numbers.append(number)
            yield line.replace("\t", " ").strip() if separator == " " else line
        numbers.append(0)

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            if not numbers[-1]:  # the text ended inside a cell
                raise csv.Error
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(numbers[0], trimmed)
            numbers.clear()
    except csv.Error:
        raise Row(numbers[0], []).error("a quotation mark is never closed, or a cell is far too long.") from None
