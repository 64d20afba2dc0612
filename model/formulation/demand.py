"""Demand and the product tree

Any item may have demand of its own, and what is not served is lost. A parent draws on its
components through its driver:

    x[p,t] = made[p,t]                    the firm's item, with materials_follow = "production"
    x[p,t] = need[p, t + lead_time[p]]    any other (zero past the item's last period)

Outside parents always follow need. If they followed production, the optimiser would have the
firm's customers pile up stock just to buy more from it.

    market[i,t] = served[i,t] + sum over outside parents p of use[p,i,t]
    use[p,c,t]  = quantity[p,c] / yield[p,c] * x[p,t], before substitution

Demand that cannot draw on the firm within the horizon earns it nothing, and is served only as
far as `min_fill_rate` requires.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import sparse

from .. import paths
from ..arrays import Floats, Ints
from ..inputs import Inputs
from .formulation import Formulation
from .parts import Constraint, Expression, Numbers, Series, Variable

SERVED = Variable("served", "Units of an item's own demand that are served.")
SOLD = Variable("sold", "Units of the firm's item sold outside it.", is_decision=True)
NEED = Variable("need", "Units that leave an item's stock.")
MADE = Variable("made", "Units started. They arrive `lead_time` later.", is_decision=True)

DEMAND = Constraint(
    "demand",
    "min_fill_rate * demand[i,t] <= served[i,t] <= demand[i,t]",
    "Its dual is the worth of a unit more demand, which moves both ends.",
    stored="always",
    gives=5,
)
SHARE = Constraint(
    "market_share",
    "sold[i,t] = market_share[i,t] * market[i,t]",
    "The share is given, so what the firm cannot supply is lost to the whole market, unless "
    "`rivals_cover` is set.",
)
REQUIREMENT = Constraint(
    "requirement",
    "need[i,t] = sold[i,t] + sum over the firm's parents p of use[p,i,t]",
    "An outside item sells its whole market.",
)


def declare(f: Formulation) -> None:
    _declare_served(f)
    parents = f.tree.bill.T.tocsr()
    share = f.numbers("market_share", paths.market_share)
    share_row = {item: row for row, item in enumerate(f.tree.firm.tolist())}
    for item in np.flatnonzero(f.is_tracked).tolist():
        _declare_need(f, item, parents, share, share_row.get(item))


def follows_production(f: Formulation, item: int) -> bool:
    return bool(f.tree.is_firm[item]) and f.settings.plan.materials_follow == "production"


def driver(f: Formulation, parent: int, period: int) -> Expression:
    if follows_production(f, parent):
        return f.of(MADE, parent)[period]
    return f.of(NEED, parent)[period + int(f.tree.lead_time[parent])]


def need(f: Formulation, item: int, period: int) -> Expression:
    return f.total(("need", item), period)


def _declare_served(f: Formulation) -> None:
    items, _ = f.structure.demand_rows
    reaches = f.tree.reaches_firm[items]

    def least(inputs: Inputs) -> Floats:
        return paths.demand(inputs) * inputs.setting("min_fill_rate")[:, None, None]

    has_minimum = f.inputs.setting("min_fill_rate").any()
    lower = f.numbers("least_served", least) if has_minimum else None
    upper = f.numbers("most_served", lambda i: np.where(reaches, paths.demand(i), least(i)))
    everything = has_minimum or f.settings.output.detail == "all"
    # Worth may not say whose demand is lost, or whether rivals go on to serve it.
    is_a_choice = f.settings.plan.rivals_cover or reaches.any(axis=1).sum() > 1
    for row in np.flatnonzero(f.is_relevant[items]).tolist():
        item = int(items[row])
        periods = f.life(item) if everything else np.flatnonzero(reaches[row]).tolist()
        floor = 0 if lower is None else lower.row(row)
        served = f.variable(SERVED, f.item(item), periods, floor, upper.row(row))
        f.bound(DEMAND, served, "upper")
        if is_a_choice:
            f.add("service", partial(_served_in_all, served))


def _served_in_all(served: Series, _: int) -> Expression:
    return sum(served[t] for t in served.periods)


def _declare_need(
    f: Formulation, item: int, parents: sparse.csr_array, share: Numbers, share_row: int | None
) -> None:
    subject, life = f.item(item), f.life(item)
    feeders = cache(partial(_feeders, f, item, parents))

    def market(t: int) -> Expression:
        return sum(each.weight * each.at(f, t) for each in feeders() if not each.is_internal)

    def used(t: int) -> Expression:
        return sum(each.weight * each.at(f, t) for each in feeders() if each.is_internal)

    if share_row is None:
        f.add(("ordered", item), market)
    else:

        def won(t: int) -> Expression:
            return share[share_row, t] * market(t) - f.total(("ceded", item), t)

        sold = f.define(SHARE, SOLD, subject, life, won)
        sold.lower = 0 if f.has(("ceded", item)) else None
        f.add(("ordered", item), sold.__getitem__)

    def leaving(t: int) -> Expression:
        return f.total(("ordered", item), t) + f.total(("caught_up", item), t) + used(t)

    if follows_production(f, item):
        f.add(("need", item), leaving)  # it drives nothing, so it needs no column
    else:
        f.add(("need", item), f.define(REQUIREMENT, NEED, subject, life, leaving).__getitem__)
    f.report("used", subject, life, used)
    f.report("shipped", subject, life, lambda t: need(f, item, t) - used(t))


@dataclass(frozen=True)
class _Feeder:
    """Something that adds to an item's need: a series, a parent's driver, or a ledger of draws."""

    source: Series | int | tuple[str, int]
    lag: int
    weight: float
    is_internal: bool = False

    def at(self, f: Formulation, period: int) -> Expression:
        if isinstance(self.source, Series):
            return self.source[period + self.lag]
        if isinstance(self.source, int):
            return driver(f, self.source, period + self.lag)
        return f.total(self.source, period + self.lag)


def _feeders(f: Formulation, item: int, parents: sparse.csr_array) -> list[_Feeder]:
    """Walks up from an item, through the items that only pass demand on, multiplying out."""
    tree, feeders = f.tree, []
    weights: dict[int, dict[int, float]] = {item: {0: 1.0}}
    drivers: dict[tuple[int, int, bool], float] = defaultdict(float)
    queue = [(0, item)]
    while queue:
        _, child = heapq.heappop(queue)
        lags = weights.pop(child)
        for lag, weight in lags.items():
            if served := f.series[SERVED.name].get(child):
                feeders.append(_Feeder(served, lag, weight))
            for ledger in (("drawn_outside", child), ("drawn_by_firm", child)):
                if f.has(ledger):
                    feeders.append(_Feeder(ledger, lag, weight, ledger == ("drawn_by_firm", item)))
        for parent, quantity in _row(parents, child):
            if f.is_tracked[parent]:
                for lag, weight in lags.items():
                    drivers[parent, lag, child == item and tree.is_firm[parent]] += (
                        quantity * weight
                    )
                continue
            if parent not in weights:
                weights[parent] = defaultdict(float)
                heapq.heappush(queue, (-tree.depth[parent], parent))
            above, lead_time = weights[parent], int(tree.lead_time[parent])
            for lag, weight in lags.items():
                above[lag + lead_time] += quantity * weight
    return feeders + [
        _Feeder(parent, lag, weight, internal)
        for (parent, lag, internal), weight in drivers.items()
    ]


def _row(matrix: sparse.csr_array, row: int) -> list[tuple[int, float]]:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    columns: Ints = matrix.indices[span]
    return list(zip(columns.tolist(), matrix.data[span].tolist(), strict=True))
