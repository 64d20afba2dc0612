"""Scores plans in a batch of scenarios: the builds are held, and all else is re-optimised."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from ...schemas.case import Case
from ..arrays import Floats, Ints
from ..formulation.demand import MADE
from ..formulation.finance import OUTLAY, RESIDUAL
from ..learning import true_factor
from ..solver.engine import SolverFailed
from ..solver.linear import LinearProgram
from ..solver.program import Plans
from ..solver.stages import Outcome, Stages
from .builds import Builds, Plan
from .jobs import Frames
from .returns import Cash, payback_years, rate_of_return
from .workbench import Endless, Workbench

_SAME = 1e-9
_MOST_PASSES = 5
_SETTLED = 1e-4  # a change in a learning factor that is not worth another pass


class Score(NamedTuple):
    """By scenario. NaN where the plan cannot be carried out."""

    status: list[str]
    worth: Floats
    cash: Cash
    made: Floats
    dropped: int


def score_batch(plans: Sequence[Plan], weights: Floats, case: Case, ids: Ints) -> Frames:
    """Rows of `regrets`, and of `cash`: the cash that each plan gains, weighted and summed."""
    bench = Workbench(case, ids)
    per_year = case.settings.calendar.periods_per_year
    nothing = _score(bench, {}, None)
    # A lean scenario's stored worth is what is left once stock is cut, and so is not the best.
    best = _score(bench, {}, 0).worth if bench.is_lean else np.full(len(ids), np.nan)
    regrets, cash = [], []
    for plan in plans:
        is_nothing = not plan.builds and plan.adapts_from is None
        score = nothing if is_nothing else _score(bench, plan.builds, plan.adapts_from)
        gained, gain = score.cash.less(nothing.cash), score.worth - nothing.worth
        columns = {
            "scenario_id": ids,
            "plan_id": np.full(len(ids), plan.id),
            "status": score.status,
            "worth": score.worth,
            "best_worth": best,
            "gain": np.where(np.abs(gain) <= _SAME * np.abs(score.worth), 0.0, gain),
            "total_outlay": score.cash.outlay.sum(axis=1),
            "rate_of_return": rate_of_return(gained, per_year),
            "payback_years": payback_years(gained, per_year),
            "builds_dropped": np.full(len(ids), score.dropped),
        }
        regrets.append(pl.DataFrame(columns))
        counts = weights > 0
        sums = {name: weights[counts] @ part[counts] for name, part in gained._asdict().items()}
        periods = np.arange(gained.flow.shape[1])
        cash.append(pl.DataFrame({"plan_id": 0 * periods + plan.id, "period": periods, **sums}))
    return {"regrets": pl.concat(regrets), "cash": pl.concat(cash)}


def _score(bench: Workbench, builds: Builds, adapts_from: int | None) -> Score:
    """Each plan learns along its own output: one that makes less must not get another's costs."""
    attempt = partial(_attempt, bench, builds, adapts_from)
    if (output := bench.own_output) is None:
        return bench.settle(attempt)
    for _ in range(_MOST_PASSES):
        bench.expect(output)
        score = bench.settle(attempt)
        made = np.where(np.isnan(score.made), output, score.made)
        change = np.abs(true_factor(bench.inputs, made) - true_factor(bench.inputs, output))
        moves = change.max(axis=(1, 2), keepdims=True) > _SETTLED
        if not moves.any():
            break
        output = np.where(moves, made, output)
    return score


def _attempt(
    bench: Workbench, builds: Builds, adapts_from: int | None
) -> tuple[Score, list[Plans]]:
    count, held = bench.inputs.count, bench.columns.held(builds, adapts_from)
    dropped = _dropped(bench, builds)
    status, solved, values = ["infeasible"] * count, [], []
    stages = bench.stages(held)
    for number in range(count if dropped is not None else 0):
        program = held.on(bench.scaled.linear_program(number))
        if program is None:
            continue
        outcome = _solved(stages, number, program)
        if outcome is None:
            stages = bench.stages(held)
            outcome = _solved(bench.stages(held, careful=True), number, program)
        if outcome and outcome.status == "unbounded" and not bench.is_whole:
            raise Endless
        status[number] = outcome.status if outcome and outcome.status != "unbounded" else "failed"
        if outcome and outcome.status in ("optimal", "feasible"):
            solved.append(number)
            values.append(outcome.plan.values)

    witnesses, periods = bench.plans(solved, values), bench.columns.horizon + 1
    worth = np.full(count, np.nan)
    cash = Cash(*np.full((3, count, periods), np.nan))
    tree = bench.inputs.tree
    made = np.full((count, len(tree.firm), tree.periods), np.nan)
    for plans in witnesses:
        made[solved] = plans.variable(MADE, tree.firm.tolist())
        worth[solved] = plans.figure(bench.measure).sum(axis=(1, 2))
        cash.flow[solved] = plans.figure("net_flow")[:, 0, :periods]
        cash.outlay[solved] = plans.variable(OUTLAY)[:, 0, :periods]
        cash.residual[solved] = 0
        cash.residual[solved, -1] = plans.variable(RESIDUAL)[:, 0, -1]
    return Score(status, worth, cash, made, dropped or 0), witnesses


def _solved(stages: Stages, number: int, program: LinearProgram) -> Outcome | None:
    try:
        return stages.solve(number, program)
    except SolverFailed:
        return None


def _dropped(bench: Workbench, builds: Builds) -> int | None:
    """How many builds the firm would not start here. None if the plan cannot be carried out.

    No build may end after the horizon. The firm sees that in time only for a build that starts
    after `commit_through`.
    """
    structure, horizon = bench.inputs.structure, bench.columns.horizon
    options = structure.tables["expansions"].select("resource", "option").rows()
    build_time = dict(zip(options, structure.wholes("expansions", "build_time"), strict=True))
    missing = bench.columns.missing(builds)
    known_from = min(structure.settings.decide.commit_through, horizon) + 1
    for resource, option, period in missing:
        if period < known_from or period + build_time[resource, option] <= horizon:
            return None
    return len(missing)
