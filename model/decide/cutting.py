"""Carries early builds that are best for a sample on to the best for all scenarios.

A scenario's worth is concave in the early builds, so a value and its slope bound it from above
everywhere. Each round asks every scenario for one, and moves to the best sizes under all bounds so
far, within a box around the best sizes yet. This is the L-shaped method with a trust region.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from ...schemas.decisions import Decide
from ..arrays import Floats
from ..solver.engine import Engine, Vertex
from ..solver.linear import LinearProgram
from .risk import mixed, tail_weights

_CLOSE_ENOUGH = 1e-8
_MOST_ROUNDS = 40
_MOST_GROUPS = 100
_FIRST_REACH, _WIDEST_REACH = 0.05, 1e9  # of the box, in typical sizes


class Refined(NamedTuple):
    status: str  # optimal, feasible, infeasible, or failed if no sizes were found that hold
    sizes: Floats
    gap: float = np.nan


def refine(
    slopes: Callable[[Floats], pl.DataFrame | None],
    sizes: Floats,
    typical: Floats,
    weights: Floats,
    settings: Decide,
) -> Refined:
    """`slopes` gives the rows of `slopes_at` in the order of `weights`, or None if it failed."""
    master = _Master(sizes, typical, weights, settings)
    best, best_score, reach, gap = sizes, -np.inf, _FIRST_REACH, np.inf
    for _ in range(_MOST_ROUNDS):
        if (rows := slopes(sizes)) is None:
            break
        score = master.learn(sizes, rows)
        if score > best_score:
            # A step that paid and ran into the box asks for a larger one.
            reach *= 2 if (np.abs(sizes - best) >= 0.99 * reach * typical).any() else 1
            best, best_score = sizes, score
        bound, _ = master.best_within(best, np.inf)
        if bound == best_score == -np.inf:
            return Refined("infeasible", best)
        worth_a_round = -np.inf
        if best_score > -np.inf:
            size = max(abs(best_score), master.money)
            gap, worth_a_round = (
                max(bound - best_score, 0) / size,
                best_score + _CLOSE_ENOUGH * size,
            )
        if bound <= worth_a_round:
            return Refined("optimal", best, gap)
        tried = sizes
        promise, sizes = master.best_within(best, reach)
        while promise <= worth_a_round and reach < _WIDEST_REACH:
            reach *= 4
            promise, sizes = master.best_within(best, reach)
        if np.array_equal(sizes, tried):
            break
    return Refined("feasible" if best_score > -np.inf else "failed", best, gap)


class _Master:
    """Its columns are the sizes, as moves from the first, then a bound for each part of the score.

    The parts are the expected worth of each group of scenarios, and CVaR. They are counted from
    the first worth seen, since the solver's tolerances would swallow small gains on a large sum.
    """

    def __init__(self, first: Floats, typical: Floats, weights: Floats, settings: Decide) -> None:
        self._first, self._typical = first, typical
        self._weights, self._settings = weights, settings
        self._parts = min(len(weights), _MOST_GROUPS) + 1
        self._rows: list[sparse.csr_array] = []
        self._lower: list[Floats] = []
        self._origin: Floats | None = None
        self.money = 1.0

    def learn(self, sizes: Floats, rows: pl.DataFrame) -> float:
        """The score of these sizes: minus infinity if some scenario cannot carry them out."""
        holds, value = rows["holds"].to_numpy(), rows["value"].to_numpy()
        slope = rows["slope"].to_numpy() * self._typical
        at_first = value + slope @ ((self._first - sizes) / self._typical)
        if not holds.all():
            length = np.maximum(np.abs(slope[~holds]).max(axis=1), 1e-9) / 1e3
            cuts = np.unique(np.c_[slope[~holds], at_first[~holds]] / length[:, None], axis=0)
            self._add(cuts[:, :-1], sparse.csr_array((len(cuts), self._parts)), -cuts[:, -1])
            return -np.inf
        if self._origin is None:
            rank = np.argsort(np.argsort(value, kind="stable"))
            self._group = rank * (self._parts - 1) // len(value)
        shares = self._shares(value)
        if self._origin is None:
            self._origin = shares @ value
            self.money = 1e-4 * max(np.abs(value).max(), np.abs(slope).max()) or 1.0
        lower = (self._origin - shares @ at_first) / self.money
        self._add(shares @ slope / self.money, -sparse.eye_array(self._parts), lower)
        return mixed(value, self._weights, self._settings)

    def best_within(self, centre: Floats, reach: float) -> tuple[float, Floats]:
        """The highest score that the bounds allow in a box, and the sizes that have it."""
        count, middle = len(centre), (centre - self._first) / self._typical
        lowest, lower = -self._first / self._typical, np.concatenate(self._lower)
        free = np.full(self._parts, np.inf if self._origin is not None else 0.0)
        program = LinearProgram.of(
            sparse.vstack(self._rows),
            np.append(np.zeros(count), np.ones(self._parts)),
            np.concatenate([np.maximum(middle - reach, lowest), -free, lower]),
            np.concatenate([middle + reach, free, np.full(len(lower), np.inf)]),
        )
        vertex: Vertex = Engine(careful=True).solve(program)
        if vertex.status != "optimal":
            return np.inf if vertex.status == "unbounded" else -np.inf, centre
        moves = vertex.values[:count]
        sizes = np.where(moves - lowest > 1e-9, self._first + moves * self._typical, 0.0)
        origin = 0 if self._origin is None else self._origin.sum()
        return origin + self.money * vertex.worth(program.goal), sizes

    def _shares(self, worth: Floats) -> sparse.csr_array:
        """By part and scenario: what its worth counts for."""
        weights, share, count = self._weights, self._settings.cvar_weight, len(worth)
        groups = sparse.csr_array(((1 - share) * weights, (self._group, np.arange(count))))
        tail = share * tail_weights(worth, weights, self._settings.cvar_tail)
        return sparse.csr_array(sparse.vstack([groups, sparse.csr_array(tail[None])]))

    def _add(self, on_sizes: Floats, on_parts: sparse.sparray, lower: Floats) -> None:
        self._rows.append(sparse.hstack([sparse.csr_array(on_sizes), on_parts], format="csr"))
        self._lower.append(lower)
