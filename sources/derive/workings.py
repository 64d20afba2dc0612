"""What every rule works with, and what it hands back."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ...schemas.calendar import Calendar
from ...schemas.problems import suggest


class Refused(Exception):
    """The rule cannot be carried out. The caller knows which rule it is, and says so."""

    def __init__(self, message: str, cure: str) -> None:
        super().__init__(message, cure)
        self.message, self.cure = message, cure


@dataclass(frozen=True)
class Scope:
    """How far, and for which quantiles, the case's scenarios need numbers."""

    calendar: Calendar
    horizon: int
    last_period: int  # of the outside items
    quantiles: tuple[float, ...]


@dataclass
class Workings:
    """One rule's numbers, and the account of how they came about."""

    method: str = ""
    series_id: str = ""
    source: str = ""
    loads: list[dict[str, Any]] = field(default_factory=list)  # the newest last
    steps: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)  # message and cure
    values: list[dict[str, Any]] = field(default_factory=list)  # rows of `derived_values`
    forecasts: list[dict[str, Any]] = field(default_factory=list)
    backtests: list[dict[str, Any]] = field(default_factory=list)

    def cite(self, series_id: str, rows: pl.DataFrame) -> None:
        loads = rows.select("load_id", "source", "sha256").unique().sort("load_id")
        self.series_id, self.source, self.loads = series_id, loads["source"][-1], loads.to_dicts()

    def warn(self, message: str, cure: str = "") -> None:
        self.warnings.append((message, cure))


def item_row(items: pl.DataFrame, item: str) -> dict[str, Any]:
    rows = items.filter(pl.col("item") == item)
    if rows.is_empty():
        cure = suggest(item, items["item"].drop_nulls()) or "Add it to the table items."
        raise Refused(f'There is no item "{item}".', cure)
    return rows.row(0, named=True)
