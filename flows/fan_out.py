"""Solves the batches that a run lacks, and keeps each as it comes, so memory stays flat."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.problems import BadInput, Problem
from ..tasks.reduce import may_search_long
from ..tasks.solve import solve, solve_around_crashes
from ..tasks.solver import CaseSolver, Solver
from ..tasks.store import store_batch
from ..warehouse.parts import batch_part
from ..warehouse.spool import Spool
from .dask_workers import dask_workers
from .entry import whole
from .local_workers import local_workers

T = TypeVar("T")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workers:
    count: int | None = None  # None: one a CPU, if there are batches enough
    dask: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise BadInput([Problem("workers", f"{self.count} is too few.", "Give 1 or more.")])


@dataclass
class Solved:
    scenarios: int = 0
    keeping_seconds: float = 0
    hiring_seconds: float = 0


def solve_missing(case: Case, batches: Sequence[Batch], spool: Spool, workers: Workers) -> Solved:
    missing = [batch for batch in batches if not spool.has(batch_part(batch.number))]
    total, solved = len(case.scenarios), Solved()
    earlier = total - sum(len(batch.scenario_ids) for batch in missing)
    _report(earlier, total)
    if not missing:
        return solved

    def solve_and_keep(attempt: Solver, batch: Batch) -> Solved:
        results = solve_around_crashes(case, batch, attempt)
        began = time.perf_counter()
        store_batch(spool, batch.number, whole(results))
        return Solved(len(batch.scenario_ids), time.perf_counter() - began)

    # The workers are dismissed first, which frees any thread that is waiting for one.
    with ExitStack() as threads, ExitStack() as hired:
        began = time.perf_counter()
        attempt, in_flight = hire(case, workers, len(missing), hired)
        solved.hiring_seconds = time.perf_counter() - began
        for one in each(partial(solve_and_keep, attempt), missing, in_flight, threads):
            solved.scenarios += one.scenarios
            solved.keeping_seconds += one.keeping_seconds / in_flight
            _report(earlier + solved.scenarios, total)
    return solved


def hire(case: Case, workers: Workers, batches: int, stack: ExitStack) -> tuple[Solver, int]:
    """How to solve a batch, and how many to have under way: enough that no worker stands idle."""
    if workers.dask:
        attempt, threads = stack.enter_context(dask_workers(case, workers.dask))
        return attempt, 2 * (workers.count or max(threads, 4))
    wanted = workers.count or min(_usable_cpus(), batches)
    # A solve in this process saves starting another, but Ctrl-C has to wait for it to end.
    if wanted == 1 and (workers.count or not may_search_long(case)):
        return partial(solve, CaseSolver(case)), 1
    count = min(wanted, batches)
    return stack.enter_context(local_workers(case, count)), 2 * count


def each(
    work: Callable[[Batch], T], batches: Sequence[Batch], in_flight: int, stack: ExitStack
) -> Iterator[T]:
    """What `work` gives for each batch, in the order in which they finish."""
    if in_flight == 1:
        return map(work, batches)
    pool = ThreadPoolExecutor(in_flight)
    stack.callback(pool.shutdown, cancel_futures=True)
    # Prefect finds the flow run through context variables, which a thread does not inherit.
    futures = [pool.submit(copy_context().run, work, batch) for batch in batches]
    return (future.result() for future in as_completed(futures))


def _usable_cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _report(done: int, total: int) -> None:
    message = f"Solved {done:,} of {total:,} scenarios."
    _log.info(message, extra={"progress": (done, total)})
