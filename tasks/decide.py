"""From the solved scenarios to a decision."""

import logging
from collections.abc import Sequence

from ..model.decide.jobs import Ask, Job
from ..model.decide.outline import EXPANSION_COLUMNS, SCENARIO_COLUMNS, decide
from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.results import Results
from ..warehouse.decisions import DECISIONS_PART
from ..warehouse.spool import Spool
from .solve import WorkerCrashed
from .solver import Solver
from .step import step

_TRIES = 2
_log = logging.getLogger(__name__)


@step("decide")
def store_decisions(case: Case, batches: Sequence[Batch], spool: Spool, ask: Ask) -> None:
    scenarios = spool.scan("scenarios").select(SCENARIO_COLUMNS).collect()
    expansions = spool.scan("expansions").select(EXPANSION_COLUMNS).collect()
    spool.keep(DECISIONS_PART, decide(case, scenarios, expansions, batches, ask))


def answer_around_crashes(job: Job, attempt: Solver) -> Results:
    """A job that keeps killing its worker is recorded as failed, so that the run can end."""
    for _ in range(_TRIES):
        try:
            return attempt(job)
        except WorkerCrashed as crash:
            _log.warning("Job %s: %s", job.name, crash)
    return {}
