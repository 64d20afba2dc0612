"""One definition of a table yields its Pandera schema, Arrow schema, DDL and dictionary."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
import pyarrow as pa

if TYPE_CHECKING:
    import pandera.polars

# A `period` is stored as an index from 0; a user may write it as a date or a label.
Kind = Literal["text", "number", "whole", "period", "flag", "date", "timestamp", "bytes"]

_TYPES: dict[Kind, tuple[str, pl.DataType, pa.DataType]] = {
    "text": ("VARCHAR", pl.String(), pa.string()),
    "number": ("DOUBLE", pl.Float64(), pa.float64()),
    "whole": ("BIGINT", pl.Int64(), pa.int64()),
    "period": ("BIGINT", pl.Int64(), pa.int64()),
    "flag": ("BOOLEAN", pl.Boolean(), pa.bool_()),
    "date": ("DATE", pl.Date(), pa.date32()),
    "timestamp": ("TIMESTAMP", pl.Datetime("us"), pa.timestamp("us")),  # always UTC
    "bytes": ("BLOB", pl.Binary(), pa.binary()),
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    doc: str
    default: float | bool | str | None = None
    required: bool = False
    unlimited: bool = False  # null means that there is no limit
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    names_item: bool = False

    @property
    def sql_type(self) -> str:
        return _TYPES[self.kind][0]

    @property
    def polars_type(self) -> pl.DataType:
        return _TYPES[self.kind][1]

    @property
    def arrow_type(self) -> pa.DataType:
        return _TYPES[self.kind][2]

    @property
    def allowed(self) -> str:
        """The permitted range in words, such as `at least 0 and at most 1`."""
        ends = {"at least": self.at_least, "above": self.above, "at most": self.at_most}
        return " and ".join(f"{word} {end:g}" for word, end in ends.items() if end is not None)


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    def __getitem__(self, name: str) -> Column:
        return self.by_name[name]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def polars_schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.polars_type for column in self.columns})

    @property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.arrow_type) for column in self.columns])

    def frame(self, rows: list[dict[str, Any]]) -> pl.DataFrame:
        """A frame with every column, and defaults where the rows give no value."""
        defaults = {column.name: column.default for column in self.columns}
        return pl.DataFrame([defaults | row for row in rows], schema=self.polars_schema)

    def pandera_schema(self) -> "pandera.polars.DataFrameSchema":
        import pandera.polars as pandera  # slow to import, and solve workers never need it

        def checks(column: Column) -> list[pandera.Check]:
            ends = (
                (pandera.Check.ge, column.at_least),
                (pandera.Check.gt, column.above),
                (pandera.Check.le, column.at_most),
            )
            found = [check(end) for check, end in ends if end is not None]
            return [*found, pandera.Check.isin(column.choices)] if column.choices else found

        columns = {
            column.name: pandera.Column(
                column.polars_type,
                checks(column),
                nullable=not column.required and column.default is None,
                description=column.doc,
            )
            for column in self.columns
        }
        return pandera.DataFrameSchema(
            columns, unique=list(self.key) or None, strict=True, name=self.name
        )
