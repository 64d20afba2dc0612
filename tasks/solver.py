"""A case, ready to solve its batches. Without Prefect, so that a worker starts quickly."""

import threading
from collections.abc import Callable
from datetime import datetime
from importlib.metadata import version

from ..model.decide.jobs import Job
from ..model.solve import solve_batch
from ..schemas.batch import Batch
from ..schemas.case import Case, CaseFiles
from ..schemas.results import Results
from ..schemas.runs import Run, new_run_id
from ..warehouse.stored_case import input_hash

Solver = Callable[[Batch], Results]

# The model keeps its solver warm between batches, and a Dask worker may have several threads.
_one_at_a_time = threading.Lock()


class CaseSolver:
    def __init__(self, case: Case) -> None:
        self._case = case

    def __call__(self, batch: Batch) -> Results:
        with _one_at_a_time:
            if isinstance(batch, Job):
                return batch.run(self._case)
            return solve_batch(self._case, batch)


def versions() -> dict[str, str]:
    """What a run's numbers depend on, besides its inputs."""
    return {"capwright_version": version("capwright"), "highs_version": version("highspy")}


def describe_run(case: Case, files: CaseFiles, started_at: datetime) -> Run:
    return Run(
        run_id=new_run_id(started_at),
        case_name=case.name,
        status="running",
        started_at=started_at,
        finished_at=None,
        input_hash=input_hash(case),
        capwright_version=versions()["capwright_version"],
        highs_version=versions()["highs_version"],
        scenario_count=len(case.scenarios),
        calendar_start=case.settings.calendar.period_start(0),
        period_length=case.settings.calendar.period,
        currency=case.settings.output.currency,
        case_path=str(files.path.absolute()),
    )
