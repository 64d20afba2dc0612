"""Rate of return and payback of the cash that a plan gains over building nothing."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_NOISE = 1e-9
# Growth over a year, as a logarithm: from a loss of 99% to a gain of 100,000%, densest near zero.
_GAINS, _LOSSES = (end * np.linspace(0, 1, 121) ** 2 for end in (np.log(1001), np.log(0.01)))
_HALVINGS = 45


class Cash(NamedTuple):
    """By row and period, not discounted."""

    flow: Floats
    residual: Floats  # zero except at the horizon
    outlay: Floats

    def less(self, other: "Cash") -> "Cash":
        """Without the rounding error of two large figures that are the same."""
        differences = []
        for mine, theirs in zip(self, other, strict=True):
            size = np.maximum(np.abs(mine), np.abs(theirs)).max(axis=1, keepdims=True)
            differences.append(np.where(np.abs(mine - theirs) <= _NOISE * size, 0, mine - theirs))
        return Cash(*differences)


def payback_years(gained: Cash, periods_per_year: int) -> Floats:
    """In whole periods. NaN if nothing is spent, or it is not back by the horizon."""
    total = np.cumsum(gained.flow, axis=1)
    behind = total < -_NOISE * np.abs(gained.flow).max(axis=1, keepdims=True)
    level_from = (behind * np.arange(1, total.shape[1] + 1)).max(axis=1)
    spends = gained.outlay > 0
    periods = np.maximum(level_from - spends.argmax(axis=1), 0)
    is_known = spends.any(axis=1) & ~behind[:, -1] & np.isfinite(total[:, -1])
    return np.where(is_known, periods / periods_per_year, np.nan)


def rate_of_return(gained: Cash, periods_per_year: int) -> Floats:
    """The rate nearest zero at which the gain turns to a loss as the rate rises, else NaN."""
    flows = gained.flow + gained.residual
    years = np.arange(flows.shape[1]) / periods_per_year

    def discount(growth: Floats) -> Floats:
        # Only the sign of the worth matters, so each row is scaled to keep it from overflowing.
        exponents = -np.outer(growth, years)
        factors: Floats = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        return factors

    gains = flows.sum(axis=1) >= 0
    at_gains, at_losses = (flows @ discount(grid).T for grid in (_GAINS, _LOSSES))
    turned = np.where(gains[:, None], at_gains < 0, at_losses > 0)
    # A loss that turns to a gain as the rate rises is a loan taken, and has no return.
    is_loan = ~gains & (at_gains > 0).any(axis=1)
    is_known = turned.any(axis=1) & ~is_loan & (gained.outlay > 0).any(axis=1)
    step = np.maximum(turned.argmax(axis=1), 1)
    low = np.where(gains, _GAINS[step - 1], _LOSSES[step])
    high = np.where(gains, _GAINS[step], _LOSSES[step - 1])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_gain = (flows * discount(middle)).sum(axis=1) >= 0
        low, high = np.where(is_gain, middle, low), np.where(is_gain, high, middle)
    return np.where(is_known, periods_per_year * np.expm1(low / periods_per_year), np.nan)
