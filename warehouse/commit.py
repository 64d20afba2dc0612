"""Moves a spooled run into `warehouse.duckdb`: files, inputs and results in one transaction."""

from dataclasses import asdict, replace

from ..schemas.problems import Failure
from ..schemas.runs import CONTENTS, PLAN_CHANGES, RUNS, Run, utc_now
from . import files
from .catalog import RESULT_TABLES, per_run_tables
from .changes import insert_plan_changes
from .connection import Connection, writing
from .parts import RUN_PART, read_parquet_sql
from .publish import export_rows
from .spool import Spool


def commit_run(spool: Spool) -> None:
    """Safe to repeat: a run that is there already is left as it is."""
    with writing(spool.warehouse) as connection:
        known = "SELECT 1 FROM results.runs WHERE run_id = ?"
        if connection.execute(known, [spool.run_id]).fetchall():
            return
        connection.begin()
        _insert_spooled_rows(connection, spool)
        run = spool.run()
        _check_whole(connection, run)
        previous = _previous_run_id(connection, run)
        if previous:
            insert_plan_changes(connection, run, previous)
        done = replace(run, status="complete", finished_at=utc_now(), previous_run_id=previous)
        row = asdict(done)
        places = ", ".join(f"${name}" for name in row)
        connection.execute(f"INSERT INTO results.runs ({', '.join(row)}) VALUES ({places})", row)
        # Before the commit, so that a committed run can always be published from its spool.
        _write_run_part(connection, spool)
        connection.commit()


def _insert_spooled_rows(connection: Connection, spool: Spool) -> None:
    # To keep the order across files, DuckDB's threads would buffer the rows and write them twice.
    connection.execute("SET preserve_insertion_order = false")
    for schema, table in per_run_tables():
        if schema == "results":
            paths = spool.result_files(table.name)
        else:
            paths = list(spool.folder.glob(f"{schema}/{table.name}.parquet"))
        if paths:
            source = read_parquet_sql(paths)
            connection.execute(f"INSERT INTO {schema}.{table.name} BY NAME FROM {source}")
    contents = read_parquet_sql([spool.folder / "raw" / f"{CONTENTS.name}.parquet"])
    connection.execute(
        f"INSERT INTO raw.contents BY NAME FROM {contents} "
        "WHERE sha256 NOT IN (SELECT sha256 FROM raw.contents)"
    )
    connection.execute("RESET preserve_insertion_order")


def _check_whole(connection: Connection, run: Run) -> None:
    counts = "SELECT count(*), count(DISTINCT scenario_id) FROM results.scenarios WHERE run_id = ?"
    rows, scenarios = connection.execute(counts, [run.run_id]).fetchall()[0]
    if not rows == scenarios == run.scenario_count:
        raise Failure(
            f"Run {run.run_id} has {rows:,} results for {scenarios:,} of its "
            f"{run.scenario_count:,} scenarios, so it was not committed. Run the case again."
        )


def _previous_run_id(connection: Connection, run: Run) -> str | None:
    newest = "SELECT arg_max(run_id, started_at) FROM results.runs WHERE case_name = ?"
    found = connection.execute(f"{newest} AND started_at < ?", [run.case_name, run.started_at])
    previous: str | None = found.fetchall()[0][0]
    return previous


def _write_run_part(connection: Connection, spool: Spool) -> None:
    with files.new_folder(spool.results / RUN_PART, spool.folder / "draft") as draft:
        for name, table in RESULT_TABLES.items():
            path = draft / f"{name}.parquet"
            if name in (RUNS.name, PLAN_CHANGES.name):
                export_rows(connection, name, spool.run_id, path)
            else:
                # A pattern that matches no file is an error in DuckDB, and would break a view.
                files.write_parquet(path, table, table.arrow_schema.empty_table())
