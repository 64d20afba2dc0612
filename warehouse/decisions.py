"""Decisions in the warehouse: the jobs that a run has done, and what its summary reads."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq

from ..schemas.results import Results
from . import files
from .reading import read_result
from .spool import Spool

#: The part of a run that holds every table of decisions.
DECISIONS_PART = "decisions"


class JobStore:
    """Answers kept in the spool, so that a resumed run asks only for the rest."""

    def __init__(self, spool: Spool) -> None:
        self._folder = spool.folder / "jobs"

    def has(self, name: str) -> bool:
        return (self._folder / name).exists()

    def keep(self, name: str, answer: Results) -> None:
        with files.new_folder(self._folder / name, self._folder / f"draft-{name}") as draft:
            for table, rows in answer.items():
                pq.write_table(rows, draft / f"{table}.parquet")
                files.sync(draft / f"{table}.parquet")

    def read(self, name: str) -> Results:
        return {path.stem: pq.ParquetFile(path).read() for path in (self._folder / name).iterdir()}


@dataclass(frozen=True)
class Decided:
    """The short tables of a complete run. `scores` has the columns of `plans` too."""

    decisions: pl.DataFrame
    scores: pl.DataFrame
    builds: pl.DataFrame  # of the plans that were scored
    alternatives: pl.DataFrame


def read_decided(warehouse: Path, run_id: str) -> Decided:
    def read(table: str) -> pl.DataFrame:
        return read_result(warehouse, run_id, table).drop("run_id", "scenario_id")

    scores = read("plan_scores").join(read("plans").drop("plan_name"), on="plan_id")
    builds = read("plan_builds").join(scores, on="plan_id", how="semi")
    return Decided(
        read("decisions"),
        scores.sort("plan_id"),
        builds.sort("plan_id", "period", "resource", "option"),
        read("alternatives"),
    )
