"""Solve one batch of scenarios."""

import logging
from dataclasses import replace

import pyarrow as pa

from ..model.solve import failed_batch
from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.results import PLAN_TABLES, Results
from .solver import Solver
from .step import step

_log = logging.getLogger(__name__)


class WorkerCrashed(Exception):
    """The process that had a batch died."""


@step("solve", run_name="solve batch {batch.number}")
def solve(solver: Solver, batch: Batch) -> Results:
    return solver(batch)


def solve_around_crashes(case: Case, batch: Batch, attempt: Solver, tries: int = 2) -> Results:
    """Tries again, then halves the batch: a scenario that kills its worker costs only itself."""
    for _ in range(tries):
        try:
            return attempt(batch)
        except WorkerCrashed as crash:
            reason = str(crash)
            _log.warning("Batch %d: %s", batch.number, reason)
    ids = batch.scenario_ids
    if len(ids) == 1:
        return failed_batch(case, batch, f"{reason} It did so each time on this scenario.")
    first, second = (
        solve_around_crashes(case, replace(batch, scenario_ids=half), attempt, 1 + (len(half) == 1))
        for half in (ids[: len(ids) // 2], ids[len(ids) // 2 :])
    )
    return {name: _joined(name, first[name], second[name]) for name in first}


def _joined(name: str, *halves: pa.Table) -> pa.Table:
    table = PLAN_TABLES[name]
    return pa.concat_tables(h.select(list(table.by_name)).cast(table.arrow_schema) for h in halves)
