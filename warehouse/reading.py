"""Stored runs for Python code. Results come from `published/`, so reading them blocks nobody."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import polars as pl

from ..schemas.case import Case
from ..schemas.problems import BadInput, Failure, Problem, suggest
from ..schemas.runs import Run
from .catalog import RESULT_TABLES
from .connection import reading
from .parts import RUN_PART, part_files, scan_parts
from .publish import published_run_ids, run_folder
from .spool import unfinished_runs
from .stored_case import case_from
from .upkeep import check_readable


def list_runs(warehouse: Path) -> list[Run]:
    """Complete, running and interrupted runs, newest first."""
    check_readable(warehouse)
    # The spool first, so that a run that finishes meanwhile is found in one or the other.
    runs = {run.run_id: run for run in (*unfinished_runs(warehouse), *complete_runs(warehouse))}
    return newest_first(runs.values())


def complete_runs(warehouse: Path) -> list[Run]:
    folders = [run_folder(warehouse, run_id) for run_id in published_run_ids(warehouse)]
    rows = scan_parts([folder / RUN_PART / "runs.parquet" for folder in folders], "runs")
    return newest_first(Run(*row) for row in rows.select(_RUN_FIELDS).collect().iter_rows())


def newest_first(runs: Iterable[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: (run.started_at, run.run_id), reverse=True)


def find_run(warehouse: Path, wanted: str | None = None) -> Run:
    """A complete run: the newest, the newest of the case named, or the one with that id.

    Any beginning or end of an id will do, if only one run has it.
    """
    runs = list_runs(warehouse)
    complete = [run for run in runs if run.status == "complete"]
    of_case = [run for run in complete if wanted in (None, run.case_name)]
    if of_case:
        return of_case[0]
    if wanted is None:
        cure = "`capwright resume` finishes one." if runs else "Start with `capwright run CASE`."
        raise Failure(f"{warehouse} has no complete run. {cure}")
    run = match_run(runs, wanted, warehouse)
    if run.status != "complete":
        cure = "Wait for it." if run.status == "running" else "`capwright resume` finishes it."
        raise Failure(f"Run {run.run_id} is {run.status}, so it has no results yet. {cure}")
    return run


def match_run(runs: list[Run], wanted: str, warehouse: Path) -> Run:
    found = [run for run in runs if run.run_id.startswith(wanted) or run.run_id.endswith(wanted)]
    if len(found) == 1:
        return found[0]
    message = f"{len(found):,} runs match this." if found else "There is no such run."
    cure = "`capwright runs` lists their ids."
    raise BadInput([Problem(str(warehouse), message, cure, column="run", value=wanted)])


def scan_result(
    warehouse: Path, run_id: str, table: str, scenario_ids: Iterable[int] | None = None
) -> pl.LazyFrame:
    """A result table of a complete run, with `run_id` in front. Scenarios come in no set order."""
    if table not in RESULT_TABLES:
        cure = suggest(table, RESULT_TABLES) or f"The tables are {', '.join(RESULT_TABLES)}."
        problem = Problem(str(warehouse), "There is no such table.", cure, None, "table", table)
        raise BadInput([problem])
    folder = run_folder(warehouse, run_id)
    if not folder.is_dir():
        raise Failure(f"{warehouse} has no complete run {run_id}. `capwright runs` lists them.")
    rows = scan_parts(part_files(folder, table), table)
    if scenario_ids is None or "scenario_id" not in RESULT_TABLES[table].by_name:
        return rows
    return rows.filter(pl.col("scenario_id").is_in(list(scenario_ids)))


def read_result(
    warehouse: Path, run_id: str, table: str, scenario_ids: Iterable[int] | None = None
) -> pl.DataFrame:
    """The same in memory, by scenario and within each as the model gave the rows."""
    rows = scan_result(warehouse, run_id, table, scenario_ids).collect()
    return rows.sort("scenario_id", maintain_order=True) if "scenario_id" in rows.columns else rows


def load_stored_case(warehouse: Path, run_id: str) -> Case:
    """The case as that run solved it: derived rows filled in, and the calendar fixed.

    This reads `warehouse.duckdb`, for a moment, and so waits for a commit that is under way.
    """
    with reading(warehouse) as connection:
        listed = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'inputs'"
        stored = {name for (name,) in connection.execute(listed).fetchall()}

        def read(name: str) -> pl.DataFrame | None:
            query = f"SELECT * FROM inputs.{name} WHERE run_id = ?"
            return connection.sql(query, params=[run_id]).pl() if name in stored else None

        if (cases := read("cases")) is None or cases.is_empty():
            raise Failure(f"{warehouse} has no complete run {run_id}. `capwright runs` lists them.")
        return case_from(read)


_RUN_FIELDS = [field.name for field in fields(Run)]
