"""Sheets in the house style. Text is always written as a string, so none of it can become a formula or a link."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from c3rbc.reports.document import Column, Unit
from c3rbc.reports.formats import Formats, is_number, shortened
from c3rbc.reports.palette import BLUSH, CREAM, GREY, INK, INPUT, NAVY, PALE, RED, RULE, WASH

Style = Literal[
    "plain", "input", "total", "heading", "marked", "header", "title", "subtitle", "banner", "note", "prose", "warning"
]

HEADER_ROW = 4
"""Counted from 0. Above it stand the title, the company, the labels and a note."""
FIRST_ROW = HEADER_ROW + 1

_MOST_CHARACTERS = 32_767
_LINE_HEIGHT, _TALLEST_ROW = 13.2, 409
_RULED = {"bottom": 1, "bottom_color": RULE}
_STYLES: dict[Style, dict[str, Any]] = {
    "plain": _RULED,
    "input": {**_RULED, "font_color": INPUT},
    "total": {"bold": True, "bg_color": WASH, "top": 1, "top_color": GREY, **_RULED},
    "heading": {"bold": True, "font_color": NAVY, "bg_color": PALE},
    "marked": {**_RULED, "bg_color": CREAM},
    "header": {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "bottom"},
    "title": {"bold": True, "font_size": 15, "font_color": NAVY},
    "subtitle": {"bold": True, "font_size": 11, "font_color": NAVY},
    "banner": {"bold": True, "font_color": "white", "bg_color": RED, "valign": "vcenter"},
    "note": {"font_color": GREY, "font_size": 9, "valign": "vcenter"},
    "prose": {},
    "warning": {"font_color": RED, "bg_color": BLUSH},
}


class Formula(NamedTuple):
    """A formula of our own making, with the value that is stored beside it."""

    text: str
    value: Any


class Book:
    """`byline` and `banner` head every sheet, and `footer` closes every printed page."""

    def __init__(self, workbook: Any, formats: Formats, byline: str, banner: str, footer: str) -> None:
        self.workbook, self.formats, self.byline, self.banner, self.footer = workbook, formats, byline, banner, footer
        self._formats: dict[tuple[object, ...], Any] = {}

    def format(self, unit: Unit, style: Style, *, wrap: bool = False, right: bool = False) -> Any:
        key = (unit, style, wrap, right)
        if key not in self._formats:
            right = right or is_number(unit)
            self._formats[key] = self.workbook.add_format(
                {
                    "font_name": "Arial",
                    "font_size": 10,
                    "font_color": INK,
                    "valign": "top",
                    "align": "right" if right else "left",
                    "indent": int(not right and style not in ("title", "subtitle", "note", "prose")),
                    "num_format": self.formats.excel(unit),
                    "text_wrap": wrap,
                    **_STYLES[style],
                }
            )
        return self._formats[key]


@contextmanager
def open_book(path: Path, formats: Formats, byline: str, banner: str = "", footer: str = "") -> Iterator[Book]:
    workbook = xlsxwriter.Workbook(path, {"in_memory": True})
    yield Book(workbook, formats, byline, banner, footer)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, such as a full disk


class Sheet:
    """A worksheet whose columns have these widths, in characters. Rows and columns count from 0."""

    def __init__(self, book: Book, name: str, title: str, widths: Sequence[float], note: str = "") -> None:
        self.book, self.name, self.widths, self.last_row = book, name, widths, HEADER_ROW
        self.worksheet = book.workbook.get_worksheet_by_name(name) or book.workbook.add_worksheet(name)
        self.worksheet.hide_gridlines(2)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.set_row(0, 23)
        self.put(0, 0, title, style="title")
        self.put(1, 0, book.byline, style="note")
        if book.banner:
            self.worksheet.set_row(2, 17)
            self.band(2, book.banner, "banner")
        self.worksheet.set_row(3, 20)
        self.put(3, 0, note, style="note")

    def put(self, row: int, column: int, value: Any, unit: Unit = "text", style: Style = "plain", **look: bool) -> None:
        cell_format = self.book.format(unit, style, **look)
        self.last_row = max(self.last_row, row)
        if isinstance(value, Formula):
            self.worksheet.write_formula(row, column, f"={value.text}", cell_format, value.value)
        elif pd.isna(value) or value == "":
            self.worksheet.write_blank(row, column, None, cell_format)
        elif unit == "date":
            self.worksheet.write_datetime(row, column, value, cell_format)
        elif isinstance(value, str) or not is_number(unit):
            text = str(value) + " " * str(value).endswith("</r>")  # XlsxWriter would take <r>...</r> for its own XML
            self.worksheet.write_string(row, column, text[:_MOST_CHARACTERS], cell_format)
        else:
            self.worksheet.write_number(row, column, value, cell_format)

    def band(self, row: int, text: str, style: Style, columns: int | None = None) -> None:
        """A line of text on a fill that runs across the columns."""
        for column in range(columns or len(self.widths)):
            self.put(row, column, "" if column else text, style=style)

    def header(self, row: int, columns: Sequence[Column]) -> None:
        for position, column in enumerate(columns):
            self.put(row, position, column.title, style="header", right=is_number(column.unit))
        self.fit(row, [(column.title, width - 1) for column, width in zip(columns, self.widths, strict=False)])

    def paragraph(self, row: int, text: str | Formula, style: Style = "prose") -> None:
        """Text that wraps across the columns that fill a screen."""
        span = max(n for n in range(2, len(self.widths) + 1) if n == 2 or sum(self.widths[:n]) <= 160)
        self.worksheet.merge_range(row, 0, row, span - 1, "", self.book.format("text", style, wrap=True))
        self.put(row, 0, text, style=style, wrap=True)
        self.fit(row, [(text.value if isinstance(text, Formula) else text, sum(self.widths[:span]) * 1.08)])

    def fit(self, row: int, texts: Sequence[tuple[str, float]]) -> None:
        """Make a row tall enough for each text at its width, which a spreadsheet does not do for merged cells."""
        lines = [
            sum(math.ceil(max(len(line), 1) / max(width - 2, 1)) for line in text.split("\n")) for text, width in texts
        ]
        self.worksheet.set_row(row, min(_LINE_HEIGHT * max(lines, default=1) + 2, _TALLEST_ROW))

    def name_cell(self, name: str, row: int, column: int) -> None:
        self.book.workbook.define_name(name, f"={self.block(row, column)}")

    def block(self, row: int, column: int, rows: int = 1) -> str:
        """The absolute address of a cell, or of cells down a column."""
        letter = xl_col_to_name(column)
        return f"'{self.name}'!${letter}${row + 1}" + f":${letter}${row + rows}" * (rows > 1)

    def finish(self, *, frozen_rows: int = FIRST_ROW, frozen_columns: int = 0) -> None:
        """Freeze the headings, and set up printing so that every page carries the labels and the footer."""
        worksheet, width = self.worksheet, sum(self.widths)
        worksheet.freeze_panes(frozen_rows, frozen_columns)
        worksheet.set_paper(1)
        if width > 135:
            worksheet.set_landscape()
        worksheet.set_margins(left=0.5, right=0.5, top=0.7, bottom=0.7)
        worksheet.print_area(0, 0, self.last_row, len(self.widths) - 1)
        worksheet.fit_to_pages(math.ceil(width / 230), 0)
        worksheet.repeat_rows(0, frozen_rows - 1)
        if frozen_columns:
            worksheet.repeat_columns(0, frozen_columns - 1)
        if width > 230:  # the banner's text is then on the first page across only
            worksheet.set_header(f"&C&9&B{self.book.banner}")
        worksheet.set_footer(f"&L&8 {shortened(self.book.footer, 80).replace('&', '&&')}&R&8&A, page &P of &N")
