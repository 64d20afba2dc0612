"""Carries needs down the product tree by arithmetic, one tier at a time.

Arrays here run by item, scenario and period.
"""

import numpy as np
from scipy import sparse

from . import paths
from .arrays import Flags, Floats, Ints, shifted
from .inputs import Inputs
from .tree import Tree


class Draw:
    """What some parents take from their components."""

    def __init__(self, tree: Tree, parents: Ints, among: Flags) -> None:
        bill = tree.bill[parents]
        self.parents = parents
        components = np.unique(bill.indices)
        self.components = components[among[components]]
        self._bill = sparse.csr_array(bill[:, self.components].T)

    def add(self, need: Floats, driver: Floats) -> None:
        if len(self.components):
            drawn = self._bill @ driver.reshape(len(driver), -1)
            need[self.components] += drawn.reshape(-1, *driver.shape[1:])


class Explosion:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        everything = np.ones(tree.size, dtype=bool)
        self._firm = Draw(tree, tree.firm, everything)
        has_parts = np.diff(tree.bill.indptr) > 0
        self._outside = [
            (lead_time, Draw(tree, items, everything))
            for tier in tree.tiers
            for lead_time, items in tree.by_lead_time(tier[~tree.is_firm[tier] & has_parts[tier]])
        ]

    def outside_need(self, direct: Floats, firm_driver: Floats) -> Floats:
        """The outside items' need. `direct` is what is served and swapped, and is overwritten."""
        self._firm.add(direct, firm_driver)
        for lead_time, draw in self._outside:
            draw.add(direct, shifted(direct[draw.parents], -lead_time))
        return direct


def wanted(inputs: Inputs) -> Floats:
    """The firm's need by scenario, item and period, if all demand were served just in time."""
    tree = inputs.tree
    demand, share = paths.demand(inputs), paths.market_share(inputs)
    relevant = tree.above(tree.is_firm)
    shape = tree.size, max(len(demand), len(share)), tree.periods
    market, inside = np.zeros(shape), np.zeros(shape)
    market[inputs.structure.demand_rows[0]] = demand.swapaxes(0, 1)
    share = share.swapaxes(0, 1) * (np.arange(tree.periods) <= tree.horizon)

    def firm_need(items: Ints) -> Floats:
        need: Floats = share[tree.firm.searchsorted(items)] * market[items] + inside[items]
        return need

    for tier in tree.tiers:
        for lead_time, items in tree.by_lead_time(tier[relevant[tier]]):
            own, outside = items[tree.is_firm[items]], items[~tree.is_firm[items]]
            if len(own):
                Draw(tree, own, tree.is_firm).add(inside, shifted(firm_need(own), -lead_time))
                Draw(tree, own, ~tree.is_firm).add(market, shifted(firm_need(own), -lead_time))
            if len(outside):
                Draw(tree, outside, relevant).add(market, shifted(market[outside], -lead_time))
    return firm_need(tree.firm).swapaxes(0, 1)
