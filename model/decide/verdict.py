"""From plans scored in every scenario to the tables that compare them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from ...schemas.decisions import DECISIONS, PLAN_SCORES, REGRETS
from ...schemas.wording import count
from ..arrays import Floats
from ..formulation.objectives import GOALS
from .jobs import Frames
from .returns import Cash, payback_years, rate_of_return
from .risk import cvar, mean, mixed
from .stochastic import Stochastic
from .study import Scored, Study

_SAME = 1e-9
Row = dict[str, Any]


class Verdict:
    def __init__(
        self, study: Study, scored: Sequence[Scored], two_stage: Stochastic | None
    ) -> None:
        self._study, self._scored, self._two_stage = study, scored, two_stage
        self._weights, self._settings = study.weights, study.settings
        # A search that stopped within its gap can be beaten by a plan from elsewhere.
        known = [each.rows[name].to_numpy() for each in scored for name in ("worth", "best_worth")]
        self._best: Floats = np.fmax.reduce([study.own_worth, *known])

    def tables(self) -> Frames:
        scores = [self._summary(each) for each in self._scored]
        fixed = [
            row
            for row, each in zip(scores, self._scored, strict=True)
            if each.plan.adapts_from is None
        ]
        best, safest = self._pick(fixed, "expected_worth", 1), self._pick(fixed, "worst_regret", -1)
        for row in scores:
            row["is_best_expected"] = row["plan_id"] == best
            row["is_least_regret"] = row["plan_id"] == safest
        decision = self._decision() | {
            "best_expected_plan_id": best,
            "least_regret_plan_id": safest,
        }
        regrets = [
            each.rows.with_columns(best_worth=self._best, regret=self._regret(each))
            for each in self._scored
        ]
        return {
            REGRETS.name: pl.concat(regrets).sort("scenario_id", "plan_id"),
            PLAN_SCORES.name: PLAN_SCORES.frame(scores).sort("plan_id"),
            DECISIONS.name: DECISIONS.frame([decision]),
        }

    def _regret(self, scored: Scored) -> Floats:
        lost = self._best - scored.worth
        return np.where(lost <= _SAME * np.abs(self._best), 0.0, lost)

    def _summary(self, scored: Scored) -> Row:
        rows, worth, weights = scored.rows, scored.worth, self._weights
        infeasible, regret = (rows["status"] == "infeasible").to_numpy(), self._regret(scored)
        gain = mean(rows["gain"].to_numpy(), weights)
        row = {
            "scenario_id": scored.plan.scenario_id,
            "plan_id": scored.plan.id,
            "plan_name": scored.plan.name,
            "infeasible_scenarios": int(infeasible.sum()),
            "infeasible_weight": float(weights[infeasible].sum()),
            "failed_scenarios": int((rows["status"] == "failed").sum()),
            "expected_worth": mean(worth, weights),
            "cvar": cvar(worth, weights, self._settings.cvar_tail),
            "worst_worth": float(worth.min()),
            "expected_regret": mean(regret, weights),
            "worst_regret": float(regret.max()),
            "worst_scenario_id": int(self._study.ids[regret.argmax()]),  # NaN counts as largest
            "expected_gain": gain,
            "expected_outlay": mean(rows["total_outlay"].to_numpy(), weights),
        }
        if not np.isnan(gain):
            gained = Cash(*(scored.cash[name].to_numpy()[None] for name in Cash._fields))
            per_year = self._study.case.settings.calendar.periods_per_year
            row["rate_of_return"] = rate_of_return(gained, per_year).item()
            row["payback_years"] = payback_years(gained, per_year).item()
        return row

    def _pick(self, scores: list[Row], column: str, sign: int) -> int | None:
        """Among equals, the one that fails least often, then the cheapest, then the first."""
        known = [row for row in scores if not np.isnan(row[column])]
        top = max((sign * row[column] for row in known), default=0)
        noise = _SAME * np.abs(self._best).max()
        equals = [row for row in known if sign * row[column] >= top - noise]
        order = ("infeasible_scenarios", "expected_outlay", "plan_id")
        equals.sort(key=lambda row: [float(f"{row[name]:.9g}") for name in order])
        return equals[0]["plan_id"] if equals else None

    def _decision(self) -> Row:
        study, settings, weights = self._study, self._settings, self._weights
        overrides = study.case.scenarios[int(study.ids[0])].overrides
        row: Row = {
            "measure": GOALS[overrides.get("objective", study.case.settings.plan.objective)][0],
            "scenarios": len(study.ids),
            "scenarios_left_out": int((~study.has_plan).sum()),
            "weight_left_out": float(study.chance[~study.has_plan].sum()),
            "perfect_information_worth": mean(self._best, weights),
            "commit_through": settings.commit_through,
            "cvar_weight": settings.cvar_weight,
            "cvar_tail": settings.cvar_tail,
            "note": " ".join(self._notes()) or None,
        }
        if found := self._two_stage:
            row["stochastic_status"], row["stochastic_scenarios"] = found.status, found.scenarios
            row["stochastic_gap"] = found.gap
        if found and (own := found.scored):
            row["stochastic_plan_id"], row["stochastic_worth"] = (
                own.plan.id,
                mean(own.worth, weights),
            )
            row["value_of_perfect_information"] = self._lead(self._best, own.worth)
            if usual := self._of_kind("mean_value"):
                row["mean_value_worth"] = mean(usual.worth, weights)
                row["value_of_stochastic_solution"] = self._lead(own.worth, usual.worth)
        return row

    def _lead(self, ahead: Floats, behind: Floats) -> float:
        first, second = (mixed(worth, self._weights, self._settings) for worth in (ahead, behind))
        return 0.0 if abs(first - second) <= 10 * _SAME * abs(first) else first - second

    def _of_kind(self, kind: str) -> Scored | None:
        return next((each for each in self._scored if each.plan.kind == kind), None)

    def _notes(self) -> Iterator[str]:
        study, found = self._study, self._two_stage
        if left_out := int((~study.has_plan).sum()):
            chance = study.chance[~study.has_plan].sum()
            which = f"{count(left_out, 'scenario')} with no plan at all"
            yield f"Left out of every figure: {which}, with a chance of {chance:.1%}."
        if not self._weights.any():
            yield "No scenario that has a plan has any weight, so nothing is expected."
        if study.mixes_horizons:
            yield "The scenarios' horizons differ, so their worths cover different spans."
        if (study.status == "feasible").any():
            yield "Some scenarios' searches stopped early, so regrets may be understated."
        if (nothing := self._of_kind("nothing")) and np.isnan(nothing.worth).any():
            where = count(int(np.isnan(nothing.worth).sum()), "scenario")
            yield f"Building nothing fails in {where}, where no gain over it can be given."
        if not found:
            return
        if found.status in _STOCHASTIC_NOTES:
            yield _STOCHASTIC_NOTES[found.status].format(count(found.scenarios, "scenario"))
        if found.scored and not (usual := self._of_kind("mean_value")):
            yield "The mean inputs have no plan to compare the stochastic plan with."
        elif found.scored and usual and np.isnan(mean(usual.worth, self._weights)):
            yield "The mean-value plan fails in some scenarios, so the gain on it has no figure."


_STOCHASTIC_NOTES = {
    "feasible": "The search for the stochastic plan stopped early, so a better one may exist.",
    "sampled": "The stochastic plan was chosen on {} and scored on all, so a better one may "
    "exist; stochastic_scenarios sets how many.",
    "approximate": "The stochastic plan was chosen with each scenario's learning held as in its "
    "own best plan, so a better one may exist.",
    "infeasible": "No early builds hold in every scenario, so there is no stochastic plan; "
    "lower commit_through, or ease the limits.",
    "failed": "The solver found no stochastic plan; raise time_limit, or lower "
    "stochastic_scenarios.",
}
