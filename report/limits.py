"""What holds the plan back: its bottlenecks, and its limits' duals with their ranges."""

import polars as pl

from ..schemas.report import ReportData, Row
from ..schemas.wording import count
from .blocks import Block, Key, Listing, Panel, Section, left_out, section
from .charts import Series, path_of, timeline
from .drawing import BLUE, HALF
from .tree import product_tree
from .words import MEASURES, Words, clip, column, figure, limit

_LIMITS_SHOWN = 8
_ELSEWHERE_SHOWN = 4
_CAUSES_SHOWN = 6
_PRICED_SHOWN = 4
_PERIODS_SHOWN = 24

_KEY = ("constraint_name", "item", "labor_class", "option")
_CAPACITIES = ("capacity", "shared_capacity")
# A limit's stored value leaves out what the plan adds to it.
_VALUES = dict.fromkeys(_CAPACITIES, "Before builds") | {
    "labor": "Before hires",
    "demand": "Demand",
}
_NOT_A_LIMIT = {
    "unprofitable": "serving it would not pay",
    "lean_inventory": "given up to keep stock low",
}


def worst(data: ReportData, words: Words) -> str:
    """A sentence for the recommendation. Capacity that the plan itself chooses is no news."""
    can_grow = {
        *data.case.tables["expansions"]["resource"],
        *data.tables["retirements"]["resource"],
    }
    ranked = _ranked(data)
    others = [
        r for r in ranked if r["constraint_name"] not in _CAPACITIES or r["item"] not in can_grow
    ]
    first = next((row for row in others if _easing_pays(data, row)), None)
    if first is None:
        return ""
    opening = "The" if first is ranked[0] else "Besides the capacity that the plan chooses, the"
    return (
        f"{opening} limit most worth easing is “{limit(first)}”. It binds {_binds(words, first)}."
    )


def _path(data: ReportData, row: Row) -> pl.DataFrame:
    same = (pl.col(name).eq_missing(row[name]) for name in _KEY)
    return data.tables["duals"].filter(same).sort("period")


def _easing_pays(data: ReportData, row: Row) -> bool:
    """At a corner, a dual may hold only for tightening the limit, and easing it may add nothing."""
    dual = pl.col("dual")
    room = pl.when(dual > 0).then("allowable_increase").otherwise("allowable_decrease")
    return not _path(data, row).filter(dual != 0, room.fill_null(1) > 0).is_empty()


def bottlenecks(data: ReportData, words: Words) -> Section:
    ranked = _ranked(data)
    here = {_key(row) for row in ranked}
    elsewhere = [row for row in data.binding if _key(row) not in here and _is_a_limit(row)]
    elsewhere = elsewhere[:_ELSEWHERE_SHOWN]
    said = "A limit binds when the plan uses all of it, and would lose by having less."
    blocks: list[Block | None] = [
        said if ranked else "No limit holds this plan back.",
        _limits(data, words, ranked, elsewhere),
        product_tree(data, ranked, elsewhere),
        _lost_demand(data, words),
    ]
    return section("Bottlenecks", "Bottlenecks", blocks)


def _limits(data: ReportData, words: Words, ranked: list[Row], elsewhere: list[Row]) -> Listing:
    assert data.shown is not None and data.spread is not None
    first, dash = ranked[:_LIMITS_SHOWN], "\N{EN DASH}"
    rows = [
        [
            limit(row),
            "whole plan" if row["period"] is None else words.when(row["period"]),
            dash if row["period"] is None else f"{row['periods_binding']:,}",
            figure(row["worth"]),
            figure(row["worth_per_unit"]),
        ]
        for row in first
    ]
    rows += [[limit(row), "not here", dash, dash, dash] for row in elsewhere]
    periods = f">{words.period.capitalize()}s"
    headers = ["Limit", "First binds", periods, ">1% easier adds at most", ">One unit adds at most"]
    if (scenarios := data.spread.scenarios) > 1:
        headers.append(">Binds in scenarios")
        often = {_key(row): row["scenarios"] for row in data.binding}
        for cells, row in zip(rows, (*first, *elsewhere), strict=True):
            cells.append(f"{often[_key(row)]:,} of {scenarios:,}")
    measure = words.in_money(MEASURES[data.shown["duals_price"]])
    note = (
        f"What is added is {measure}, at the margin, if the limit is eased in every "
        f"{words.period} in which it binds. For a limit of zero, one unit stands in for 1%. "
    )
    return Listing("", headers, rows, note + left_out(len(ranked), len(first), "bottlenecks"))


def _key(row: Row) -> tuple[str | None, ...]:
    return tuple(row[name] for name in _KEY)


def _is_a_limit(row: Row) -> bool:
    """More demand is always welcome, and is no bottleneck. It is priced with the duals."""
    return bool(row["constraint_name"] != "demand")


def _ranked(data: ReportData) -> list[Row]:
    rows = data.tables["bottlenecks"].filter(kind="limit").sort("rank")
    return list(filter(_is_a_limit, rows.to_dicts()))


def _binds(words: Words, row: Row) -> str:
    if row["period"] is None:
        return "over the whole plan"
    first = words.when(row["period"])
    if row["periods_binding"] == 1:
        return f"in {first}"
    return f"in {count(row['periods_binding'], words.period)}, first in {first}"


def _lost_demand(data: ReportData, words: Words) -> Listing:
    losses = (
        data.tables["bottlenecks"]
        .filter(kind="lost_demand")
        .group_by("demand_item", *_KEY, "held_back_by")
        .agg(pl.sum("lost"), pl.min("demand_period"), pl.min("rank"))
        .sort("lost", "rank", descending=[True, False])
    )
    rows = []
    for loss in losses.head(_CAUSES_SHOWN).to_dicts():
        cause = _NOT_A_LIMIT.get(loss["constraint_name"]) or limit(loss)
        if loss["held_back_by"]:
            held = dict.fromkeys(_KEY) | {"constraint_name": loss["held_back_by"]}
            cause += f", with building held back by “{limit(held)}”"
        item = loss["demand_item"]
        lost = f"{figure(loss['lost'])} {words.unit(item)}"
        rows.append((clip(item), lost, words.when(loss["demand_period"]), cause))
    return Listing(
        "Demand that is lost",
        ("Demand for", ">Lost in all", "First in", "Because of"),
        rows,
        "Counted in the whole market's units. " + left_out(len(losses), len(rows), "bottlenecks"),
    )


def duals(data: ReportData, words: Words) -> Section:
    """The demand that is worth most, and then the worst bottlenecks."""
    assert data.shown is not None
    table, measure = data.tables["duals"], MEASURES[data.shown["duals_price"]]
    demand = table.filter(constraint_name="demand").group_by(_KEY)
    worths = demand.agg(worth=(pl.col("dual") * pl.col("rhs")).abs().sum()).filter(
        pl.col("worth") > 0
    )
    markets = worths.sort("worth", "item", descending=[True, False]).to_dicts()
    dated = [row for row in _ranked(data) if row["period"] is not None]
    chosen = [*markets[:1], *dated[:1], *markets[1:2], *dated[1:]]
    chosen = chosen[: _PRICED_SHOWN if len(markets) > 1 else 2]

    horizon = data.shown["horizon"]
    panels = [
        _priced(words, rows, measure, horizon) for rows in (_path(data, row) for row in chosen)
    ]
    blocks: list[Block] = []
    for pair in (panels[n : n + 2] for n in range(0, len(panels), 2)):
        blocks.append(Panel([part for parts in zip(*pair, strict=True) for part in parts]))
    undated = table.filter(pl.col("period").is_null(), pl.col("dual") != 0).head(_LIMITS_SHOWN)
    blocks.append(
        Listing(
            "Limits on the whole plan",
            ("Limit", ">Now", ">A unit more adds", ">Holds from", ">up to"),
            [
                (limit(r), *map(figure, (r["rhs"], r["dual"], *_range(r))))
                for r in undated.to_dicts()
            ],
        )
    )
    if not chosen and undated.is_empty():
        return section("Worth of a unit more", "", [])
    said = (
        f"What one unit more of demand, or of a limit, adds to {measure}: its dual price. Each "
        f"price is exact while that one {words.period}'s value stays in the range beside it, and "
        "nothing else changes."
    )
    if table["is_conditional"].any():
        said += " The prices assume that the same builds go ahead, and only their sizes adapt."
    return section("Worth of a unit more", "What a unit more is worth", [said, *blocks])


def _range(row: Row) -> tuple[float, float | None]:
    """No limit can be set below zero."""
    fall, rise = row["allowable_decrease"], row["allowable_increase"]
    return (
        0 if fall is None else max(0, row["rhs"] - fall),
        None if rise is None else row["rhs"] + rise,
    )


def _priced(words: Words, rows: pl.DataFrame, measure: str, horizon: int) -> tuple[Block, Block]:
    first = rows.row(0, named=True)
    name, kind = limit(first), first["constraint_name"]
    path = dict.fromkeys(range(horizon + 1), 0.0) | path_of(rows, "dual")
    series = [Series(Key("A unit more adds", BLUE), path, "bars")]
    chart = timeline(words, name, words.currency or measure, series, HALF)
    is_of_units = kind in ("demand", "safety_stock", *_CAPACITIES)
    unit = words.unit(first["item"]) if is_of_units else "units"
    note, shown = [f"Counted in {unit}." * (unit != "units")], rows
    if len(rows) > _PERIODS_SHOWN:
        shown = rows.filter(pl.col("dual") != 0).head(_PERIODS_SHOWN)
        priced = int((rows["dual"] != 0).sum())
        note.append(f"Only {words.period}s with a price are listed.")
        note.append(left_out(priced, len(shown), "duals"))
    found = shown.to_dicts()
    ends = [_range(row) for row in found]
    cells = iter(
        column([v for r, end in zip(found, ends, strict=True) for v in (r["rhs"], *end)], "any")
    )
    lines = []
    for row, dual in zip(found, column(list(shown["dual"])), strict=True):
        now, least, most = next(cells), next(cells), next(cells)
        marks = "*" * bool(row["is_degenerate"]) + "†" * bool(row["is_range_narrowed"])
        lines.append((f"{words.when(row['period'])}{marks}", now, dual, least, most))
    if shown["is_degenerate"].any():
        note.append("* A unit more and a unit less may differ in worth.")
    if shown["is_range_narrowed"].any():
        note.append("† The true range may be wider.")
    headers = (
        words.period.capitalize(),
        f">{_VALUES.get(kind, 'Limit')}",
        ">Worth of a unit",
        ">Holds from",
        ">up to",
    )
    return chart, Listing("", headers, lines, " ".join(filter(None, note)))
