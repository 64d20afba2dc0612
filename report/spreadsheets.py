"""Result tables as files for a finance team. No text of a user's can become a formula."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow.parquet as pq
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ..schemas.table import Column, Table

# A spreadsheet skips blanks before it looks for these, and takes the full-width signs too.
_STARTS_A_FORMULA = r"^(\s*[=+\-@\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|[\t\r\n])"
# Where the list separator is a semicolon or a tab, a spreadsheet splits an unquoted cell there.
_QUOTING: Any = "non_numeric"
_PLAIN_NUMBER = r"^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$"
_FORMATS = {"number": "#,##0.00####", "date": "yyyy-mm-dd", "timestamp": "yyyy-mm-dd hh:mm:ss"}
_RICH_TEXT = re.compile(r"<r>.*</r>", re.DOTALL)


@dataclass(frozen=True)
class Sheet:
    table: Table
    parts: Iterable[pl.DataFrame]  # its rows, in the table's columns
    note: str = ""


def write_csv(sheet: Sheet, path: Path) -> None:
    """Text that would start a formula gets an apostrophe in front."""
    text = pl.col(pl.String)
    is_risky = text.str.contains(_STARTS_A_FORMULA) & ~text.str.contains(_PLAIN_NUMBER)
    safe = pl.when(is_risky).then("'" + text).otherwise(text).name.keep()
    with path.open("wb") as file:
        # Without the byte-order mark, Excel reads UTF-8 as the system's code page.
        pl.DataFrame(schema=sheet.table.polars_schema).write_csv(file, include_bom=True)
        for part in sheet.parts:
            part.with_columns(safe).write_csv(
                file, include_header=False, quote_style=_QUOTING, datetime_format="%F %T"
            )


def write_parquet(sheet: Sheet, path: Path) -> None:
    schema = sheet.table.arrow_schema
    with pq.ParquetWriter(path, schema) as writer:
        for part in sheet.parts:
            writer.write_table(part.to_arrow().cast(schema))


def write_workbook(about: Sequence[tuple[str, str]], sheets: Sequence[Sheet], path: Path) -> None:
    """A sheet of contents, one for each table, and one that explains every column."""
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "nan_inf_to_errors": True})
    bold = book.add_format({"bold": True, "bg_color": "#eef6fb"})
    formats = {kind: book.add_format({"num_format": form}) for kind, form in _FORMATS.items()}
    contents = [(sheet.table.name, f"{sheet.table.doc} {sheet.note}".strip()) for sheet in sheets]
    _write_texts(book, "about", bold, (24, 110), [*about, (), ("Sheet", "Holds"), *contents])
    for sheet in sheets:
        _write_table(book.add_worksheet(sheet.table.name), sheet, bold, formats)
    columns = [(s.table.name, c.name, c.doc) for s in sheets for c in s.table.columns]
    _write_texts(book, "columns", bold, (22, 30, 100), [("Sheet", "Column", "Meaning"), *columns])
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _write_texts(
    book: Any, name: str, bold: Any, widths: Sequence[int], rows: Sequence[Sequence[str]]
) -> None:
    page = book.add_worksheet(name)
    for place, width in enumerate(widths):
        page.set_column(place, place, width)
    for line, row in enumerate(rows):
        for place, text in enumerate(row):
            _write_text(page, line, place, text, bold if row[0] == "Sheet" else None)


def _write_table(page: Any, sheet: Sheet, bold: Any, formats: dict[str, Any]) -> None:
    columns = sheet.table.columns
    for place, column in enumerate(columns):
        page.set_column(place, place, _width(column))
        page.write_string(0, place, column.name, bold)
    page.freeze_panes(1, 0)
    line = 0
    for part in sheet.parts:
        for row in part.iter_rows():
            line += 1
            for place, (column, value) in enumerate(zip(columns, row, strict=True)):
                if isinstance(value, str):
                    _write_text(page, line, place, value, None)
                elif value is not None:
                    page.write(line, place, value, formats.get(column.kind))
    page.autofilter(0, 0, line, len(columns) - 1)


def _write_text(page: Any, line: int, place: int, text: str, style: Any) -> None:
    """Never by `write`, which makes formulas and links of text."""
    if _RICH_TEXT.fullmatch(text):
        # XlsxWriter would take this for its own markup, and put it in the sheet unescaped.
        page.write_rich_string(line, place, text[:1], text[1:2], text[2:])
    else:
        page.write_string(line, place, text, style)


def _width(column: Column) -> int:
    least = 40 if column.name in ("scenario_name", "message") else 8
    least = max(least, {"text": 16, "number": 14, "date": 11, "timestamp": 19}.get(column.kind, 0))
    return max(least, len(column.name) + 4)
