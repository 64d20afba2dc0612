"""What an override's name points at: a setting, or a numeric column in some rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .decisions import Decide
from .inputs import INPUT_TABLES
from .problems import suggest
from .settings import SECTION_OF
from .table import Column

_NAME = re.compile(r"(?P<column>[^\[]+?)(?P<scale>_scale)?(?:\[(?P<row>.+)\])?", re.DOTALL)
_FIXED_SETTINGS = ("start", "period", "currency", *Decide.model_fields)
# A column that these share with another table needs no prefix if only one has such rows.
_SIDE_TABLES = {"resources", "commitments"}
_TABLES_OF: dict[str, list[str]] = {}
for _table in INPUT_TABLES.values():
    if _table.name in ("schedules", "demand_quantiles", "proposals"):
        continue
    for _column in _table.columns:
        if _column.kind in ("number", "whole") and _column.name != "level":
            _TABLES_OF.setdefault(_column.name, []).append(_table.name)


class BadOverride(ValueError):
    def __init__(self, message: str, cure: str) -> None:
        super().__init__(message, cure)
        self.message, self.cure = message, cure


@dataclass(frozen=True)
class ColumnTarget:
    table: str
    column: Column
    rows: NDArray[np.bool_]
    multiplies: bool
    named_keys: int

    @property
    def precedence(self) -> tuple[bool, int]:
        """Values are set from the general to the particular, and multiplied last."""
        return self.multiplies, self.named_keys


def resolve(name: str, tables: Mapping[str, pl.DataFrame]) -> ColumnTarget | None:
    """The column and rows that `name` overrides, or None if it is a setting."""
    if name in _FIXED_SETTINGS:
        raise BadOverride("A scenario cannot change this setting.", "Use a separate case.")
    if name in SECTION_OF:
        return None
    parts = _NAME.fullmatch(name)
    if not parts:
        raise BadOverride("This is not a name.", 'Write it like tax_rate or "capacity[wheel]".')
    table, column = _find_column(parts["column"], parts["row"], name, tables)
    rows, named_keys = _find_rows(table, parts["row"], tables)
    return ColumnTarget(table, INPUT_TABLES[table][column], rows, bool(parts["scale"]), named_keys)


def _find_column(
    written: str, row: str | None, name: str, tables: Mapping[str, pl.DataFrame]
) -> tuple[str, str]:
    table, _, column = ("demand.quantity" if written == "demand" else written).rpartition(".")
    candidates = [found for found in _TABLES_OF.get(column, []) if table in ("", found)]
    if len(candidates) > 1 and _SIDE_TABLES.intersection(candidates):
        with_rows = [found for found in candidates if _has_rows(found, row, tables)]
        candidates = with_rows or candidates[:1]
    if len(candidates) > 1:
        choices = " or ".join(f'"{found}.{name}"' for found in candidates)
        raise BadOverride("Several tables have this column.", f"Write {choices}.")
    if not candidates:
        known = [*SECTION_OF, *_TABLES_OF, *(f"{column}_scale" for column in _TABLES_OF)]
        cure = suggest(name.partition("[")[0], known) or "The case format lists the names."
        if written in SECTION_OF:
            cure = f"Give {written} itself a value: only columns take _scale or an item."
        raise BadOverride("This is neither a setting nor a numeric column.", cure)
    return candidates[0], column


def _has_rows(table: str, written: str | None, tables: Mapping[str, pl.DataFrame]) -> bool:
    try:
        _find_rows(table, written, tables)
    except BadOverride:
        return False
    return True


def _find_rows(
    table: str, written: str | None, tables: Mapping[str, pl.DataFrame]
) -> tuple[NDArray[np.bool_], int]:
    frame, key = tables[table], INPUT_TABLES[table].key
    owner = frame[key[0]]
    if written is None:
        firms = [tables["items"].filter("firm")["item"], tables["resources"]["resource"]]
        rows = owner.is_in(pl.concat([*firms, tables["exchange_rates"]["currency"]]).implode())
        if not rows.any():
            cure = "Add such a row, or name an outside item in brackets."
            raise BadOverride(f"The table {table} has no row for the firm's items.", cure)
        return rows.to_numpy(), 0
    if (owner == written).any():
        return (owner == written).to_numpy(), 1
    for named in range(2, len(key) + 1):
        spellings = (pl.concat_str(key[:named], separator=comma) for comma in (",", ", "))
        rows = frame.select(pl.any_horizontal(each == written for each in spellings)).to_series()
        if rows.any():
            return rows.to_numpy(), named
    cure = suggest(written, owner.unique().drop_nulls()) or f"Name a row's {key[0]}."
    raise BadOverride(f'The table {table} has no row for "{written}".', cure)
