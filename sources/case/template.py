"""A case as one workbook, with a note on every column and setting."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl
import xlsxwriter

from ...schemas.case import Draft
from ...schemas.inputs import INPUT_TABLES, REQUIRED_TABLES
from ...schemas.scenarios import spell
from ...schemas.settings import SECTIONS
from ...schemas.table import Column, Table
from .document import inline_toml
from .values import choices_of, field_of

_LAST_ROW = 1_048_575
_NOTE_SIZE = {"width": 300, "height": 110}


def workbook_of(draft: Draft, heading: list[str]) -> bytes:
    """`heading` is text to put above the settings, such as where the numbers come from."""
    content = io.BytesIO()
    plain_text = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(content, plain_text | {"default_date_format": "yyyy-mm-dd"}) as book:
        _add_settings(book, draft.document, heading)
        for name, table in INPUT_TABLES.items():
            _add_table(book, table, draft.tables.get(name, table.frame([])))
    return content.getvalue()


def _add_settings(book: Any, document: Mapping[str, Any], heading: list[str]) -> None:
    sheet, left = book.add_worksheet("settings"), book.add_format({"align": "left"})
    sheet.set_column(0, 2, 28, left)
    sheet.set_column(3, 3, 100)
    sheet.write_column(0, 0, heading)
    top = len(heading) + bool(heading)
    sheet.write_row(top, 0, ("section", "setting", "value", "note"), _header_format(book, True))
    for row, (section, name, value, note) in enumerate(_setting_rows(document), top + 1):
        stays = value is None or isinstance(value, str | int | float)
        cell = value if stays and value != float("inf") else inline_toml(value)
        sheet.write_row(row, 0, (section, name, cell, note))
        if section in SECTIONS and (choices := choices_of(name)):
            sheet.data_validation(row, 2, row, 2, {"validate": "list", "source": choices})


def _setting_rows(document: Mapping[str, Any]) -> Iterator[tuple[str, str, Any, str]]:
    yield "", "name", document.get("name"), "The case's name. Below, a blank takes the default."
    for section, model in SECTIONS.items():
        for name in model.model_fields:
            field = field_of(name)
            note = field.description or ""
            if field.is_required():
                note += " Required."
            elif field.default not in (None, ""):
                note += f" Default: {spell(field.default)}."
            yield section, name, document.get(section, {}).get(name), note
    for section, values in document.items():
        for name, value in values.items() if section not in (*SECTIONS, "name") else ():
            if section == "scenarios":
                yield from ((f"scenarios.{name}", key, own, "") for key, own in value.items())
            elif section not in ("files", "columns"):
                yield section, name, value, ""


def _add_table(book: Any, table: Table, rows: pl.DataFrame) -> None:
    sheet = book.add_worksheet(table.name)
    optional = "" if table.name in REQUIRED_TABLES else " This table may stay empty."
    sheet.write_string(0, 0, table.doc + optional, book.add_format({"italic": True}))
    sheet.freeze_panes(2, 1)
    # Formatted as text, a column keeps the zeros of an id like 00123.
    as_text = book.add_format({"num_format": "@"})
    for place, column in enumerate(table.columns):
        cell_format = as_text if column.kind == "text" else None
        sheet.set_column(place, place, max(len(column.name) + 3, 16), cell_format)
        sheet.write_string(1, place, column.name, _header_format(book, column.required))
        sheet.write_comment(1, place, _note(column), _NOTE_SIZE)
        sheet.write_column(2, place, rows[column.name].to_list(), cell_format)
        if choices := ("TRUE", "FALSE") if column.kind == "flag" else column.choices:
            rule = {"validate": "list", "source": list(choices)}
            sheet.data_validation(2, place, _LAST_ROW, place, rule)


def _header_format(book: Any, required: bool) -> Any:
    return book.add_format({"bold": required, "bottom": 1, "bg_color": "#DDE6F0"})


def _note(column: Column) -> str:
    lines = [column.doc]
    if column.kind == "period":
        lines.append("An index, a date, or a label such as 2027Q2.")
    elif column.allowed:
        lines.append(
            f"{'A whole number' if column.kind == 'whole' else 'A number'}, {column.allowed}."
        )
    if column.choices:
        lines.append(f"One of {', '.join(column.choices)}.")
    if column.required:
        lines.append("Required.")
    elif column.unlimited or column.default is not None:
        lines.append(f"Blank: {'unlimited' if column.unlimited else spell(column.default)}.")
    return "\n".join(lines)
