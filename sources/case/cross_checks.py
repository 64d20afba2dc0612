"""Errors that show only across rows or tables. To add one, write a function and list it."""

import re
from collections.abc import Iterator

import polars as pl

from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import Problem, suggest
from .. import limits
from .extension_checks import EXTENSION_CHECKS
from .facts import Facts
from .ids import KEEP_AS_TEXT, ROUNDED_BY_EXCEL
from .periods_given import first_gaps
from .row_rules import ROW_RULES, numbers_of


def some_item_is_the_firms(facts: Facts) -> Iterator[Problem]:
    if facts.trusts("items", "item", "firm") and not any(facts.is_firms.values()):
        cure = "Set firm to true for the items that the firm makes."
        yield Problem(facts.file("items"), "No item is marked as the firm's.", cure, column="firm")


def named_items_exist(facts: Facts) -> Iterator[Problem]:
    if not facts.trusts("items"):
        return

    def cure(name: str) -> str:
        if re.search(ROUNDED_BY_EXCEL, name):
            return f"Excel has rounded the id. {KEEP_AS_TEXT}"
        return suggest(name, [*facts.is_firms, *shared]) or f"Add it to {facts.file('items')}."

    items, shared = facts["items"]["item"], facts["resources"]["resource"]
    for table in INPUT_TABLES.values():
        for name in (column.name for column in table.columns if column.names_item):
            if name == "resource" and not facts.trusts("resources", "resource"):
                continue
            known = pl.concat([items, shared]) if name == "resource" else items
            rows = facts.tables[table.name].filter(~pl.col(name).is_in(known.implode()))
            unknown = rows.unique(name, keep="first", maintain_order=True)
            unknown = unknown.with_columns(_name=name)
            message = "There is no such item."
            yield from facts.flag(table.name, unknown, name, message, lambda r: cure(r["_name"]))


def tree_has_no_cycle(facts: Facts) -> Iterator[Problem]:
    for cycle in facts.tree.cycles:
        message = f"An item cannot go into itself: {' -> '.join(cycle.items)}."
        cure = "Remove one of these links; perhaps a parent and its component are swapped."
        file = facts.file(cycle.table)
        yield Problem(file, message, cure, cycle.row, cycle.column, cycle.items[0])


def tree_is_within_limits(facts: Facts) -> Iterator[Problem]:
    if (depth := facts.tree.depth()) > limits.MAX_TREE_DEPTH:
        message = f"The tree is {depth:,} items deep; the limit is {limits.MAX_TREE_DEPTH:,}."
        yield Problem(facts.file("bom"), message, "Merge steps that never limit the plan.")


def demand_has_no_gaps(facts: Facts) -> Iterator[Problem]:
    if facts.settings is None or not facts.trusts("demand", "item", "period"):
        return
    if facts["demand"].is_empty():
        cure = f"Give some item's demand from {facts.settings.calendar.label(0)} to the horizon."
        yield Problem(facts.file("demand"), "There is no demand.", cure)
    known = facts["demand"].filter(pl.col("item").is_in(list(facts.is_firms)))
    gaps = first_gaps(known, facts.settings.calendar, facts.settings.calendar.horizon)
    cure = "Give every period from 0 to the horizon, with 0 where there is none."
    yield from facts.flag("demand", gaps, "item", lambda row: f"No demand for {row['gap']}.", cure)


def quantiles_are_of_items_in_demand(facts: Facts) -> Iterator[Problem]:
    if facts.trusts("demand", "item", "period"):
        rows = facts["demand_quantiles"].join(
            facts["demand"], "item", "anti", maintain_order="left"
        )
        rows = rows.filter(pl.col("item").is_first_distinct())
        message, cure = "This item has quantiles but no demand.", "Give its demand too."
        yield from facts.flag("demand_quantiles", rows, "item", message, cure)


def rows_are_consistent(facts: Facts) -> Iterator[Problem]:
    for rule in ROW_RULES:
        if facts.trusts(rule.table, *rule.columns):
            frame = facts[rule.table]
            broken = rule.is_broken(*(numbers_of(frame, rule.table, c) for c in rule.columns))
            rows = frame.filter(pl.Series(broken))
            yield from facts.flag(rule.table, rows, rule.columns[0], rule.message, rule.cure)


def commitments_are_the_firms(facts: Facts) -> Iterator[Problem]:
    message = "Only the firm's items have commitments."
    cure = "Give an outside item's new capacity in the schedules."
    return facts.flag("commitments", ~facts.firms("resource"), "resource", message, cure)


def substitutions_replace_a_component(facts: Facts) -> Iterator[Problem]:
    same = pl.col("component") == pl.col("substitute")
    message, cure = "An item cannot stand in for itself.", "Name another, or delete the row."
    yield from facts.flag("substitutions", same, "substitute", message, cure)
    if facts.trusts("bom", "parent", "component"):
        pair = ["parent", "component"]
        yield from facts.flag(
            "substitutions",
            facts["substitutions"].join(facts["bom"], pair, "anti", maintain_order="left"),
            "component",
            lambda row: f"This is not a component of {row['parent']}.",
            f"Add the pair to {facts.file('bom')}, or delete the row.",
        )


def labor_moves_between_pools(facts: Facts) -> Iterator[Problem]:
    table = "labor_substitutions"
    for end in ("from", "to") if facts.trusts("labor", "item", "labor_class") else ():
        moves = facts[table].with_columns(item=f"{end}_item", labor_class=f"{end}_class")
        yield from facts.flag(
            table,
            moves.join(facts["labor"], ["item", "labor_class"], "anti", maintain_order="left"),
            f"{end}_class",
            lambda row: f"{row['item']} has no pool of this class.",
            f"Name a row of {facts.file('labor')}, or add one.",
        )
    same = (pl.col("from_item") == pl.col("to_item")) & (pl.col("from_class") == pl.col("to_class"))
    message, cure = "A pool cannot lend to itself.", "Name another pool, or delete the row."
    yield from facts.flag(table, same, "to_class", message, cure)
    crosses = facts.firms("from_item") != facts.firms("to_item")
    message = "Hours cannot move between the firm and an outside item."
    yield from facts.flag(
        table, crosses, "to_item", message, "Delete the row; use max_hire instead."
    )


CROSS_CHECKS = [
    some_item_is_the_firms,
    named_items_exist,
    tree_has_no_cycle,
    tree_is_within_limits,
    demand_has_no_gaps,
    quantiles_are_of_items_in_demand,
    rows_are_consistent,
    commitments_are_the_firms,
    substitutions_replace_a_component,
    labor_moves_between_pools,
    *EXTENSION_CHECKS,
]
