"""Has the run's workers do the jobs that a decision needs, and keeps each answer as it comes."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack

from ..model.decide.jobs import Job
from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.results import Results
from ..tasks.decide import answer_around_crashes, store_decisions
from ..tasks.solver import Solver
from ..warehouse.decisions import DECISIONS_PART, JobStore
from ..warehouse.spool import Spool
from .entry import whole
from .fan_out import Workers, each, hire

_DOING = {
    "mean": "Planning for the mean inputs",
    "score": "Scoring plans in every scenario",
    "joint": "Solving for the stochastic plan",
    "slopes": "Improving the stochastic plan",
    "alternatives": "Exploring near-optimal alternatives",
}
_log = logging.getLogger(__name__)


def decide_missing(case: Case, batches: Sequence[Batch], spool: Spool, workers: Workers) -> None:
    """Workers are hired only once there is a job: grouping alone needs none."""
    if spool.has(DECISIONS_PART):
        return
    store, begun = JobStore(spool), set()
    hired: list[tuple[Solver, int]] = []

    with ExitStack() as threads, ExitStack() as staff:

        def ask(jobs: Sequence[Job]) -> list[Results]:
            if missing := [job for job in jobs if not store.has(job.name)]:
                if not hired:
                    hired.append(hire(case, workers, len(batches), staff))
                if (step := missing[0].step) not in begun:
                    begun.add(step)
                    _log.info("%s.", _DOING[step])
                attempt, in_flight = hired[0]

                def answer(job: Batch) -> None:
                    assert isinstance(job, Job)
                    store.keep(job.name, answer_around_crashes(job, attempt))

                list(each(answer, missing, in_flight, threads))
            return [store.read(job.name) for job in jobs]

        store_decisions(whole(case), whole(batches), spool, ask)
