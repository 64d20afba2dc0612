"""Audits production and stock, and that every outside item can keep up with the plan."""

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, delayed, summed
from .flows import Flows
from .limits import Builds, Hours
from .reading import Stored
from .verdict import Verdict, size_of


def check_supply(
    facts: Facts, stored: Stored, verdict: Verdict, flows: Flows, builds: Builds, hours: Hours
) -> None:
    _check_listed(facts, stored, verdict, flows, builds, hours)
    items = np.flatnonzero(~facts.tree.is_firm)
    most = np.minimum(_capacity(facts, builds, items), hours.most_made[items])
    arrivals = delayed(most, facts.tree.lead[items]) + _in_transit(facts, hours, items)
    supply = np.cumsum(arrivals, axis=2) + facts.column("items", "initial_inventory")[items]
    needed = np.cumsum(flows.need[items], axis=2) + facts.path("safety_stock", items)
    verdict.at_most("supply", ("items", items), needed, supply)


def _check_listed(
    facts: Facts, stored: Stored, verdict: Verdict, flows: Flows, builds: Builds, hours: Hours
) -> None:
    rows, tree = stored.production, facts.tree
    chosen = tree.is_firm[rows.rows] | (not stored.suppliers_replan)
    items = rows.rows[chosen]
    about, alive, lead = ("items", items), facts.alive(items), tree.lead[items]
    made, sold, used, stock, scrapped = (
        rows[name][chosen] for name in ("made", "sold", "used", "stock", "scrapped")
    )
    need, opening = flows.need[items], facts.column("items", "initial_inventory")[items]
    scale = size_of(made, stock, need, opening)
    verdict.equal("rows", about, rows.times_listed[chosen], 1.0 * alive)
    verdict.at_most("negative", about, -np.minimum(made, scrapped), 0, scale)
    verdict.equal("used", about, used, flows.used[items] * alive, scale)
    verdict.equal("market_share", about, sold + used, need, scale)

    capacity = np.where(alive, _capacity(facts, builds, items), 0.0)
    in_time = facts.time + lead[:, None, None] <= tree.end[items, None, None]
    verdict.at_most("capacity", about, made, np.where(in_time, capacity, 0.0), scale)
    if not stored.suppliers_replan:
        verdict.equal("capacity", about, rows["capacity"][chosen], capacity)
    before = np.concatenate([opening + 0 * stock[:, :, :1], stock[:, :, :-1]], axis=2)
    arrived = (stock - before + need + scrapped - delayed(made, lead)) * alive
    transit = np.where(alive, _in_transit(facts, hours, items), 0.0)
    unlimited = np.isinf(transit)  # such a pipeline brings whatever is wanted
    verdict.equal(
        "balance", about, arrived, np.where(unlimited, np.maximum(arrived, 0), transit), scale
    )
    verdict.at_most("safety_stock", about, facts.path("safety_stock", items) * alive, stock, scale)


def _capacity(facts: Facts, builds: Builds, items: Ints) -> Floats:
    capacity = facts.path("capacity", items)
    is_ready = facts.time >= facts.whole("commitments", "ready")[:, None, None]
    additions = (
        (
            np.cumsum(delayed(builds.size, builds.ready_after), axis=2),
            facts.tree.items("expansions", "resource")[builds.options],
        ),
        (
            facts.column("commitments", "size") * is_ready,
            facts.tree.items("commitments", "resource"),
        ),
    )
    for added, owner in additions:
        if (mine := np.isin(owner, items)).any():
            capacity = capacity + summed(added[mine], items.searchsorted(owner[mine]), len(items))
    return capacity


def _in_transit(facts: Facts, hours: Hours, items: Ints) -> Floats:
    running = np.minimum(facts.path("capacity", items)[:, :, :1], hours.opening_rate[items])
    running = np.where(facts.tree.is_firm[items, None, None], 0.0, running) + 0 * facts.time
    is_early = facts.time < facts.tree.lead[items, None, None]
    return np.where(is_early, facts.scheduled("in_transit", items, running), 0.0)
