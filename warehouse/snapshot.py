"""An in-memory stand-in for the warehouse, so that a slow query never holds the real one."""

import re
from collections.abc import Collection, Sequence
from dataclasses import asdict
from pathlib import Path

import polars as pl

from ..schemas.runs import RUNS, Run
from .catalog import CATALOG, RESULT_TABLES
from .connection import Connection, in_memory, reading, scratch
from .ddl import comments, identifier, with_every_column
from .parts import part_files, read_parquet_sql
from .publish import run_folder

# In the name of every view and function through which a query can read a comment.
_READS_CATALOG = re.compile("^duckdb_|^pg_|^information_schema$|_description$|^describe$|^show$")


def results_of(warehouse: Path, runs: Sequence[Run], tables: Collection[str]) -> Connection:
    """A database with those tables of `results`, for those runs alone."""
    connection = scratch()
    connection.execute("CREATE SCHEMA results")
    for name in tables:
        _create_view(connection, warehouse, "results", name, runs)
    return connection


def snapshot(warehouse: Path, runs: Sequence[Run], names: set[str]) -> Connection:
    """A whole warehouse, in which only the tables that `names` can reach are filled.

    `runs` come newest first. Results are views on `published/`; other tables are copied.
    """
    commented = any(map(_READS_CATALOG.search, names))
    connection = in_memory(commented)
    listed = RESULT_TABLES[RUNS.name].frame([asdict(run) for run in reversed(runs)])
    _insert(connection, "results.runs", listed)
    complete = [run for run in runs if run.status == "complete"]
    newest = list({run.case_name: run for run in reversed(complete)}.values())
    for name in RESULT_TABLES.keys() & names - {RUNS.name}:
        connection.execute(f"DROP VIEW latest.{name}; DROP TABLE results.{name}")
        for schema, its_runs in (("results", complete), ("latest", newest)):
            if schema in names:
                _create_view(connection, warehouse, schema, name, its_runs)
            if schema in names and commented:
                connection.execute("\n".join(comments(schema, RESULT_TABLES[name], "VIEW")))
    schemas = CATALOG.keys() & names - {"results"}
    if schemas:
        _copy_tables(connection, warehouse, schemas, names)
    return connection


def _create_view(
    connection: Connection, warehouse: Path, schema: str, name: str, runs: Sequence[Run]
) -> None:
    oldest_first = [run_folder(warehouse, run.run_id) for run in reversed(runs)]
    paths = [path for folder in oldest_first for path in part_files(folder, name)]
    rows = f"FROM {read_parquet_sql(paths, by_name=True)}" if paths else None
    query = with_every_column(RESULT_TABLES[name], rows)
    connection.execute(f"CREATE VIEW {schema}.{name} AS {query}")


def _copy_tables(
    connection: Connection, warehouse: Path, schemas: Collection[str], names: Collection[str]
) -> None:
    listed = "SELECT schema_name, table_name FROM duckdb_tables()"
    known = set(connection.execute(listed).fetchall())
    with reading(warehouse) as source:
        for schema, name in known & set(source.execute(listed).fetchall()):
            if schema in schemas and (name in names or _is_read_by_view(connection, name, names)):
                table = f"{schema}.{identifier(name)}"
                connection.execute(f"DELETE FROM {table}")
                _insert(connection, table, source.sql(f"FROM {table}").pl())


def _is_read_by_view(connection: Connection, table: str, names: Collection[str]) -> bool:
    query = """SELECT 1 FROM duckdb_views()
        WHERE NOT internal AND list_contains($names, view_name) AND contains(sql, $table)"""
    return bool(connection.execute(query, {"names": list(names), "table": table}).fetchall())


def _insert(connection: Connection, table: str, rows: pl.DataFrame) -> None:
    connection.register("arriving", rows.to_arrow())
    connection.execute(f"INSERT INTO {table} BY NAME FROM arriving")
    connection.unregister("arriving")
