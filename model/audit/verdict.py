"""Collects how far each plan breaks each rule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...schemas.inputs import INPUT_TABLES
from ..arrays import Flags, Floats, Ints
from .facts import Facts

#: The largest breach that passes, as a share of the amounts that it is measured against.
TOLERANCE = 1e-6
_MOST_LISTED = 50

#: An input table and some of its rows, or None for the firm as a whole.
About = tuple[str, Ints] | None


class Breach(NamedTuple):
    name: str
    item: str | None
    labor_class: str | None
    option: str | None
    period: int  # the first in which it is broken
    amount: float  # the most by which it is
    share: float


class Verdict:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        #: By scenario.
        self.worst = np.zeros(facts.count)
        self._found: list[tuple[str, About, Floats, Floats]] = []

    @property
    def passed(self) -> Flags:
        return self.worst <= TOLERANCE

    def at_most(
        self,
        name: str,
        about: About,
        value: Floats,
        limit: Floats | float,
        scale: Floats | float = 0,
    ) -> None:
        """`scale` is the size of the terms that the two sides were added up from."""
        excess = np.where(value == limit, 0.0, value - limit)
        if (excess <= 0).all():
            return
        excess = np.where(np.isnan(excess), np.inf, excess)
        size = np.maximum(np.maximum(size_of(value), size_of(limit + 0 * excess[:, :, :1])), scale)
        share = np.minimum(np.maximum(excess, 0) / np.maximum(size, 1e-300), 1)
        self.worst = np.maximum(self.worst, share.max(axis=(0, 2)))
        if share.max() > TOLERANCE:
            self._found.append((name, about, excess, share))

    def equal(
        self,
        name: str,
        about: About,
        value: Floats,
        other: Floats | float,
        scale: Floats | float = 0,
    ) -> None:
        gap = np.where(value == other, 0.0, np.abs(value - other))
        if gap.any():
            self.at_most(name, about, gap, 0, np.maximum(size_of(value), scale))

    def breaches(self) -> Iterator[tuple[int, Breach]]:
        """Each scenario's worst, worst first."""
        for scenario in np.flatnonzero(~self.passed).tolist():
            found: dict[tuple[str | None, ...], Breach] = {}
            for name, about, excess, share in self._found:
                n = min(scenario, share.shape[1] - 1)
                worst = share[:, n].max(axis=1)
                for row in np.argsort(-worst)[: min(_MOST_LISTED, (worst > TOLERANCE).sum())]:
                    first = int((share[row, n] > TOLERANCE).argmax()) if share.shape[2] > 1 else -1
                    keys = self._keys(about, row)
                    breach = Breach(name, *keys, first, excess[row, n].max(), worst[row])
                    found.setdefault((name, *keys), breach)
            ranked = sorted(found.values(), key=lambda breach: -breach.share)
            yield from ((scenario, breach) for breach in ranked[:_MOST_LISTED])

    def _keys(self, about: About, row: int) -> tuple[str | None, str | None, str | None]:
        if about is None:
            return None, None, None
        table, rows = about
        key = ("resource",) if table == "holders" else INPUT_TABLES[table].key
        item, *rest = self._facts.tables[table].select(key).row(int(rows[row]))
        more = " ".join(rest) or None
        return (item, more, None) if table == "labor" else (item, None, more)


def size_of(*paths: Floats) -> Floats:
    """By row and scenario, the largest finite amount in any period."""
    sizes = (
        np.abs(path).max(axis=2, keepdims=True, where=np.isfinite(path), initial=0)
        for path in paths
    )
    largest: Floats = np.max(np.broadcast_arrays(*sizes), axis=0)
    return largest
