"""Item ids that Excel turned into numbers in one file and not in another."""

import re
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from ...schemas.case import Draft
from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import Problem
from .findings import flag_rows

_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?([eE]\+?[0-9]{1,3})?")
ROUNDED_BY_EXCEL = r"^[0-9]([.,][0-9]+)?E\+[0-9]+$"
KEEP_AS_TEXT = "Format the column as Text in Excel, and enter the ids again."


def match_numeric_ids(draft: Draft) -> None:
    """Read `123` as the item `00123`, with a warning, if it can be no other."""
    if "items" not in draft.tables:
        return
    items = draft.tables["items"]
    rounded = items.filter(pl.col("item").str.contains(ROUNDED_BY_EXCEL))
    message = "This looks like a long id that Excel has rounded."
    file = draft.file_of["items"]
    draft.problems += flag_rows(file, rounded, "item", message, KEEP_AS_TEXT, warn=True)

    known = set(items["item"].drop_nulls())
    by_number: dict[Decimal, list[str]] = {}
    for item, number in _numbers(known):
        by_number.setdefault(number, []).append(item)
    for name in draft.tables if by_number else ():
        for column in (column.name for column in INPUT_TABLES[name].columns if column.names_item):
            unknown = set(draft.tables[name][column].drop_nulls().unique()) - known
            if column == "resource" and "resources" in draft.tables:
                unknown -= set(draft.tables["resources"]["resource"])
            alike = {text: by_number.get(number, []) for text, number in _numbers(unknown)}
            meant = {text: found[0] for text, found in alike.items() if len(found) == 1}
            if meant:
                draft.problems += _replace(draft, name, column, meant)


def _numbers(ids: set[str]) -> Iterator[tuple[str, Decimal]]:
    return ((text, Decimal(text.replace(",", "."))) for text in ids if _NUMBER.fullmatch(text))


def _replace(draft: Draft, table: str, column: str, meant: dict[str, str]) -> Iterator[Problem]:
    frame = draft.tables[table]
    draft.tables[table] = frame.with_columns(pl.col(column).replace(meant))
    return flag_rows(
        draft.file_of[table],
        frame.filter(pl.col(column).is_in(list(meant)) & pl.col(column).is_first_distinct()),
        column,
        lambda row: f'Read as the item "{meant[row[column]]}", which is the same as a number.',
        KEEP_AS_TEXT,
        warn=True,
    )
