"""Which limit lost each unit of demand.

A limit that binds charges a rent, its dual, on every unit that draws on it. The cause of a loss
is the limit whose rent takes the most from the unit's margin. If there would be no margin even
without the rents, no limit is to blame: the unit is unprofitable.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import paths, prices
from ..arrays import Floats, Ints, shifted
from ..formulation.capacity import CAPACITY
from ..formulation.demand import SERVED, SOLD
from ..formulation.finance import CREDIT_LIMIT
from ..formulation.labor import LABOR
from ..formulation.outages import OUTAGE
from ..formulation.resources import SHARED_CAPACITY
from ..formulation.rivals import CEDED
from ..formulation.stock import BALANCE
from ..inputs import Inputs
from ..learning import planned_factor
from ..solver.sensitivity import Sensitivity
from .duals import Duals
from .plan import PlanTables


class Losses(NamedTuple):
    """An entry for each scenario, item and period with demand unserved, or ceded to rivals."""

    scenario: Ints
    item: Ints
    period: Ints
    units: Floats
    margin: Floats  # of a unit, after the rents
    is_ceded: Ints


class Rent(NamedTuple):
    """What a limit adds to the cost of a unit of an item."""

    block: int
    path: Floats  # by scenario, and the period in which the unit is needed
    earlier: int  # how long before that the limit binds


def losses(plan: PlanTables, basis: Sensitivity) -> Losses:
    index, firm = plan.plans.program.index, plan.tree.firm
    scenario, row, period = np.nonzero((plan.lost > 0) & plan.reaches_firm)
    margin = basis.duals[scenario, index(SERVED.name, plan.in_demand.tolist())[row, period]]
    units = plan.lost[scenario, row, period]
    unserved = Losses(scenario, plan.in_demand[row], period, units, margin, np.zeros_like(row))
    if not plan.inputs.settings.plan.rivals_cover:
        return unserved
    ceded = plan.plans.variable(CEDED, firm)
    scenario, row, period = np.nonzero(ceded > 0)
    to_sell, to_cede = (
        basis.duals[scenario, index(family.name, firm.tolist())[row, period]]
        for family in (SOLD, CEDED)
    )
    units = ceded[scenario, row, period]
    given_up = Losses(scenario, firm[row], period, units, to_sell - to_cede, np.ones_like(row))
    return Losses._make(np.concatenate(both) for both in zip(unserved, given_up, strict=True))


def causes(lost: Losses, duals: Duals) -> tuple[Ints, Ints]:
    """For each loss, a block of `duals.limits` and the period in which it binds; -1 if none."""
    total, largest = np.zeros((2, len(lost.item)))
    block, when = np.full((2, len(lost.item)), -1)
    for item, rents in _Rents(duals).by_item().items() if len(lost.item) else ():
        uses = _usage(duals.inputs, item)
        for lag in np.flatnonzero(uses.any(axis=(0, 1, 2, 3))):
            needed = np.maximum(lost.period - lag, 0)
            use = uses[
                lost.is_ceded, lost.item, lost.scenario % uses.shape[2], needed % uses.shape[3], lag
            ] * (lost.period >= lag)
            for rent in rents:
                taken = use * rent.path[lost.scenario, needed]
                total += taken
                more = taken > largest
                largest[more], block[more] = taken[more], rent.block
                when[more] = needed[more] - rent.earlier
    blameless = (lost.margin + total <= 1e-7 * total) | (lost.margin > 0)
    return np.where(blameless, -1, block), np.where(blameless, -1, when)


class _Rents:
    def __init__(self, duals: Duals) -> None:
        self._duals, self._inputs, self._tree = duals, duals.inputs, duals.inputs.tree

    def by_item(self) -> dict[int, list[Rent]]:
        limits, found = self._duals.limits, defaultdict(list)
        for block in np.unique(limits.block[self._duals.dual.any(axis=0)]).tolist():
            for item, path, earlier in self._of_block(block):
                if path.any():
                    found[item].append(Rent(block, path, earlier))
        return found

    def _of_block(self, block: int) -> Iterator[tuple[int, Floats, int]]:
        inputs, tree, limits = self._inputs, self._tree, self._duals.limits
        family, row = limits.blocks[block].family, limits.blocks[block].subject.row
        entries, dual = limits.block == block, np.zeros((inputs.count, tree.periods))
        dual[:, limits.periods[entries]] = self._duals.dual[:, entries]

        def when_started(item: int, rent: Floats) -> tuple[int, Floats, int]:
            return item, shifted(rent, tree.lead_time[item]), int(tree.lead_time[item])

        if family is CAPACITY:
            yield when_started(row, dual)
        elif family is SHARED_CAPACITY:
            items, usage = inputs.structure.items("routings"), inputs.values("routings", "usage")
            for routing in np.flatnonzero(inputs.structure.holders("routings") == row):
                yield when_started(int(items[routing]), dual * usage[:, [routing]])
        elif family is LABOR:
            item = int(inputs.structure.items("labor")[row])
            hours = inputs.values("labor", "hours_per_unit")[:, [row]]
            if tree.is_firm[item]:
                hours = hours * planned_factor(inputs)[:, tree.firm.searchsorted(item)]
            yield when_started(item, dual * hours)
        elif family is OUTAGE:
            yield row, dual, 0
        elif family is BALANCE:  # nothing new can arrive yet
            yield row, dual * (np.arange(tree.periods) < tree.lead_time[row]), 0
        elif family is CREDIT_LIMIT:  # a unit ties up money while it is being made
            for n, item in enumerate(tree.firm.tolist()):
                for wait in range(lead_time := int(tree.lead_time[item])):
                    rent = shifted(dual, -wait) * self._tied_up[:, n]
                    yield item, shifted(rent, lead_time), lead_time - wait

    @cached_property
    def _tied_up(self) -> Floats:
        """What a unit of each of the firm's items costs after tax, with the firm's parts in it."""
        inputs, tree = self._inputs, self._tree
        bill = tree.bill[tree.firm]
        parts = np.unique(bill.indices).astype(np.int64)
        bought = np.stack([bill[:, parts] @ each for each in prices.purchase_price(inputs, parts)])
        in_pool = inputs.structure.items("labor")[:, None] == tree.firm
        pay = (inputs.values("labor", "hours_per_unit") * inputs.values("labor", "wage")) @ in_pool
        pay = pay * (1 + inputs.values("items", "overhead_rate")[:, tree.firm])
        wages = prices.inflated(inputs, pay, "wage") * planned_factor(inputs)
        total = layer = prices.unit_cost(inputs) + bought + wages
        own_parts = bill[:, tree.firm].toarray()
        while (layer := own_parts @ layer).any():
            total = total + layer
        after_tax: Floats = total * (1 - inputs.setting("tax_rate"))[:, None, None]
        return after_tax


def _usage(inputs: Inputs, item: int) -> Floats:
    """Units of `item` drawn by a unit of each item's demand (0), or of its sales (1).

    Then by that item, scenario, the period in which `item` is needed, and how much earlier than
    the demand that is. The scenario and the period have length 1 where they make no difference.
    """
    tree = inputs.tree
    relevant = tree.above(np.arange(tree.size) == item)
    longest = sum(tree.lead_time[tier[relevant[tier]]].max(initial=0) for tier in tree.tiers)
    lags = int(min(tree.periods, longest + 1))
    # Where rivals cover, the market does not depend on the firm.
    share = paths.market_share(inputs).swapaxes(0, 1) * (not inputs.settings.plan.rivals_cover)
    if (share == share[:, :, :1]).all():
        share = share[:, :, :1]
    sold_in = np.minimum(np.arange(share.shape[2])[:, None] + np.arange(lags), share.shape[2] - 1)
    share = share[:, :, sold_in]
    uses = np.zeros((2, tree.size, *share.shape[1:]))
    per_demand, per_sale = uses

    def settle(items: Ints, drawn: Floats) -> None:
        per_demand[items] = per_sale[items] = drawn
        own = items[tree.is_firm[items]]
        per_demand[own] *= share[tree.firm.searchsorted(own)]

    settle(np.array([item]), 1.0 * (np.arange(lags) == 0))
    for tier in reversed(tree.tiers[: tree.depth[item]]):
        for lead_time, parents in tree.by_lead_time(tier[relevant[tier]]):
            outside, inside = (tree.links[parents] @ each.reshape(tree.size, -1) for each in uses)
            drawn = np.where(tree.is_firm[parents, None], inside, outside)
            settle(parents, shifted(drawn.reshape(-1, *share.shape[1:]), lead_time))
    return uses
