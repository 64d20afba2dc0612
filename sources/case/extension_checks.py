"""Checks of shared resources, currencies, outlay phases and the other optional features."""

from collections.abc import Iterator

import polars as pl

from ...schemas.problems import Problem, suggest
from .facts import Facts

_OPTION = ["resource", "option"]


def resources_are_no_items(facts: Facts) -> Iterator[Problem]:
    taken = pl.col("resource").is_in(list(facts.is_firms))
    message, cure = "An item has this id too.", "Give the resource an id of its own."
    return facts.flag("resources", taken, "resource", message, cure)


def routings_lead_to_resources(facts: Facts) -> Iterator[Problem]:
    message = "Only the firm's items draw on its resources."
    cure = "Give an outside item a capacity of its own."
    yield from facts.flag("routings", ~facts.firms("item"), "item", message, cure)
    if facts.trusts("resources", "resource"):
        known = facts["resources"]["resource"].to_list()
        yield from facts.flag(
            "routings",
            ~pl.col("resource").is_in(known),
            "resource",
            "There is no such resource.",
            lambda row: suggest(row["resource"], known) or f"Add it to {facts.file('resources')}.",
        )
    if facts.trusts("routings", "resource"):
        idle = facts["resources"].join(facts["routings"], "resource", "anti", maintain_order="left")
        message, cure = "No item draws on this resource.", f"Add one to {facts.file('routings')}."
        yield from facts.flag("resources", idle, "resource", message, cure, warn=True)


def phases_pay_for_a_whole_build(facts: Facts) -> Iterator[Problem]:
    table, options = "outlay_phases", facts["expansions"].select(*_OPTION, "build_time")
    if not facts.trusts("expansions", *_OPTION, "build_time") or not facts[table].height:
        return
    yield from facts.flag(
        table,
        facts[table].join(options, _OPTION, "anti", maintain_order="left"),
        "option",
        lambda row: f"{row['resource']} has no such option.",
        f"Name a row of {facts.file('expansions')}, or add one.",
    )
    phases = facts[table].join(options, _OPTION, maintain_order="left")
    yield from facts.flag(
        table,
        phases.filter(pl.col("starts_after") + pl.col("duration") - 1 > pl.col("build_time")),
        "duration",
        lambda row: f"This goes on after the build is ready, {row['build_time']} periods in.",
        "Shorten the phase, or lengthen the option's build_time.",
    )
    if facts.trusts(table, "share", *_OPTION, "phase"):
        totals = phases.with_columns(_total=pl.col("share").sum().over(_OPTION))
        wrong = totals.filter((pl.col("_total") - 1).abs() > 1e-6)
        yield from facts.flag(
            table,
            wrong.unique(_OPTION, keep="first", maintain_order=True),
            "share",
            lambda row: f"The shares of {row['option']} add up to {row['_total']:g}.",
            "Make them add up to 1.",
        )


def currencies_have_rates(facts: Facts) -> Iterator[Problem]:
    table = "exchange_rates"
    if facts.settings is None or not facts.trusts(table, "currency", "period"):
        return
    own, quoted = facts.settings.output.currency, facts[table]["currency"].unique().to_list()
    yield from facts.flag(
        "items",
        ~pl.col("currency").is_in([*quoted, own]),
        "currency",
        "This currency has no exchange rate.",
        lambda row: (
            suggest(row["currency"], quoted)
            or f"Add it to {facts.file(table)}, or leave it blank for the firm's own money."
        ),
    )
    first = pl.col("period") == pl.col("period").min().over("currency")
    message = "This is the currency's first rate, so the periods before it have none."
    cure = f"Give a rate for {facts.settings.calendar.label(0)}."
    yield from facts.flag(table, first & (pl.col("period") > 0), "period", message, cure)
    if facts.trusts("items", "currency"):
        unused = ~pl.col("currency").is_in(facts["items"]["currency"].drop_nulls().implode())
        message, cure = "No item is priced in this currency.", "Name it in an item's currency."
        yield from facts.flag(table, first & unused, "currency", message, cure, warn=True)


def scheduled_shares_are_shares(facts: Facts) -> Iterator[Problem]:
    for name, most in (("market_share", 1), ("tariff", 10)):
        over = (pl.col("parameter") == name) & (pl.col("value") > most)
        message, cure = f"A {name} must be at most {most}.", "For 20%, write 0.2."
        yield from facts.flag("schedules", over, "value", message, cure)


def features_take_effect(facts: Facts) -> Iterator[Problem]:
    """Warns of a number that would be ignored."""

    def ignored(table: str, where: pl.Expr, column: str, why: str, cure: str) -> Iterator[Problem]:
        return facts.flag(table, where, column, f"This is ignored {why}.", cure, warn=True)

    def given(column: str) -> pl.Expr:
        return pl.col(column) > 0

    duty = "for the firm's own item", "Put it on the item that is bought."
    yield from ignored("items", facts.firms("item") & given("tariff"), "tariff", *duty)
    for column, switch in (
        ("backorder_cost", "max_wait"),
        ("retire_cost", "max_retire"),
    ):
        off = given(column) & ~given(switch)
        yield from ignored("items", off, column, f"while {switch} is 0", f"Give {switch} too.")
    for table in ("expansions", "commitments"):
        both = given("life") & given("macrs")
        yield from ignored(table, both, "life", "since macrs is given", "Leave one of them blank.")


EXTENSION_CHECKS = [
    resources_are_no_items,
    routings_lead_to_resources,
    phases_pay_for_a_whole_build,
    currencies_have_rates,
    scheduled_shares_are_shares,
    features_take_effect,
]
