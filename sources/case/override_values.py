"""Whether one override's value is allowed, and whether it does what it seems to."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
import polars as pl
from pydantic import Field, TypeAdapter, ValidationError

from ...schemas.inputs import INPUT_TABLES, SCHEDULED
from ...schemas.overrides import ColumnTarget
from .. import limits
from .facts import Facts
from .findings import listed
from .row_rules import numbers_of
from .setting_checks import Fault
from .table_checks import out_of_range, range_cure
from .values import explain, field_of, may_be_unlimited, types_of

_NOT_A_NUMBER = Fault(
    "This is not a number.", "Write it like 0.3, without quotes; inf is no limit."
)
_NOT_FINITE = Fault(
    f"This must be a finite number, of at most {limits.MAX_NUMBER:g}.",
    "Only a limit that may be left blank takes inf.",
)


def setting_fault(name: str, value: Any) -> Fault | None:
    """Strict about types, since the model takes a scenario's values as they are written."""
    types = types_of(name)
    if value == math.inf and may_be_unlimited(name):
        return None
    for part in value if isinstance(value, list) else [value]:
        if bool in types and not isinstance(part, bool):
            return Fault("This is neither true nor false.", "Write true or false, without quotes.")
        if types & {int, float} and not types & {str, Literal} and type(part) not in (int, float):
            return _NOT_A_NUMBER
    try:
        _adapter(name).validate_python(value)
    except ValidationError as error:
        return Fault(*explain(name, error.errors()[0]))
    return _NOT_FINITE if isinstance(value, float) and not math.isfinite(value) else None


def column_fault(target: ColumnTarget, value: Any) -> Fault | None:
    column = target.column
    if type(value) not in (int, float):
        return _NOT_A_NUMBER
    if value == math.inf and column.unlimited and not target.multiplies:
        return None
    if not abs(value) <= limits.MAX_NUMBER:
        return _NOT_FINITE
    if target.multiplies:
        return (
            Fault("A scale cannot be negative.", "For 10% less, write 0.9.") if value < 0 else None
        )
    if out_of_range(column, value):
        return Fault(f"This must be {column.allowed}.", range_cure(column, value))
    if column.kind == "whole" and value != round(value):
        return Fault("This must be a whole number.", "Round it.")
    return None


def surprises(facts: Facts, target: ColumnTarget, is_also_set: bool) -> Iterator[Fault]:
    """`is_also_set` tells that some scenario gives the column a plain value."""
    name, frame = target.column.name, facts.tables[target.table]
    owners = frame[INPUT_TABLES[target.table].key[0]].filter(pl.Series(target.rows))
    scheduled = pl.Series(dtype=pl.String)
    if target.table == "items" and name in SCHEDULED:
        rows = facts["schedules"].filter(pl.col("item").is_in(owners.implode()), parameter=name)
        scheduled = rows["item"].unique(maintain_order=True)
    if len(scheduled) and not target.multiplies:
        message = f"The schedules still replace {name} in some periods, for {listed(scheduled)}."
        yield Fault(message, f"{name}_scale changes those periods too.", is_warning=True)
    if target.multiplies and not len(scheduled) and not is_also_set:
        values = numbers_of(frame, target.table, name)[target.rows]
        if not (np.isfinite(values) & (values != 0)).any():
            message = f"This changes nothing: {name} is zero or blank in all its rows."
            yield Fault(message, f"Give {name} a value instead.", is_warning=True)


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    field = field_of(name)
    annotation: Any = Annotated[field.annotation, Field(), *field.metadata]
    return TypeAdapter(annotation)
