"""The plain way and the floor. Each returns seconds a scenario, and the optimum of each."""

from time import perf_counter

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs

from capwright.model.batches import reduce_case
from capwright.model.formulation import formulate
from capwright.model.reduction import Reduction, limited_items
from capwright.model.rules import Shape
from capwright.model.solver.engine import new_highs, pass_program
from capwright.model.solver.linear import LinearProgram
from capwright.schemas.case import Case

Timing = tuple[float, dict[int, float]]


def sample(case: Case, count: int) -> list[int]:
    """Scenario ids, the same every time."""
    ids = np.random.default_rng(0).permutation(np.arange(1, len(case.scenarios)))
    return sorted(ids[:count].tolist())


def plain_way(case: Case, ids: list[int]) -> Timing:
    """Builds the Pyomo model unreduced and solves it cold. It neither ranges, audits nor stores."""
    optima, began = {}, perf_counter()
    for scenario_id in ids:
        overrides = case.scenarios[scenario_id].overrides
        inputs = Shape(case, overrides).inputs([overrides])
        model = formulate(inputs, limited_items(inputs)).build("present_worth")
        results = Highs().solve(model, rel_gap=case.settings.solver.mip_gap)
        optima[scenario_id] = results.incumbent_objective
    return (perf_counter() - began) / len(ids), optima


def floor(case: Case) -> Timing:
    """Only HiGHS is timed: taking each scenario's changes, solving warm, and ranging.

    The programs and their differences are worked out beforehand, and nothing is read out.
    """
    seconds, optima = 0.0, {}
    for batch in reduce_case(case):
        ids = batch.scenario_ids.tolist()
        overrides = [case.scenarios[scenario_id].overrides for scenario_id in ids]
        inputs = Shape(case, overrides[0]).inputs(overrides)
        reduction = Reduction(inputs)
        reduction.probe()
        scaled, highs = reduction.scaled(inputs), new_highs()
        programs = [scaled.linear_program(n) for n in range(len(ids))]
        pass_program(highs, programs[0])
        for scenario_id, old, new in zip(ids, programs[:1] + programs, programs, strict=False):
            calls = _changes(old, new)
            began = perf_counter()
            for name, arguments in calls:
                getattr(highs, name)(*arguments)
            highs.run()
            highs.getRanging()
            seconds += perf_counter() - began
            optima[scenario_id] = -highs.getObjectiveValue() * scaled.goal_unit[scaled.first_goal]
    return seconds / len(optima), optima


def _changes(old: LinearProgram, new: LinearProgram) -> list[tuple[str, tuple[object, ...]]]:
    pattern, width = new.pattern, new.pattern.column_count
    calls: list[tuple[str, tuple[object, ...]]] = [
        ("changeCoeff", (int(pattern.rows[n]), int(pattern.columns[n]), float(new.entries[n])))
        for n in np.flatnonzero(old.entries != new.entries)
    ]
    if len(at := np.flatnonzero(old.goal != new.goal)):
        calls.append(("changeColsCost", (len(at), at, -new.goal[at])))
    moved = np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper))
    for name, at, first in (
        ("changeColsBounds", moved[moved < width], 0),
        ("changeRowsBounds", moved[moved >= width], width),
    ):
        if len(at):
            calls.append((name, (len(at), at - first, new.lower[at], new.upper[at])))
    return calls
