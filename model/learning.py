"""The learning curve, by scenario, item of the firm and period.

The unit made after X others takes `(X / cumulative_output) ^ log2(learning_curve)` times the
hours and unit cost that the inputs give. That is not linear in output, so a plan is solved with
each period's factor fixed along an expected output (see `expected_output`).
"""

import numpy as np

from .arrays import Flags, Floats, somewhere
from .explosion import wanted
from .inputs import Inputs


def learners(inputs: Inputs) -> Flags:
    """Which of the firm's items learn in some scenario."""
    return somewhere(inputs.values("items", "learning_curve")[:, inputs.tree.firm] < 1)


def planned_factor(inputs: Inputs) -> Floats:
    if not learners(inputs).any():
        return np.ones((1, len(inputs.tree.firm), inputs.tree.periods))
    output = inputs.expected_output
    return true_factor(inputs, wanted(inputs) if output is None else output)


def experience(inputs: Inputs, made: Floats) -> Floats:
    """Units made by the end of each period."""
    before = inputs.values("items", "cumulative_output")[:, inputs.tree.firm, None]
    total: Floats = before + np.cumsum(made, axis=2)
    return total


def true_factor(inputs: Inputs, made: Floats) -> Floats:
    """The curve's average over each period's units."""
    firm = inputs.tree.firm
    slope = np.log2(inputs.values("items", "learning_curve")[:, firm, None])
    at_start = inputs.values("items", "cumulative_output")[:, firm, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        before = experience(inputs, made) - made
        growth = np.maximum(made / before, 1e-12)
        mean = np.expm1((slope + 1) * np.log1p(growth)) / ((slope + 1) * growth)
        return np.where(slope < 0, (before / at_start) ** slope * mean, 1.0)
