"""Flattens arrays into Arrow tables, with no Python work for each row."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...schemas.calendar import Calendar
from ...schemas.results import PLAN_TABLES, Results
from ...schemas.table import Column, Table
from ..arrays import Flags, Ints

_TEXT = pa.dictionary(pa.int32(), pa.string())


class Labels(NamedTuple):
    """Text as positions in a list of names; -1 is null."""

    codes: Ints
    names: Sequence[str]

    @classmethod
    def of(cls, texts: Iterable[str | None]) -> "Labels":
        known: dict[str, int] = {}
        codes = [-1 if text is None else known.setdefault(text, len(known)) for text in texts]
        return cls(np.array(codes, dtype=np.int64), list(known))

    def at(self, index: Any) -> "Labels":
        return Labels(self.codes[index], self.names)


def arrow_table(definition: Table, calendar: Calendar, where: Flags, **columns: Any) -> pa.Table:
    """A row for each cell of `where` that is true. The columns are broadcast to its shape.

    A column that is left out is null, as are a negative period and a number that is not finite.
    """
    count, everything = int(where.sum()), where.all()

    def flat(values: Any) -> Any:
        spread = np.broadcast_to(values, where.shape)
        return spread.ravel() if everything else spread[where]

    if unknown := columns.keys() - definition.by_name.keys():
        raise KeyError(f"{definition.name} has no column {unknown}")
    arrays = {}
    for column in definition.columns:
        values = columns.get(column.name)
        if column.name == "period_start" and "period" in columns:
            arrays[column.name] = _dates(calendar, flat(columns["period"]))
        elif values is None:
            arrays[column.name] = pa.nulls(count, _type(column))
        elif column.kind == "text":
            labels = Labels.of([values]) if isinstance(values, str) else values
            codes = flat(labels.codes.astype(np.int32))
            names = pa.array(labels.names, pa.string())
            arrays[column.name] = pa.DictionaryArray.from_arrays(
                _masked(codes, codes < 0), names, safe=False
            )
        elif column.kind == "number":
            numbers = flat(np.asarray(values, dtype=np.float64)) + 0.0  # no negative zero
            arrays[column.name] = _masked(numbers, ~np.isfinite(numbers))
        elif column.kind == "flag":
            arrays[column.name] = pa.array(flat(values), pa.bool_())
        else:
            wholes = flat(np.asarray(values, dtype=np.int64))
            arrays[column.name] = _masked(wholes, wholes < 0)
    return pa.table(arrays)


def from_records(definition: Table, calendar: Calendar, records: list[dict[str, Any]]) -> pa.Table:
    """For tables that are short."""
    for record in records:
        if record.get("period") is not None:
            record["period_start"] = calendar.period_start(record["period"])
    schema = pa.schema([(column.name, _type(column)) for column in definition.columns])
    return pa.Table.from_pylist(records, schema)


def combined(parts: list[Results], calendar: Calendar) -> Results:
    """Every plan table, whether or not any part has it."""
    return {
        name: pa.concat_tables(
            [part[name] for part in parts if name in part] or [from_records(table, calendar, [])]
        )
        for name, table in PLAN_TABLES.items()
    }


def _type(column: Column) -> pa.DataType:
    return _TEXT if column.kind == "text" else column.arrow_type


def _masked(values: Any, is_null: Flags) -> pa.Array:
    # Several times quicker than `pa.array(values, mask=...)`.
    valid = pa.py_buffer(np.packbits(~is_null, bitorder="little")) if is_null.any() else None
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [valid, data])


def _dates(calendar: Calendar, periods: Ints) -> pa.Array:
    months = np.datetime64(calendar.start, "M") + calendar.months * np.arange(
        periods.max(initial=0) + 1
    )
    days = months.astype("datetime64[D]").astype(np.int32)
    return _masked(days[periods], periods < 0).view(pa.date32())
