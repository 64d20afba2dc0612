"""Audits demand and substitution, and works out what the plan needs of every item."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, delayed, product, summed
from .reading import Stored
from .verdict import Verdict, size_of


@dataclass(frozen=True)
class Flows:
    """By item."""

    need: Floats
    used: Floats  # by the firm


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
    saved = swapped * tree.quantity[tree.replaced[rows], None, None]
    taken = saved * facts.column("substitutions", "ratio")[rows]
    verdict.equal("substitute_used", ("substitutions", rows), swaps["substitute_used"], taken)
    for drawn, chosen in ((used, tree.is_firm[parent]), (market, ~tree.is_firm[parent])):
        np.add.at(drawn, component[chosen], -saved[chosen])
        np.add.at(drawn, substitute[chosen], taken[chosen])

    need, driver = _explode(facts, stored, market, used)
    most = driver[parent] * facts.column("substitutions", "max_share")[rows]
    verdict.at_most(
        "substitute_share", ("substitutions", rows), swapped, most, size_of(driver[parent])
    )
    verdict.at_most("swap", ("substitutions", rows), -swapped, 0)
    arcs, arc = np.unique(tree.replaced[rows], return_inverse=True)
    whole = driver[tree.items("bom", "parent")[arcs]]
    verdict.at_most("substitute_total", ("bom", arcs), summed(swapped, arc, len(arcs)), whole)
    return Flows(need, used)


def _served(facts: Facts, stored: Stored, verdict: Verdict) -> tuple[Ints, Floats]:
    items, demand = facts.demand()
    rows, about = stored.about("demand", "items", always=items), ("items", items)
    least = demand * facts.setting("min_fill_rate")
    served = np.where(rows.is_listed, rows["served"], least)
    verdict.at_most("demand", about, served, demand)
    verdict.at_most("min_fill_rate", about, least, served, size_of(demand))
    verdict.equal("demand", about, rows["demand"], demand * rows.is_listed)
    verdict.equal("lost", about, rows["lost"], (demand - served) * rows.is_listed, size_of(demand))
    return items, served


def _explode(facts: Facts, stored: Stored, market: Floats, used: Floats) -> tuple[Floats, Floats]:
    """Each item's need and driver, from the top down. Completes `used`."""
    tree, firm = facts.tree, facts.firm
    made = stored.production["made"][stored.production.rows.searchsorted(firm)]
    share = facts.path("market_share", firm)
    outside_driver, firm_driver = facts.zeros(len(market)), facts.zeros(len(firm))
    for items, uses in tree.levels:
        own = tree.is_firm[items]
        place = firm.searchsorted(items[own])
        need = market[items] + product(uses, outside_driver)
        need[own] *= share[place]
        used[items] += product(uses[:, firm], firm_driver)
        need += used[items]
        need[own] *= facts.alive(items[own])
        market[items] = need
        drives = delayed(need, -tree.lead[items])
        follows_need = facts.settings.plan.materials_follow == "demand"
        firm_driver[place] = drives[own] if follows_need else made[place]
        outside_driver[items[~own]] = drives[~own]
    outside_driver[firm] = firm_driver
    return market, outside_driver
