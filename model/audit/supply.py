"""Audits production and stock, and that every outside item can keep up with the plan."""

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, delayed
from .flows import Flows
from .limits import Hours
from .plant import Plant
from .reading import Stored
from .verdict import Verdict, size_of


def check_supply(
    facts: Facts, stored: Stored, verdict: Verdict, flows: Flows, plant: Plant, hours: Hours
) -> None:
    _check_listed(facts, stored, verdict, flows, plant, hours)
    items = np.flatnonzero(~facts.tree.is_firm)
    most = np.minimum(plant.capacity(items), hours.most_made[items])
    arrivals = delayed(most, facts.tree.lead[items]) + _in_transit(facts, hours, items)
    supply = np.cumsum(arrivals, axis=2) + facts.column("items", "initial_inventory")[items]
    needed = np.cumsum(flows.need[items], axis=2) + facts.path("safety_stock", items)
    verdict.at_most("supply", ("items", items), needed, supply)
    _check_outages(facts, verdict, flows)


def _check_outages(facts: Facts, verdict: Verdict, flows: Flows) -> None:
    first, length = (facts.whole("items", name) for name in ("outage_start", "outage_length"))
    for item in np.flatnonzero(length)[:, None]:
        lost = facts.column("items", "outage_share")[item]
        left = np.where(lost < 1, (1 - lost) * facts.path("capacity", item), 0.0)
        is_out = (facts.time >= first[item]) & (facts.time < (first + length)[item])
        verdict.at_most("outage", ("items", item), flows.need[item], np.where(is_out, left, np.inf))


def _check_listed(
    facts: Facts, stored: Stored, verdict: Verdict, flows: Flows, plant: Plant, hours: Hours
) -> None:
    rows, tree = stored.production, facts.tree
    chosen = tree.is_firm[rows.rows] | (not stored.suppliers_replan)
    items = rows.rows[chosen]
    about, alive, lead = ("items", items), facts.alive(items), tree.lead[items]
    made, sold, used, stock, scrapped = (
        rows[name][chosen] for name in ("made", "sold", "used", "stock", "scrapped")
    )
    need, opening = flows.need[items], facts.column("items", "initial_inventory")[items]
    scale = size_of(made, stock, need, opening, flows.swapped_out[items])
    verdict.equal("rows", about, rows.times_listed[chosen], alive.astype(float))
    verdict.at_most("negative", about, -np.minimum(made, scrapped), 0, scale)
    verdict.equal("used", about, used, flows.used[items] * alive, scale)
    verdict.equal("market_share", about, sold + used, need, scale)

    capacity = np.where(alive, plant.capacity(items), 0.0)
    in_time = facts.time + lead[:, None, None] <= tree.end[items, None, None]
    verdict.at_most(
        "capacity",
        about,
        made,
        np.where(in_time, capacity, 0.0),
        size_of(scale, plant.retired_from(items)),
    )
    if not stored.suppliers_replan:
        retired = plant.retired_from(items)
        verdict.equal("capacity", about, rows["capacity"][chosen], capacity, retired)
    before = np.concatenate([opening + 0 * stock[:, :, :1], stock[:, :, :-1]], axis=2)
    arrived = (stock - before + need + scrapped - delayed(made, lead)) * alive
    transit = np.where(alive, _in_transit(facts, hours, items), 0.0)
    unlimited = np.isinf(transit)  # such a pipeline brings whatever is wanted
    verdict.equal(
        "balance", about, arrived, np.where(unlimited, np.maximum(arrived, 0), transit), scale
    )
    verdict.at_most("safety_stock", about, facts.path("safety_stock", items) * alive, stock, scale)


def _in_transit(facts: Facts, hours: Hours, items: Ints) -> Floats:
    running = np.minimum(facts.path("capacity", items)[:, :, :1], hours.opening_rate[items])
    running = np.where(facts.tree.is_firm[items, None, None], 0.0, running) + 0 * facts.time
    is_early = facts.time < facts.tree.lead[items, None, None]
    on_time = facts.scheduled("in_transit", items, running)
    return np.where(is_early, delayed(on_time, facts.whole("items", "delay")[items]), 0.0)
