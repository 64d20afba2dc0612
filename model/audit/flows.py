"""Audits demand and substitution, and works out what the plan needs of every item."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, before, delayed, product, summed
from .reading import Rows, Stored
from .verdict import Verdict, size_of


@dataclass(frozen=True)
class Flows:
    """By item."""

    need: Floats
    used: Floats  # by the firm
    swapped_out: Floats  # the most in a period; what is left is only as exact as this is
    waits: Ints  # the items that have backorders
    waiting: Floats  # by those


def check_flows(facts: Facts, stored: Stored, verdict: Verdict) -> Flows:
    tree, size = facts.tree, len(facts.everything)
    market, used = facts.zeros(size), facts.zeros(size)
    in_demand, served = _served(facts, stored, verdict)
    market[in_demand] = served

    swaps = stored.about("substitutions", "substitutions")
    rows, swapped = swaps.rows, swaps["swapped"]
    parent, component, substitute = (
        tree.items("substitutions", column)[rows]
        for column in ("parent", "component", "substitute")
    )
    saved = swapped * tree.sent[tree.replaced[rows], None, None]
    per_parent = tree.quantity[tree.replaced[rows], None, None]
    taken = swapped * per_parent * facts.column("substitutions", "ratio")[rows]
    verdict.equal("substitute_used", ("substitutions", rows), swaps["substitute_used"], taken)
    for drawn, chosen in ((used, tree.is_firm[parent]), (market, ~tree.is_firm[parent])):
        np.add.at(drawn, component[chosen], -saved[chosen])
        np.add.at(drawn, substitute[chosen], taken[chosen])

    backorders = stored.about("backorders", "items")
    waits, waiting = backorders.rows, backorders["waiting"]
    need, driver = _explode(facts, stored, verdict, market, used, waits, waiting)
    _check_waits(facts, verdict, waits, waiting, (need[waits] - used[waits]))
    most = driver[parent] * facts.column("substitutions", "max_share")[rows]
    verdict.at_most(
        "substitute_share", ("substitutions", rows), swapped, most, size_of(driver[parent])
    )
    verdict.at_most("swap", ("substitutions", rows), -swapped, 0)
    arcs, arc = np.unique(tree.replaced[rows], return_inverse=True)
    whole = driver[tree.items("bom", "parent")[arcs]]
    verdict.at_most("substitute_total", ("bom", arcs), summed(swapped, arc, len(arcs)), whole)
    return Flows(need, used, summed(size_of(saved), component, size), waits, waiting)


def _check_waits(
    facts: Facts, verdict: Verdict, items: Ints, waiting: Floats, delivered: Floats
) -> None:
    about, ordered = ("items", items), np.cumsum(delivered, axis=2) + waiting
    overdue = delayed(ordered, facts.whole("items", "max_wait")[items])
    scale = size_of(delivered, waiting)
    verdict.at_most(
        "max_wait", about, waiting, (ordered - overdue) * (facts.time < facts.tree.horizon), scale
    )
    verdict.at_most("delivery", about, -np.minimum(delivered, waiting), 0, scale)


def _served(facts: Facts, stored: Stored, verdict: Verdict) -> tuple[Ints, Floats]:
    items, demand = facts.demand()
    rows, about = stored.about("demand", "items", always=items), ("items", items)
    least = demand * facts.setting("min_fill_rate")
    served = np.where(rows.is_listed, rows["served"], least)
    verdict.at_most("demand", about, served, demand)
    verdict.at_most("min_fill_rate", about, least, served, size_of(demand))
    verdict.equal("demand", about, rows["demand"], demand * rows.is_listed)
    verdict.equal("lost", about, rows["lost"], (demand - served) * rows.is_listed, size_of(demand))
    _check_fill_rate(facts, stored, verdict, rows)
    return items, served


def _check_fill_rate(facts: Facts, stored: Stored, verdict: Verdict, rows: Rows) -> None:
    def kept_share(gone: Floats, whole: Floats) -> Floats:
        gone, whole = (each.sum(axis=(0, 2), keepdims=True) for each in (gone, whole))
        return 1 - np.where(whole > 0, gone / whole, 0.0)

    counts = rows["reaches_firm"]
    rate = kept_share(rows["lost"] * counts, rows["demand"] * counts)
    if facts.settings.plan.rivals_cover:
        sold, ceded = (stored.of_firm_items(column) for column in ("sold", "ceded"))
        rate = rate * kept_share(ceded, sold + ceded)
    verdict.equal("fill_rate", None, stored.scenario["fill_rate"][:, :, :1], rate, 1)


def _explode(
    facts: Facts,
    stored: Stored,
    verdict: Verdict,
    market: Floats,
    used: Floats,
    waits: Ints,
    waiting: Floats,
) -> tuple[Floats, Floats]:
    """Each item's need and driver, from the top down. Completes `used`."""
    tree, firm = facts.tree, facts.firm
    made, ceded = (stored.of_firm_items(column) for column in ("made", "ceded"))
    share = np.minimum(facts.path("market_share", firm), 1) * facts.alive(firm)
    outside_driver, firm_driver = facts.zeros(len(market)), facts.zeros(len(firm))
    orders = facts.zeros(len(firm))
    for items, uses in tree.levels:
        own = tree.is_firm[items]
        place, late = firm.searchsorted(items[own]), np.isin(waits, items)
        need = _net(market[items], product(uses, outside_driver))
        orders[place] = need[own] * share[place]
        need[own] = _net(-ceded[place], orders[place])
        if late.any():
            at = items.searchsorted(waits[late])
            need[at] = _net(-waiting[late], need[at] + before(waiting[late]))
        used[items] = _net(used[items], product(uses[:, firm], firm_driver))
        need += used[items]
        need[own] *= facts.alive(items[own])
        market[items] = need
        drives = delayed(need, -tree.lead[items])
        follows_need = facts.settings.plan.materials_follow == "demand"
        firm_driver[place] = drives[own] if follows_need else made[place]
        outside_driver[items[~own]] = drives[~own]
    outside_driver[firm] = firm_driver
    may_cede = (1 - facts.setting("min_fill_rate")) * facts.settings.plan.rivals_cover
    verdict.at_most(
        "own_fill_rate", ("items", firm), np.abs(ceded), orders * may_cede, size_of(orders)
    )
    return market, outside_driver


def _net(change: Floats, amount: Floats) -> Floats:
    """A sum in which rounding leaves nothing behind, since a supplier may have nothing to give."""
    if change.any():
        amount = amount + change
        amount[np.abs(amount) < -1e-10 * change] = 0
    return amount
