"""A run's solved scenarios, and the means to put further questions to them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from ...schemas.batch import Batch
from ...schemas.case import Case
from ...schemas.decisions import REGRETS
from ...schemas.results import Results
from ..arrays import Flags, Floats, Ints
from .builds import Plan
from .jobs import Ask, Frames, Job, gathered
from .scoring import score_batch

Work = Callable[[Case, Ints], Frames]
_CASH = {"plan_id": pl.Int64, "period": pl.Int64} | dict.fromkeys(
    ("flow", "residual", "outlay"), pl.Float64
)


@dataclass(frozen=True)
class Scored:
    """A plan in every scenario that has a plan of its own, in the order of their ids."""

    plan: Plan
    rows: pl.DataFrame  # of `regrets`
    cash: pl.DataFrame  # the expected cash gained, by period

    @property
    def worth(self) -> Floats:
        return self.rows["worth"].to_numpy()


class Study:
    def __init__(
        self, case: Case, scenarios: pl.DataFrame, batches: Sequence[Batch], ask: Ask
    ) -> None:
        """`scenarios` has a row for every scenario."""
        self.case, self.settings = case, case.settings.decide
        self._batches, self._ask = batches, ask
        self._asked: Counter[str] = Counter()
        scenarios = scenarios.sort("scenario_id")
        self.status = scenarios["status"].cast(pl.String).to_numpy()
        self.has_plan: Flags = np.isin(self.status, ("optimal", "feasible"))
        written = case.scenarios.weights()
        self.chance: Floats = np.zeros(len(self.status))
        self.chance[list(written)] = list(written.values())
        #: The scenarios that have a plan. `own_worth` and `weights` follow them.
        self.ids: Ints = np.flatnonzero(self.has_plan)
        self.own_worth: Floats = scenarios["objective_value"].to_numpy()[self.ids]
        self.mixes_horizons = scenarios["horizon"].gather(self.ids).n_unique() > 1
        self.weights: Floats = self.chance[self.ids] / (self.chance[self.ids].sum() or 1)

    def weights_of(self, ids: Ints) -> Floats:
        return self.weights[self.ids.searchsorted(ids)]

    def ask(self, step: str, works: Sequence[tuple[Work, Ints]]) -> list[Results]:
        self._asked[step] += 1
        turn = self._asked[step]
        return self._ask(
            [Job(n, ids, step=step, turn=turn, work=work) for n, (work, ids) in enumerate(works)]
        )

    def in_batches(self, step: str, ids: Ints, work_for: Callable[[Ints], Work]) -> list[Results]:
        parts = (np.intersect1d(batch.scenario_ids, ids) for batch in self._batches)
        return self.ask(step, [(work_for(part), part) for part in parts if len(part)])

    def score(self, plans: Sequence[Plan]) -> list[Scored]:
        answers = self.in_batches(
            "score", self.ids, lambda ids: partial(score_batch, plans, self.weights_of(ids))
        )
        regrets, cash = gathered(answers, "regrets"), gathered(answers, "cash")
        rows = pl.concat(
            [REGRETS.frame([]), *([] if regrets is None else [regrets])], how="diagonal"
        )
        cash = pl.DataFrame(schema=_CASH) if cash is None else cash
        everywhere = pl.DataFrame({"scenario_id": self.ids})

        def of(plan: Plan) -> Scored:
            own = everywhere.join(rows.filter(plan_id=plan.id), on="scenario_id", how="left")
            # A job that failed gives no rows.
            filled = own.with_columns(pl.col("status").fill_null("failed"), plan_id=plan.id)
            flows = cash.filter(plan_id=plan.id).group_by("period").sum().sort("period")
            typed = filled.cast(REGRETS.polars_schema).fill_nan(None)
            return Scored(plan, typed.sort("scenario_id"), flows)

        return [of(plan) for plan in plans]
