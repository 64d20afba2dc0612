"""Warnings: input that is valid, but may not do what its author thinks."""

from collections.abc import Iterator

import polars as pl

from ...schemas.inputs import ITEMS
from ...schemas.problems import Problem
from .facts import Facts
from .periods_given import first_gaps

_FIRMS_ONLY = (
    "market_share",
    "holding_cost",
    "unit_cost",
    "learning_curve",
    "running_cost",
    "max_retire",
)
_IN_TRANSIT = pl.col("parameter") == "in_transit"


def demand_ends_before_the_last_sale(facts: Facts) -> Iterator[Problem]:
    if facts.settings is None or facts.horizon is None or not facts.trusts("demand", "period"):
        return
    calendar, last = facts.settings.calendar, facts.horizon + facts.tree.reach()
    outside = facts["demand"].filter(~facts.firms("item"))
    in_error = first_gaps(outside, calendar, facts.horizon)
    yield from facts.flag(
        "demand",
        first_gaps(outside.join(in_error, "item", "anti", maintain_order="left"), calendar, last),
        "item",
        lambda row: f"No demand for {row['gap']}, so the last one given is repeated.",
        f"Customers' lead times carry the plan to period {last}: give demand that far.",
        warn=True,
    )


def nothing_is_in_transit(facts: Facts) -> Iterator[Problem]:
    if facts.trusts("schedules", "item", "parameter", "period"):
        given = facts["schedules"].filter(_IN_TRANSIT)["item"].implode()
        yield from facts.flag(
            "items",
            pl.col("firm") & (pl.col("lead_time") > 0) & ~pl.col("item").is_in(given),
            "lead_time",
            lambda row: f"No {row['item']} arrives before period {row['lead_time']}.",
            "Give what is already under way as in_transit in the schedules.",
            warn=True,
        )


def in_transit_arrives_too_late(facts: Facts) -> Iterator[Problem]:
    if facts.trusts("items", "item", "lead_time"):
        lead_times = facts["items"]["item", "lead_time"]
        rows = (
            facts["schedules"].filter(_IN_TRANSIT).join(lead_times, "item", maintain_order="left")
        )
        yield from facts.flag(
            "schedules",
            rows.filter(pl.col("period") >= pl.col("lead_time")),
            "period",
            lambda row: f"This in_transit is ignored: the item's lead time is {row['lead_time']}.",
            "Only periods before the lead time take it.",
            warn=True,
        )


def outside_items_have_the_firms_columns(facts: Facts) -> Iterator[Problem]:
    message = "This is ignored for an item that is not the firm's."
    cure = "Leave it blank, or mark the item as the firm's."
    for name in _FIRMS_ONLY:
        given = ~facts.firms("item") & (pl.col(name) != ITEMS[name].default)
        yield from facts.flag("items", given, name, message, cure, warn=True)
    scheduled = ~facts.firms("item") & pl.col("parameter").is_in(_FIRMS_ONLY)
    yield from facts.flag("schedules", scheduled, "parameter", message, cure, warn=True)


def unlimited_capacity_is_expanded(facts: Facts) -> Iterator[Problem]:
    if not facts.trusts("items", "capacity"):
        return
    scheduled = facts["schedules"].filter(parameter="capacity")
    unlimited = facts["items"].filter(pl.col("capacity").is_null()).join(scheduled, "item", "anti")
    pointless = pl.col("resource").is_in(unlimited["item"].implode())
    message = "This item's capacity is unlimited, so building adds nothing."
    cure = f"Give it a capacity in {facts.file('items')}, even 0."
    for table in ("expansions", "commitments"):
        yield from facts.flag(table, pointless, "resource", message, cure, warn=True)


def outside_item_stands_alone(facts: Facts) -> Iterator[Problem]:
    if facts.trusts("bom", "parent", "component") and facts.trusts("substitutions", "substitute"):
        bom = facts["bom"]
        linked = pl.concat([bom["parent"], bom["component"], facts["substitutions"]["substitute"]])
        alone = ~facts.firms("item") & ~pl.col("item").is_in(linked.implode())
        message = "This item is not the firm's and is in no bill of materials, so it has no effect."
        cure = "Add it to the bom table, or mark it as the firm's."
        yield from facts.flag("items", alone, "item", message, cure, warn=True)


CAUTIONS = [
    demand_ends_before_the_last_sale,
    nothing_is_in_transit,
    in_transit_arrives_too_late,
    outside_items_have_the_firms_columns,
    unlimited_capacity_is_expanded,
    outside_item_stands_alone,
]
