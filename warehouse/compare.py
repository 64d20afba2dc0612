"""What differs between two stored scenarios: their inputs, their outcomes and their builds."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from ..schemas.calendar import Calendar
from ..schemas.case import Case
from ..schemas.inputs import INPUT_TABLES
from ..schemas.problems import BadInput, Problem, suggest
from ..schemas.runs import Run
from ..schemas.settings import SECTION_OF
from ..schemas.table import Table
from .changes import changes_between
from .reading import load_stored_case, scan_result
from .snapshot import results_of


@dataclass(frozen=True)
class Side:
    run: Run
    scenario: dict[str, Any]  # its row of `results.scenarios`

    @property
    def scenario_id(self) -> int:
        return int(self.scenario["scenario_id"])


@dataclass(frozen=True)
class Difference:
    place: str  # a table, or "settings" or "override"
    row: str
    column: str  # blank if the whole row is on one side only
    before: Any
    after: Any


@dataclass(frozen=True)
class Comparison:
    inputs: list[Difference]
    changes: pl.DataFrame  # as in `results.plan_changes`


def find_side(warehouse: Path, run: Run, scenario: str) -> Side:
    """`scenario` is a name or an id."""
    rows = scan_result(warehouse, run.run_id, "scenarios")
    by_name = rows.filter(pl.col("scenario_name") == scenario).sort("scenario_id").collect()
    by_id = rows.filter(pl.col("scenario_id").cast(pl.String) == scenario).collect()
    for found in (by_name, by_id):
        if len(found):
            return Side(run, found.row(0, named=True))
    names = rows.select("scenario_name").head(2000).collect().to_series()
    cure = suggest(scenario, names) or f"Give a name, or an id up to {run.scenario_count - 1}."
    message = "There is no such scenario."
    raise BadInput([Problem(f"run {run.run_id}", message, cure, None, "scenario", scenario)])


def compare(warehouse: Path, before: Side, after: Side) -> Comparison:
    runs = {side.run.run_id: side.run for side in (before, after)}
    cases = {run_id: load_stored_case(warehouse, run_id) for run_id in runs}
    old, new = cases[before.run.run_id], cases[after.run.run_id]
    inputs = list(_changed_settings(_settings(old, before), _settings(new, after)))
    if old is not new:
        for table in INPUT_TABLES.values():
            inputs += _changed_rows(table, _dated(table, old), _dated(table, new))
    with results_of(warehouse, list(runs.values()), ("scenarios", "expansions")) as connection:
        changes = changes_between(
            connection, (before.run, before.scenario_id), (after.run, after.scenario_id)
        )
    return Comparison(inputs, changes)


def _settings(case: Case, side: Side) -> dict[str, Any]:
    """The settings in force in the scenario, and its overrides of columns."""
    overrides = case.scenarios[side.scenario_id].overrides
    settings = case.settings.changed({k: v for k, v in overrides.items() if k in SECTION_OF})
    return overrides | {name: settings[name] for name in SECTION_OF}


def _changed_settings(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Difference]:
    for name in old | new:
        if old.get(name) != new.get(name):
            place = "settings" if name in SECTION_OF else "override"
            yield Difference(place, "", name, old.get(name), new.get(name))


def _dated(table: Table, case: Case) -> pl.DataFrame:
    """With dates for periods, so that rows still pair up after the calendar has rolled."""
    periods = [column.name for column in table.columns if column.kind == "period"]
    return case.tables[table.name].with_columns(
        _period_start(name, case.settings.calendar) for name in periods
    )


def _period_start(column: str, calendar: Calendar) -> pl.Expr:
    months = pl.format("{}mo", pl.col(column) * calendar.months)
    return pl.lit(calendar.period_start(0)).dt.offset_by(months).alias(column)


def _changed_rows(table: Table, old: pl.DataFrame, new: pl.DataFrame) -> Iterator[Difference]:
    key = list(table.key)
    values = [column.name for column in table.columns if column.name not in key]
    both = old.with_columns(_was=True).join(
        new.with_columns(_is=True), on=key, how="full", coalesce=True, suffix="_new"
    )
    differs = [pl.col(name).ne_missing(pl.col(f"{name}_new")) for name in values]
    one_sided = pl.col("_was").is_null() | pl.col("_is").is_null()
    for row in both.filter(pl.any_horizontal(one_sided, *differs)).sort(key).iter_rows(named=True):
        label = ", ".join(str(row[name]) for name in key)
        if row["_was"] and row["_is"]:
            for name in values:
                if row[name] != row[f"{name}_new"]:
                    yield Difference(table.name, label, name, row[name], row[f"{name}_new"])
        else:
            yield Difference(table.name, label, "", bool(row["_was"]), bool(row["_is"]))
