"""What the checks know of a case: its filled tables, and which of them can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import Problem
from ...schemas.settings import Settings
from .findings import Row, Words, flag_rows
from .tree import Tree


@dataclass
class Facts:
    settings: Settings | None
    tables: dict[str, pl.DataFrame]  # every input table, with defaults and `_row`
    file_of: dict[str, str]
    # The horizon of the longest scenario; None while it is in doubt.
    horizon: int | None
    doubtful_settings: set[str] = field(default_factory=set)
    # (table, column) with an error already reported; the column is None for a whole table.
    faulty: set[tuple[str, str | None]] = field(default_factory=set)

    def __getitem__(self, table: str) -> pl.DataFrame:
        """The table's rows whose key could be read."""
        frame, key = self.tables[table], INPUT_TABLES[table].key
        return frame.drop_nulls(key) if any(frame[name].has_nulls() for name in key) else frame

    def trusts(self, table: str, *columns: str) -> bool:
        """A check that rests on a faulty column would only echo that fault."""
        return self.faulty.isdisjoint((table, column) for column in (None, *columns))

    @cached_property
    def is_firms(self) -> dict[str, bool]:
        return dict(self["items"].select("item", "firm").iter_rows())

    def firms(self, column: str) -> pl.Expr:
        """Whether the item in a column is the firm's; null if that is not known."""
        known = self.is_firms if self.trusts("items", "firm") else {}
        return pl.col(column).replace_strict(known, default=None, return_dtype=pl.Boolean)

    @cached_property
    def tree(self) -> Tree:
        return Tree(self["items"], self["bom"], self["substitutions"])

    def file(self, name: str) -> str:
        return self.file_of.get(name, name)

    def flag(
        self,
        table: str,
        rows: pl.DataFrame | pl.Expr,
        column: str,
        message: Words,
        cure: Words,
        warn: bool = False,
    ) -> Iterator[Problem]:
        if isinstance(rows, pl.Expr) and self.tables[table].is_empty():
            return iter(())
        found = self[table].filter(rows) if isinstance(rows, pl.Expr) else rows
        if found.is_empty():
            return iter(())
        # A derived row has no number, and in a column per period many rows share one.
        numbers = self.tables[table]["_row"].drop_nulls()
        shared = numbers.n_unique() < len(numbers)

        def placed(row: Row) -> str:
            text = message if isinstance(message, str) else message(row)
            if row["_row"] is not None and not shared:
                return text
            key = ", ".join(
                f"{name} {row[name]}" for name in INPUT_TABLES[table].key if name in row
            )
            return f"For {key}: {text}"

        return flag_rows(self.file(table), found, column, placed, cure, warn)
