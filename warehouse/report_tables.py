"""A run's result tables for export: in order of scenario, with its name, and a part at a time."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from ..schemas.results import SCENARIOS
from .catalog import RESULT_TABLES
from .reading import scan_result

_ID, _NAME = "scenario_id", SCENARIOS["scenario_name"]
_ROWS_IN_A_PART = 200_000


class ExportedTable:
    def __init__(self, warehouse: Path, run_id: str, name: str) -> None:
        self._rows = scan_result(warehouse, run_id, name)
        self._names = scan_result(warehouse, run_id, SCENARIOS.name).select(_ID, _NAME.name)
        self.table = stored = RESULT_TABLES[name]
        self.size: int = self._rows.select(pl.len()).collect().item()
        self._is_by_scenario = _ID in stored.key
        if self._is_by_scenario and _NAME.name not in stored.by_name:
            after = 1 + stored.columns.index(stored[_ID])
            columns = (*stored.columns[:after], _NAME, *stored.columns[after:])
            self.table = replace(stored, columns=columns)

    def last_scenario_within(self, rows: int) -> int | None:
        """How far whole scenarios fit in so many rows, the first at least. None if all do."""
        if self.size <= rows or not self._is_by_scenario:
            return None
        counts = self._counts()
        fitting = max(1, len(counts.filter(pl.col("total") <= rows)))
        return counts[_ID][fitting - 1] if fitting < len(counts) else None

    def rows_through(self, last: int | None) -> int:
        return (
            self.size if last is None else self._counts().filter(pl.col(_ID) <= last)["total"][-1]
        )

    def parts(self, last: int | None = None) -> Iterator[pl.DataFrame]:
        if not self._is_by_scenario:
            yield self._rows.collect()
            return
        counts = self._counts() if last is None else self._counts().filter(pl.col(_ID) <= last)
        spans = counts.group_by(pl.col("total") // _ROWS_IN_A_PART, maintain_order=True)
        for _, first, end in spans.agg(first=pl.min(_ID), end=pl.max(_ID)).iter_rows():
            within = pl.col(_ID).is_between(first, end)
            rows = self._rows.filter(within).collect().sort(_ID, maintain_order=True)
            if _NAME.name not in rows.columns:
                names = self._names.filter(within).collect()
                rows = rows.join(names, on=_ID, how="left", maintain_order="left")
            yield rows.select(list(self.table.by_name))

    def _counts(self) -> pl.DataFrame:
        counts = self._rows.group_by(_ID).len().collect(engine="streaming").sort(_ID)
        return counts.select(_ID, total=pl.col("len").cast(pl.Int64).cum_sum())
