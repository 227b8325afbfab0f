"""One worksheet, written from the top down. Text is stored as text, so that it is never run as a formula."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from ..models.errors import InputError
from ..models.language import tr
from .cells import Shown
from .columns import plain, rows_of
from .legible import legible

_MOST_COLUMNS, _MOST_ROWS, _MOST_LETTERS = 16_384, 1_048_576, 16_000  # a cell holds 32,767 halves of an emoji
_INK, _MUTED, _ACCENT, _BAD = "1F2933", "5A6472", "005A8E", "B03A00"
_FONTS = {
    name: Font(name="Calibri", size=size, bold=bold, color=colour)
    for name, (size, bold, colour) in {
        "title": (16, True, _INK),
        "answer": (13, True, _INK),
        "alert": (12, True, _BAD),
        "heading": (12, True, _ACCENT),
        "text": (11, False, _INK),
        "note": (10, False, _MUTED),
        "columns": (11, True, "FFFFFF"),
    }.items()
}
_LEFT, _RIGHT = (Alignment(side, "top", wrap_text=True, indent=1) for side in ("left", "right"))
_BAND, _RULE = PatternFill("solid", fgColor=_ACCENT), Border(bottom=Side("thin", color="D5D9DF"))


class Sheet:
    def __init__(self, book: Workbook, name: str, widths: Sequence[float] = ()) -> None:
        self.page = book.create_sheet(re.sub(r"[\[\]:*?/\\']", " ", legible(name, 31)))
        self.page.sheet_view.showGridLines = not widths
        self.page.page_setup.orientation, self.page.page_setup.fitToHeight = "landscape", 0
        self.page.sheet_properties.pageSetUpPr.fitToPage = bool(widths)
        self.widths, self.row = list(widths), 0
        for column, width in enumerate(widths, 1):
            self.page.column_dimensions[get_column_letter(column)].width = width

    def say(self, text: str, style: str = "text") -> None:
        """A paragraph across the sheet."""
        if not text:
            return
        self.row += 2 if style == "heading" and self.row else 1
        cell = self._put(1, text)
        cell.font, cell.alignment = _FONTS[style], _LEFT
        self._stretch(1, text, _FONTS[style].size)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[Any]], stretched: bool = False) -> None:
        """A column that holds any number or date is set to the right. A stretched last column fills the sheet."""
        values = ((at, one.value if isinstance(one, Shown) else one) for row in rows for at, one in enumerate(row))
        right = {at for at, value in values if at and not isinstance(value, str | None)}
        for column in range(len(self.widths), max(map(len, rows), default=0)):
            self.page.column_dimensions[get_column_letter(column + 1)].width = self.widths[-1]
        self._headings(headings, right)
        if stretched:
            self._stretch(len(headings), headings[-1])
        for row in rows:
            self.row += 1
            for at, value in enumerate(row):
                cell = self._put(at + 1, value)
                cell.alignment, cell.border = _RIGHT if at in right else _LEFT, _RULE
            if stretched:
                self._stretch(len(row), row[-1])

    def columns(self, columns: Mapping[str, Any]) -> None:
        """The whole sheet as data, with nothing above its headings, so that filters, charts and pandas can read it."""
        rows = list(rows_of(columns))
        if len(columns) > _MOST_COLUMNS or len(rows) >= _MOST_ROWS:
            cause = tr("{columns} columns of {rows} rows are more than Excel holds: export them as CSV.",
                       columns=len(columns), rows=len(rows))  # fmt: skip
            raise InputError("", cause)
        texts = [[row[at] for row in rows if isinstance(row[at], str)] for at in range(len(columns))]
        self._headings(list(columns), {at for at, own in enumerate(texts) if not own})
        for at, (name, own) in enumerate(zip(columns, texts, strict=True)):
            timed = bool(rows) and isinstance(rows[0][at], datetime.datetime)
            longest = max(map(len, [name, *own]))
            self.page.column_dimensions[get_column_letter(at + 1)].width = min(
                max(longest + 3, 18 if timed else 13), 45
            )
        for row in rows:
            self.row += 1
            for column, value in enumerate(row, 1):
                self._put(column, value)
        self.page.freeze_panes, self.page.print_title_rows = "B2", "1:1"

    def freeze(self) -> None:
        """Keep what has been written in view."""
        self.page.freeze_panes = f"A{self.row + 1}"

    def _stretch(self, column: int, text: str, size: float = 11) -> None:
        """Merge from this cell to the sheet's edge. Excel does not fit a row to merged cells, so that is done here."""
        self.page.merge_cells(start_row=self.row, end_row=self.row, start_column=column, end_column=len(self.widths))
        room = sum(self.widths[column - 1 :]) * 11 / size
        lines = sum(math.ceil((len(line) + 1) / room) for line in text.split("\n"))
        self.page.row_dimensions[self.row].height = min(409, 1.35 * size * lines + 4)

    def _headings(self, headings: Sequence[str], right: set[int]) -> None:
        self.row += bool(headings)
        for at, heading in enumerate(headings):
            cell = self._put(at + 1, heading)
            cell.font, cell.fill, cell.alignment = _FONTS["columns"], _BAND, _RIGHT if at in right else _LEFT

    def _put(self, column: int, value: Any) -> Any:
        cell = self.page.cell(self.row, column)
        value, shown = value if isinstance(value, Shown) else (plain(value), "")
        if isinstance(value, datetime.date):
            shown = shown or ("yyyy-mm-dd hh:mm" if isinstance(value, datetime.datetime) else "yyyy-mm-dd")
            if (value.year, value.month) < (1900, 3):  # before Excel's calendar is right
                value, shown = str(value), ""
        if isinstance(value, int | float | datetime.date | None):
            cell.value = None if isinstance(value, float) and not math.isfinite(value) else value
        elif value != "":
            # Excel reads _x0041_ as the letter A.
            cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", legible(str(value), _MOST_LETTERS))
            cell.data_type = "s"
            if cell.value[0] in "=+-@":  # so that editing the cell does not make it a formula
                cell.quotePrefix = True
        if shown:
            cell.number_format = shown
        return cell
