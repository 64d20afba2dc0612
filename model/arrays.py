"""Array types and small operations that the model shares.

Numbers that can differ between scenarios have the scenario as their first axis. That axis has
length 1 when they all agree.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def times(amount: Floats, factor: Floats) -> Floats:
    """A product in which none of an unlimited amount is nothing."""
    with np.errstate(invalid="ignore"):
        product = amount * factor
    return np.where(np.isnan(product), 0.0, product)


def per(amount: Floats, use: Floats) -> Floats:
    """How many uses an amount allows: unlimited if a use takes nothing."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(use > 0, amount / use, np.inf)


def somewhere(values: Floats | Flags, axis: int = 0) -> Flags:
    """Where anything along an axis is not zero: by default, in some scenario."""
    return np.asarray(values.any(axis=axis))


def shifted(path: Floats, periods: int) -> Floats:
    """A path moved later in time (earlier, if negative), with zero in the gap."""
    moved = np.zeros_like(path)
    kept = path.shape[-1] - abs(periods)
    if kept > 0 and periods >= 0:
        moved[..., periods:] = path[..., :kept]
    elif kept > 0:
        moved[..., :kept] = path[..., -periods:]
    return moved


def widened(values: Floats, scenarios: int) -> Floats:
    """A writable copy with at least so many scenarios."""
    return np.repeat(values, scenarios, axis=0) if len(values) < scenarios else values.copy()


def positions(wanted: Ints, among: Ints, size: int) -> Ints:
    """Where each wanted index stands in `among`, or -1."""
    place = np.full(size, -1)
    place[among] = np.arange(len(among))
    return place[wanted]
