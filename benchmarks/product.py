"""Runs `capwright run` as a user does, in a process of its own."""

import json
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import duckdb
from processes import execute

from capwright.schemas.case import Case
from capwright.sources.case import write_case

COMMAND = Path(sys.executable).with_name("capwright")


@dataclass(frozen=True)
class Run:
    phases: dict[str, float]
    megabytes: float
    optima: dict[int, float]

    def seconds(self, *more: str) -> float:
        """From valid inputs to committed and published results."""
        return sum(self.phases[name] for name in ("reducing", "solving", "storing", *more))

    @property
    def per_scenario(self) -> float:
        return self.seconds() / len(self.optima)


def run(case: Case, workers: int = 1) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, warehouse = Path(scratch) / "case", Path(scratch) / "warehouse"
        write_case(case, folder)
        options = ("--warehouse", warehouse, "--workers", str(workers), "--json", "--strict")
        finished = execute(COMMAND, "run", folder, *options)
        with duckdb.connect(warehouse / "warehouse.duckdb", read_only=True) as connection:
            optima = connection.sql("SELECT scenario_id, objective_value FROM results.scenarios")
            found = dict(optima.fetchall())
    return Run(json.loads(finished.output)["seconds"], finished.megabytes, found)
