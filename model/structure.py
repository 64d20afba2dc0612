"""What the scenarios of a batch share: the tables and settings that shape the program.

A horizon changes the structure. A tax rate only changes numbers in it (see `Inputs`).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from ..schemas.case import Case
from ..schemas.inputs import INPUT_TABLES
from ..schemas.overrides import ColumnTarget, resolve
from ..schemas.settings import Settings
from .arrays import Flags, Floats, Ints, times
from .tree import Tree

NUMERIC_SETTINGS = frozenset(
    {
        "tax_rate",
        "borrow_rate",
        "lend_rate",
        "marr",
        "initial_cash",
        "credit_limit",
        "period_budget",
        "total_budget",
        "depreciation_years",
        "depreciable_share",
        "residual_share",
        "contingency",
        "opening_loss",
        "price_inflation",
        "material_inflation",
        "wage_inflation",
        "construction_inflation",
        "general_inflation",
        "worth_tolerance",
        "min_fill_rate",
        "demand_scale",
    }
)
# Besides whole-number columns. They decide which terms exist, or are multiplied out beforehand.
_STRUCTURAL_COLUMNS = {
    ("bom", "quantity"),
    ("bom", "yield"),
    ("outlay_phases", "share"),
    ("substitutions", "ratio"),
    ("expansions", "fixed_cost"),
    ("expansions", "min_size"),
}


@dataclass(frozen=True)
class Pin:
    """A value that a reduction rule forces on some rows, whatever a scenario says."""

    table: str
    column: str
    rows: Flags
    value: float


@dataclass(frozen=True, eq=False)
class Structure:
    settings: Settings
    tables: Mapping[str, pl.DataFrame]
    pins: tuple[Pin, ...] = ()
    _cache: dict[tuple[str, ...], Any] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, case: Case, overrides: Mapping[str, Any]) -> "Structure":
        # Sorted, so that the order of a user's rows cannot choose between equal plans.
        tables = {name: rows.sort(INPUT_TABLES[name].key) for name, rows in case.tables.items()}
        settings, columns = {}, []
        for name, value in overrides.items():
            target = resolve(name, tables)
            if not is_structural(name, target):
                continue
            if target is None:
                settings[name] = None if value == np.inf else value
            else:
                columns.append((target, value))
        for target, value in sorted(columns, key=lambda pair: pair[0].precedence):
            old = _floats(tables[target.table][target.column.name], target.column.unlimited)
            new = np.where(target.rows, times(old, value) if target.multiplies else value, old)
            tables[target.table] = _with_column(tables[target.table], target.column.name, new)
        changed = case.settings.changed(settings)
        if changed.plan.demand_quantile is not None:
            tables["demand"] = _demand_at(changed.plan.demand_quantile, tables)
        return cls(changed, tables)

    def pinned(self, pins: list[Pin]) -> "Structure":
        tables = dict(self.tables)
        for pin in pins:
            old = _floats(tables[pin.table][pin.column], unlimited=True)
            new = np.where(pin.rows, pin.value, old)
            tables[pin.table] = _with_column(tables[pin.table], pin.column, new)
        return replace(self, tables=tables, pins=(*self.pins, *pins))

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.tables, self.settings.calendar.horizon)

    def numbers(self, table: str, column: str) -> Floats:
        """A column as written, in which a blank is infinite if it means unlimited, else NaN."""
        key = ("numbers", table, column)
        if key not in self._cache:
            unlimited = INPUT_TABLES[table][column].unlimited
            self._cache[key] = _floats(self.tables[table][column], unlimited)
        found: Floats = self._cache[key]
        return found

    def wholes(self, table: str, column: str) -> Ints:
        return self.tables[table][column].to_numpy().astype(np.int64)

    def texts(self, table: str, column: str) -> list[str]:
        key = ("texts", table, column)
        if key not in self._cache:
            self._cache[key] = self.tables[table][column].to_list()
        found: list[str] = self._cache[key]
        return found

    def items(self, table: str, column: str = "item") -> Ints:
        """The item that each row names, as a row of `items`.

        A shared resource counts as the firm's first item: it is owned, kept and ended alike.
        """
        named = self.holders(table, column)
        return np.where(named < self.tree.size, named, self.tree.firm[0])

    def holders(self, table: str, column: str = "resource") -> Ints:
        """What each row names, as a position in `holder_names`."""
        key = ("holders", table, column)
        if key not in self._cache:
            named = self.tables[table][column].cast(self._holder_ids)
            self._cache[key] = named.to_physical().to_numpy().astype(np.int64)
        found: Ints = self._cache[key]
        return found

    @cached_property
    def holder_names(self) -> list[str]:
        """All that hold capacity: the items, then the shared resources."""
        return [*self.tree.names, *self.texts("resources", "resource")]

    @cached_property
    def shared(self) -> Ints:
        """The shared resources, as holders."""
        return np.arange(self.tree.size, len(self.holder_names))

    @cached_property
    def _holder_ids(self) -> pl.Enum:
        return pl.Enum(self.holder_names)

    def scheduled(self, parameter: str) -> Ints:
        """The rows of `schedules` that give a parameter within the plan's periods."""
        key = ("scheduled", parameter)
        if key not in self._cache:
            named = (self.tables["schedules"]["parameter"] == parameter).to_numpy()
            inside = self.wholes("schedules", "period") < self.tree.periods
            self._cache[key] = np.flatnonzero(named & inside)
        found: Ints = self._cache[key]
        return found

    @cached_property
    def transfers(self) -> tuple[Ints, Ints]:
        """The lending and the borrowing pool of each labor substitution, as rows of `labor`."""
        keys = self.tables["labor"].select("item", "labor_class").iter_rows()
        pool = {key: row for row, key in enumerate(keys)}
        arcs = self.tables["labor_substitutions"]
        lender, borrower = (
            np.array([pool[key] for key in arcs.select(f"{end}_item", f"{end}_class").rows()], int)
            for end in ("from", "to")
        )
        return lender, borrower

    @cached_property
    def demand_rows(self) -> tuple[Ints, Ints]:
        """The items in demand, and for each period the row of `demand` that applies."""
        items, position = np.unique(self.items("demand"), return_inverse=True)
        period = self.wholes("demand", "period")
        inside = np.flatnonzero(period < self.tree.periods)
        rows = np.zeros((len(items), self.tree.periods), dtype=np.int64)
        rows[position[inside], period[inside]] = inside
        return items, np.maximum.accumulate(rows, axis=1)  # a gap repeats the period before

    def target(self, name: str) -> ColumnTarget | None:
        key = ("target", name)
        if key not in self._cache:
            self._cache[key] = resolve(name, self.tables)
        found: ColumnTarget | None = self._cache[key]
        return found


def is_structural(name: str, target: ColumnTarget | None) -> bool:
    if target is None:
        return name not in NUMERIC_SETTINGS
    column = target.column
    return column.kind != "number" or (target.table, column.name) in _STRUCTURAL_COLUMNS


def _floats(column: pl.Series, unlimited: bool) -> Floats:
    return column.cast(pl.Float64).fill_null(np.inf if unlimited else np.nan).to_numpy()


def _with_column(table: pl.DataFrame, name: str, values: Floats) -> pl.DataFrame:
    column = pl.Series(name, np.where(np.isinf(values), np.nan, values), nan_to_null=True)
    if table.schema[name].is_integer():
        column = column.round()
    return table.with_columns(column.cast(table.schema[name]))


def _demand_at(quantile: float, tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    chosen = tables["demand_quantiles"].filter((pl.col("quantile") - quantile).abs() < 1e-9)
    both = pl.concat([chosen.drop("quantile"), tables["demand"]])
    return both.unique(["item", "period"], keep="first").sort("item", "period")
