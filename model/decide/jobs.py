"""Work that a run's workers can do, in the place of a batch to solve."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from ...schemas.batch import Batch
from ...schemas.case import Case
from ...schemas.results import Results
from ..arrays import Ints
from ..solver.engine import SolverFailed

Frames = dict[str, pl.DataFrame]


@dataclass(frozen=True, eq=False)
class Job(Batch):
    """The same run always has the same jobs, so one that is done can be known by its name."""

    step: str = field(kw_only=True)
    turn: int = field(kw_only=True)  # a step can come round more than once
    work: Callable[[Case, Ints], Frames] = field(kw_only=True)

    @property
    def name(self) -> str:
        return f"{self.step}-{self.turn}-{self.number:06}"

    def run(self, case: Case) -> Results:
        """No tables, if it failed."""
        try:
            frames = self.work(case, self.scenario_ids)
        except SolverFailed:
            return {}
        return {name: frame.to_arrow() for name, frame in frames.items()}


#: Does jobs, wherever it likes, and gives their results in the same order.
Ask = Callable[[Sequence[Job]], list[Results]]


def in_process(case: Case) -> Ask:
    return lambda jobs: [job.run(case) for job in jobs]


def gathered(answers: Iterable[Results], table: str) -> pl.DataFrame | None:
    frames = [pl.DataFrame(answer[table]) for answer in answers if table in answer]
    return pl.concat(frames) if frames else None
