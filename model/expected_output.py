"""Finds the output that learning is reckoned along, by successive linearisation.

It starts from all that is wanted. Each pass solves with the factors of the last pass's plan.
"""

import numpy as np

from .arrays import Floats, widened
from .explosion import wanted
from .formulation.demand import MADE
from .inputs import Inputs
from .learning import learners, true_factor
from .reduction import Reduction
from .solver.engine import SolverFailed
from .solver.program import Plans
from .solver.stages import Stages

_MOST_PASSES = 4
_SETTLED = 1e-4  # the largest change in a factor that is not worth another pass


def with_expected_output(inputs: Inputs) -> Inputs:
    """Each scenario settles by itself, so it does not matter which others are solved with it."""
    if not learners(inputs).any():
        return inputs
    output = widened(wanted(inputs), inputs.count)
    inputs = Inputs(inputs.structure, inputs.overrides, output)
    reduction, moving = Reduction(inputs), np.arange(inputs.count)
    for _ in range(_MOST_PASSES):
        some = inputs.subset(moving)
        made = _output(reduction, some, output[moving])
        change = np.abs(true_factor(some, made) - true_factor(some, output[moving]))
        moves = change.max(axis=(1, 2)) > _SETTLED
        moving = moving[moves]
        output[moving] = made[moves]
        if not len(moving):
            break
    return inputs


def _output(reduction: Reduction, inputs: Inputs, expected: Floats) -> Floats:
    """A scenario with no plan keeps what was expected; the solve that counts will say why."""

    def attempt() -> tuple[Floats, list[Plans]]:
        scaled, solved = reduction.scaled(inputs), {}
        stages = Stages(scaled, inputs)
        for number in range(inputs.count):
            try:
                outcome = stages.solve(number)
            except SolverFailed:
                stages = Stages(scaled, inputs)
                continue
            if outcome.status in ("optimal", "feasible"):
                solved[number] = outcome.plan.values
        made = expected.copy()
        if not solved:
            return made, []
        plans = scaled.plans(inputs.subset(list(solved)), list(solved.values()))
        made[list(solved)] = plans.variable(MADE, inputs.tree.firm.tolist())
        return made, [plans]

    return reduction.settle(attempt)
