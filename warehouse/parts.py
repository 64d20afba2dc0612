"""A run's results as Parquet: `PART/TABLE.parquet`, alike in the spool and in `published/`."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from .catalog import RESULT_TABLES
from .ddl import glob_literal

# The part that holds the run's own row and `plan_changes`, and an empty file of every other table.
RUN_PART = "run"


def batch_part(number: int) -> str:
    return f"batch-{number:06}"


def part_files(run_folder: Path, table: str) -> list[Path]:
    return sorted(run_folder.glob(f"*/{table}.parquet"))


def scan_parts(paths: Sequence[Path], table: str) -> pl.LazyFrame:
    """With today's columns, also for a run stored in an older format."""
    schema = RESULT_TABLES[table].polars_schema
    if not paths:
        return pl.LazyFrame(schema=schema)
    return pl.scan_parquet(
        list(paths),
        glob=False,
        hive_partitioning=False,
        schema=schema,
        missing_columns="insert",
        extra_columns="ignore",
    )


def read_parquet_sql(paths: Sequence[Path], by_name: bool = False) -> str:
    """`by_name` lets the files differ in their columns, at the cost of opening them all first."""
    names = ", ".join(glob_literal(path) for path in paths)
    return f"read_parquet([{names}], hive_partitioning = false, union_by_name = {by_name})"
