"""The product tree as arrays. An item is its row in `items`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse

from .arrays import Flags, Floats, Ints, shifted


@dataclass(frozen=True)
class Swaps:
    """The rows of `substitutions`, with the quantities that one swapped parent moves."""

    parent: Ints
    component: Ints
    substitute: Ints
    saved: Floats
    taken: Floats


class Tree:
    def __init__(self, tables: Mapping[str, pl.DataFrame], horizon: int) -> None:
        items, bom = tables["items"], tables["bom"]
        self.names: list[str] = items["item"].to_list()
        self._ids = pl.Enum(self.names)
        self.size = len(self.names)
        self.is_firm: Flags = items["firm"].to_numpy()
        self.firm: Ints = np.flatnonzero(self.is_firm)
        self.delay: Ints = items["delay"].to_numpy()
        #: With the delay.
        self.lead_time: Ints = items["lead_time"].to_numpy() + self.delay
        self.horizon = horizon

        arcs = self.rows_of(bom["parent"]), self.rows_of(bom["component"])
        #: Units of each component (column) that each parent (row) draws, losses included.
        self.bill = self._matrix((bom["quantity"] / bom["yield"]).to_numpy(), *arcs)
        swaps = tables["substitutions"].join(
            bom, on=["parent", "component"], how="left", maintain_order="left"
        )
        self.swaps = Swaps(
            self.rows_of(swaps["parent"]),
            self.rows_of(swaps["component"]),
            self.rows_of(swaps["substitute"]),
            (swaps["quantity"] / swaps["yield"]).to_numpy(),
            (swaps["quantity"] * swaps["ratio"]).to_numpy(),
        )
        #: The same, with every substitute counted as if it were used.
        self.links = self.bill + self._matrix(
            self.swaps.taken, self.swaps.parent, self.swaps.substitute
        )
        self.tiers = self._tiers()
        #: How many periods outside items exist in: 0 to N + R.
        self.periods = horizon + self._lead_above_firm() + 1
        self.end: Ints = np.where(self.is_firm, horizon, self.periods - 1)

    def rows_of(self, names: pl.Series) -> Ints:
        return names.cast(self._ids).to_physical().to_numpy().astype(np.int64)

    @cached_property
    def depth(self) -> Ints:
        depth = np.zeros(self.size, dtype=np.int64)
        for level, tier in enumerate(self.tiers):
            depth[tier] = level
        return depth

    def above(self, items: Flags) -> Flags:
        """These items and all that are made of them."""
        return np.isfinite(self.steps(items, self.links))

    def below(self, items: Flags) -> Flags:
        """These items and all that go into them."""
        return np.isfinite(self.steps(items, self.links.T))

    def steps(self, start: Flags, arcs: sparse.sparray) -> Floats:
        """The fewest arcs from each item to one of `start`; infinite if there is no path."""
        steps, front, taken = np.full(self.size, np.inf), start, 0
        while front.any():
            steps[front] = taken
            front = (arcs @ front.astype(float) > 0) & np.isinf(steps)
            taken += 1
        return steps

    @cached_property
    def reaches_firm(self) -> Flags:
        """By item and period, whether a need draws on the firm within its horizon."""
        reaches = np.zeros((self.size, self.periods))
        reaches[self.firm, : self.horizon + 1] = 1
        for tier in reversed(self.tiers):
            for lead_time, items in self.by_lead_time(tier[~self.is_firm[tier]]):
                reaches[items] = shifted(self.links[items] @ reaches, lead_time) > 0
        return reaches > 0

    def by_lead_time(self, items: Ints) -> list[tuple[int, Ints]]:
        lead_times = self.lead_time[items]
        return [(int(lead), items[lead_times == lead]) for lead in np.unique(lead_times)]

    def _matrix(self, quantity: Floats, parent: Ints, component: Ints) -> sparse.csr_array:
        matrix = sparse.csr_array((quantity, (parent, component)), shape=(self.size, self.size))
        matrix.eliminate_zeros()
        return matrix

    def _tiers(self) -> list[Ints]:
        """Items in groups, each item after all of its parents."""
        waiting = np.bincount(self.links.indices, minlength=self.size)
        tiers, tier = [], np.flatnonzero(waiting == 0)
        while len(tier):
            tiers.append(tier)
            components, arcs = np.unique(self.links[tier].indices, return_counts=True)
            waiting[components] -= arcs
            tier = components[waiting[components] == 0].astype(np.int64)
        return tiers

    def _lead_above_firm(self) -> int:
        above = np.zeros(self.size, dtype=np.int64)
        for tier in self.tiers:
            parents = tier[~self.is_firm[tier]]
            arcs = self.links[parents]
            chain = (above + self.lead_time)[parents]
            np.maximum.at(above, arcs.indices, np.repeat(chain, np.diff(arcs.indptr)))
        return int(above[self.firm].max())
