"""Audits builds and hours."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, summed
from .reading import Stored
from .verdict import Verdict, size_of


@dataclass(frozen=True)
class Builds:
    options: Ints  # the rows of `expansions` that are built, or must be
    size: Floats
    cost: Floats  # to the firm, in the period in which the build starts
    estimate: Floats  # the same with no overrun
    ready_after: Ints


@dataclass(frozen=True)
class Hours:
    most_made: Floats  # by item: what its hours allow, after what it lends and borrows
    opening_rate: Floats  # by item: what its own hours allow in period 0
    wages: Floats
    overhead: Floats
    hiring: Floats


def check_builds(facts: Facts, stored: Stored, verdict: Verdict) -> Builds:
    required = np.flatnonzero(facts.whole("expansions", "min_count"))
    rows = stored.about("expansions", "expansions", always=required)
    options, size, built = rows.rows, rows["size"], rows.times_listed
    about, item = ("expansions", options), facts.tree.holders("expansions")[options]
    planned = facts.whole("expansions", "build_time")[options]
    ready_after = planned + facts.whole("expansions", "late")[options]

    def column(name: str) -> Floats:
        return facts.column("expansions", name)[options]

    in_time = facts.time + planned[:, None, None] <= facts.tree.end[item, None, None]
    verdict.at_most("built", about, built, in_time.astype(float))
    verdict.equal(
        "ready_period",
        about,
        rows["ready_period"],
        built * (facts.time + ready_after[:, None, None]),
    )
    verdict.at_most("max_size", about, size, column("max_size"))
    verdict.at_most("min_size", about, built * column("min_size"), size)
    count = built.sum(axis=2, keepdims=True)
    verdict.at_most("min_count", about, column("min_count"), count)
    verdict.at_most("max_count", about, count, column("max_count"))
    quoted = size * column("cost_per_unit") + built * column("fixed_cost")
    estimate = facts.inflated(quoted, "construction") * facts.tree.is_firms_holder[item, None, None]
    cost = estimate * (1 + column("overrun"))
    verdict.equal("outlay", about, rows["outlay"], cost)
    return Builds(options, size, cost, estimate, ready_after)


def check_labor(facts: Facts, stored: Stored, verdict: Verdict, learnt: Floats) -> Hours:
    """`learnt` is the learning factor of each of the firm's items."""
    tree, count = facts.tree, facts.tables["labor"].height
    owner = tree.items("labor")
    per_unit, wage = facts.column("labor", "hours_per_unit"), facts.column("labor", "wage")
    own_hours = facts.grown(
        facts.column("labor", "hours_available"), facts.column("labor", "hours_growth")
    )

    transfers = stored.about("labor_transfers", "labor_substitutions")
    lender, borrower = (
        tree.find(
            "labor_substitutions",
            "labor",
            f"{end}_item",
            f"{end}_class",
            key=("item", "labor_class"),
        )[transfers.rows]
        for end in ("from", "to")
    )
    always = np.concatenate([np.flatnonzero(tree.is_firm[owner]), lender, borrower])
    rows = stored.about("labor", "labor", always=always)
    pools, worked, hired, given = rows.rows, rows["worked"], rows["hired"], transfers["hours"]
    about, alive = ("labor", pools), facts.alive(owner[pools])
    available = own_hours[pools] + np.cumsum(hired, axis=2)
    lent = summed(given, pools.searchsorted(lender), len(pools))
    replaced = given / facts.column("labor_substitutions", "ratio")[transfers.rows]
    borrowed = summed(replaced, pools.searchsorted(borrower), len(pools))

    scale = size_of(worked, lent, borrowed, hired)
    verdict.at_most("max_hire", about, hired, facts.column("labor", "max_hire")[pools], scale)
    verdict.at_most("labor", about, -np.minimum(np.minimum(worked, hired), lent), 0, scale)
    verdict.equal("lent", about, rows["lent"], lent, scale)
    verdict.equal("borrowed", about, rows["borrowed"], borrowed, scale)
    share = facts.column("labor_substitutions", "max_share")[transfers.rows]
    lendable = np.where(share > 0, share * available[pools.searchsorted(lender)], 0.0)
    verdict.at_most("labor_share", ("labor_substitutions", transfers.rows), given, lendable)
    binding = tree.is_firm[owner[pools], None, None] | (not stored.suppliers_replan)
    verdict.at_most("labor", about, worked * binding + lent, available)
    if not stored.suppliers_replan:
        verdict.equal("available", about, rows["available"], np.where(alive, available, 0.0))
    shown = np.isin(owner[pools], stored.production.rows)
    made = stored.production["made"][stored.production.rows.searchsorted(owner[pools[shown]])]
    needed, learns = made * per_unit[pools[shown]], tree.is_firm[owner[pools[shown]]]
    needed[learns] *= learnt[facts.firm.searchsorted(owner[pools[shown]][learns])]
    verdict.equal("hours_needed", ("labor", pools[shown]), (worked + borrowed)[shown], needed)

    outside = ~tree.is_firm[owner[pools]]
    on_hand = own_hours
    if outside.any():
        on_hand = own_hours + facts.zeros(count)
        on_hand[pools[outside]] = (available - lent + borrowed)[outside]
    paid, paid_for = ~outside, tree.is_firm[owner[borrower]]
    pay = np.concatenate([(worked * wage[pools])[paid], (given * wage[lender])[paid_for]])
    pay = facts.inflated(pay, "wage")
    on_item = np.append(owner[pools][paid], owner[borrower][paid_for])
    return Hours(
        _fewest(facts, on_hand, per_unit),
        _fewest(facts, own_hours[:, :, :1], per_unit),
        pay.sum(axis=0),
        (pay * facts.column("items", "overhead_rate")[on_item]).sum(axis=0),
        facts.inflated(hired * facts.column("labor", "hire_cost")[pools], "wage")[paid].sum(axis=0),
    )


def _fewest(facts: Facts, hours: Floats, per_unit: Floats) -> Floats:
    """By item, the units that its scarcest pool allows."""
    units = np.where(per_unit > 0, hours / per_unit, np.inf)
    fewest = np.full((len(facts.everything), *units.shape[1:]), np.inf)
    np.minimum.at(fewest, facts.tree.items("labor"), units)
    return fewest
