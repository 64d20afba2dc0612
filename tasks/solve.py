"""Solve one batch of scenarios."""

import logging
from dataclasses import replace

import pyarrow as pa

from ..model.solve import failed_batch
from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.problems import Failure
from ..schemas.results import PLAN_TABLES, Results
from .solver import Solver
from .step import step
from .worker_process import describe_error

_log = logging.getLogger(__name__)


class WorkerCrashed(Exception):
    """The process that had a batch died, or solving it raised an error that nothing expects."""


@step("solve", run_name="solve batch {batch.number}")
def solve(solver: Solver, batch: Batch) -> Results:
    try:
        return solver(batch)
    except (WorkerCrashed, Failure):
        raise
    except Exception as error:
        raise WorkerCrashed(describe_error(error)) from error


def solve_around_crashes(case: Case, batch: Batch, attempt: Solver) -> Results:
    """Tries again, then halves the batch: a scenario that kills its worker costs only itself."""
    try:
        return attempt(batch)
    except WorkerCrashed as crash:
        _log.warning("Batch %d is tried again. %s", batch.number, crash)
    return _solve_by_halves(case, batch, attempt)


def _solve_by_halves(case: Case, batch: Batch, attempt: Solver) -> Results:
    ids = batch.scenario_ids
    try:
        return attempt(batch)
    except WorkerCrashed as crash:
        if len(ids) == 1:
            return failed_batch(case, batch, str(crash))
    first, second = (
        _solve_by_halves(case, replace(batch, scenario_ids=half), attempt)
        for half in (ids[: len(ids) // 2], ids[len(ids) // 2 :])
    )
    return {name: _joined(name, first[name], second[name]) for name in first}


def _joined(name: str, *halves: pa.Table) -> pa.Table:
    table = PLAN_TABLES[name]
    return pa.concat_tables(h.select(list(table.by_name)).cast(table.arrow_schema) for h in halves)
