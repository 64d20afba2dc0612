"""Expected worth, CVaR, and their mix."""

import numpy as np

from ...schemas.decisions import Decide
from ..arrays import Floats


def tail_weights(worth: Floats, weights: Floats, tail: float) -> Floats:
    """The weights, adding up to 1, of the worst scenarios whose chance is `tail`."""
    order = np.argsort(worth, kind="stable")
    inside = np.zeros(len(worth))
    inside[order] = np.diff(np.minimum(np.cumsum(weights[order]), tail), prepend=0)
    return inside / tail


def mean(values: Floats, weights: Floats) -> float:
    """NaN if a scenario that has any chance has no value."""
    counts = weights > 0
    return float(values[counts] @ weights[counts]) if counts.any() else np.nan


def cvar(worth: Floats, weights: Floats, tail: float) -> float:
    if np.isnan(mean(worth, weights)):
        return np.nan
    return mean(worth, tail_weights(worth, weights, tail))


def mixed(worth: Floats, weights: Floats, settings: Decide) -> float:
    """What the stochastic plan maximises."""
    share = settings.cvar_weight
    return (1 - share) * mean(worth, weights) + share * cvar(worth, weights, settings.cvar_tail)
