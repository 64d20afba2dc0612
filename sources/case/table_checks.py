"""Each table against its own definition: Pandera judges, and this says where and why."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from ...schemas.problems import Problem, suggest
from ...schemas.table import Column, Table
from .facts import Facts
from .findings import Row
from .values import percent_cure


def check_table(facts: Facts, table: Table) -> Iterator[Problem]:
    from pandera.errors import SchemaError, SchemaErrors  # slow to import

    frame = facts.tables[table.name]
    # Most of a table's columns are left at their defaults, and Pandera is slow by the column.
    given = tuple(c for c in table.columns if _is_given(table, c, frame[c.name]))
    for column in given:
        if column.kind == "number" and not frame[column.name].is_finite().all():
            endless = frame.filter(~pl.col(column.name).is_finite())
            message = "This is not a finite number."
            yield from facts.flag(table.name, endless, column.name, message, "Check its source.")
    try:
        schema = replace(table, columns=given).pandera_schema()
        schema.validate(frame[[column.name for column in given]])
    except (SchemaError, SchemaErrors) as error:
        problems = [found for column in given for found in _faults(facts, table, column)]
        problems += _repeated_keys(facts, table)
        yield from problems
        if not problems and facts.trusts(table.name, *table.by_name):
            yield Problem(facts.file(table.name), str(error).splitlines()[0])


def _is_given(table: Table, column: Column, values: pl.Series) -> bool:
    if column.required or column.name in table.key:
        return True
    if column.default is None:
        return values.null_count() < len(values)
    return bool((values != column.default).any())


def out_of_range(column: Column, values: Any) -> Any:
    """Works on a number, an array or an expression alike."""
    outside = values < -float("inf")
    if column.at_least is not None:
        outside = outside | (values < column.at_least)
    if column.above is not None:
        outside = outside | (values <= column.above)
    if column.at_most is not None:
        outside = outside | (values > column.at_most)
    return outside


def range_cure(column: Column, value: float) -> str:
    if column.kind == "period":
        return "Periods count from 0."
    percent = percent_cure(value, column.at_most) if column.kind == "number" else ""
    return percent or f"It means: {column.doc}"


def _faults(facts: Facts, table: Table, column: Column) -> Iterator[Problem]:
    frame, name = facts.tables[table.name], column.name

    def flag(where: pl.Expr, message: str, cure: Any) -> Iterator[Problem]:
        return facts.flag(table.name, frame.filter(where), name, message, cure)

    if column.required:
        # A user's blank cell was reported when it was read.
        blank = pl.col(name).is_null() & pl.col("_row").is_null()
        yield from flag(blank, "This value is missing.", "Check its source.")
    if column.allowed:
        outside = out_of_range(column, pl.col(name))
        message = f"This must be {column.allowed}."
        yield from flag(outside, message, lambda row: range_cure(column, row[name]))
    if column.choices:
        choices = f"Write one of {', '.join(column.choices)}."
        yield from flag(
            ~pl.col(name).is_in(column.choices),
            "This is not one of the choices.",
            lambda row: suggest(row[name], column.choices) or choices,
        )


def _repeated_keys(facts: Facts, table: Table) -> Iterator[Problem]:
    if not table.key:
        return
    rows = facts[table.name].with_columns(_first=pl.col("_row").first().over(table.key))
    again = rows.filter(~pl.struct(table.key).is_first_distinct())
    key = ", ".join(table.key)
    again = again.with_columns(pl.concat_str(table.key, separator=", ").alias(key))

    def message(row: Row) -> str:
        first = "A derived row" if row["_first"] is None else f"Row {row['_first']}"
        return f"{first} already gives this."

    cure = "Keep one of the rows, or merge them."
    if "period" in table.key:
        cure = "Give one value a period; dates inside the same period count as one."
    yield from facts.flag(table.name, again, key, message, cure)
