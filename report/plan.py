"""One scenario's plan: its builds, its capacity against demand, and its stock."""

from collections.abc import Iterator

import polars as pl

from ..schemas.report import ReportData, Row
from ..schemas.wording import count
from .axes import stock_along_an_axis
from .blocks import Figure, Key, Listing, Section, Tiles, left_out, section, side_by_side
from .charts import Series, path_of, timeline
from .drawing import BLUE, HALF, PALE_BLUE, VERMILION, WIDE
from .words import MEASURES, Words, clip, column, figure, listed, share

_BUILDS_SHOWN = 24
_CHARTS_SHOWN = 8
_STOCKS_SHOWN = 4

_CAPACITY = Key("Capacity", BLUE, ())
_DEMAND = Key("Demand on the firm", VERMILION, (7, 4))


def firm_builds(data: ReportData) -> pl.DataFrame:
    return data.tables["expansions"].filter("is_firm").sort("period", "resource", "option")


def peak_debt(data: ReportData) -> Row | None:
    cash = data.tables["cash_flows"].sort("debt", "period", descending=[True, False])
    peak = cash.row(0, named=True)
    return peak if figure(peak["debt"]) != "0" else None


def debt_at_its_peak(data: ReportData, words: Words, peak: Row) -> str:
    said = f"Debt peaks at {words.money(peak['debt'])} in {words.when(peak['period'])}"
    assert data.shown is not None
    overrides = data.case.scenarios[data.shown["scenario_id"]].overrides
    opening = overrides.get("initial_cash", data.case.settings.finance.initial_cash)
    return said + f" (the firm starts {figure(-opening)} in debt)" * (opening < 0)


def builds(data: ReportData, words: Words) -> Section:
    shown = data.shown
    assert shown is not None
    rows = firm_builds(data)
    first = rows.head(_BUILDS_SHOWN)
    table = Listing(
        "",
        ("Start", "Ready", "Capacity of", "How", ">Adds", "", ">" + words.in_money("Outlay")),
        [
            (
                words.when(build["period"]),
                words.when(build["ready_period"]),
                clip(build["resource"]),
                clip(build["option"]),
                figure(build["size"]),
                words.flow(build["resource"]),
                outlay,
            )
            for build, outlay in zip(first.to_dicts(), column(list(first["outlay"])), strict=True)
        ],
        left_out(len(rows), len(first), "expansions"),
    )
    outside = data.tables["expansions"].filter(is_firm=False)["resource"].sort()
    others = f"The plan counts on other firms adding capacity for {listed(outside)}."
    blocks = [
        _tiles(data, words, shown),
        table,
        _retirements(data, words),
        others * bool(len(outside)),
    ]
    title = f"The best plan for {words.place(shown['scenario_id'])}"
    return section("Plan", title, [*blocks, _alternatives(data, words), _moved(data, words)])


def _tiles(data: ReportData, words: Words, shown: Row) -> Tiles:
    money, peak = words.currency, peak_debt(data)
    tiles = [("Present worth of the firm", figure(shown["present_worth"]), money)]
    if shown["objective"] in ("growth", "terminal_worth"):
        goal = "Revenue" if shown["objective"] == "growth" else "Terminal worth"
        tiles.insert(0, (f"{goal}, the goal", figure(shown["objective_value"]), money))
    committed = ", with commitments" * bool(
        data.case.tables["commitments"]["remaining_outlay"].sum()
    )
    tiles.append((f"Outlay{committed}", figure(shown["total_outlay"]), money))
    when = ", ".join(filter(None, (money, f"in {words.when(peak['period'])}"))) if peak else ""
    tiles.append(("Highest debt", figure(peak["debt"]) if peak else "None", when))
    tiles.append(("Demand served", share(shown["fill_rate"]), words.span(0, shown["horizon"])))
    return Tiles(tiles)


def _retirements(data: ReportData, words: Words) -> Listing:
    rows = data.tables["retirements"].sort("period", "resource")
    return Listing(
        "Capacity given up",
        ("From", "Capacity of", ">Gives up", ""),
        [
            (
                words.when(r["period"]),
                clip(r["resource"]),
                figure(r["size"]),
                words.flow(r["resource"]),
            )
            for r in rows.head(_BUILDS_SHOWN).to_dicts()
        ],
        left_out(len(rows), _BUILDS_SHOWN, "retirements"),
    )


def _alternatives(data: ReportData, words: Words) -> Listing | None:
    found = data.tables["alternatives"].filter(pl.col("status") != "failed", scope="build")
    if found.is_empty() or data.shown is None:
        return None
    measure = MEASURES[data.shown["duals_price"]]
    rough = " Some searches stopped early, so the room may be wider." * (
        "feasible" in found["status"]
    )
    return Listing(
        f"Room to move while losing at most {figure(100 * found['tolerance'][0])}% of {measure}",
        ("Build", "Planned start", "Can start", ">Planned size", ">Can be", "Can be left out"),
        [
            (
                f"{clip(row['resource'])} ({clip(row['option'])})",
                words.when(row["period"]),
                words.span(row["earliest_period"], row["latest_period"]),
                figure(row["size"]),
                f"{figure(row['smallest'])} to {figure(row['largest'])}",
                "yes" if row["can_be_dropped"] else "no",
            )
            for row in found.sort("period", "resource", "option").head(_BUILDS_SHOWN).to_dicts()
        ],
        f"One change at a time, with the other builds as planned.{rough} "
        + left_out(len(found), _BUILDS_SHOWN, "alternatives"),
    )


def _moved(data: ReportData, words: Words) -> str:
    changes = data.tables["plan_changes"]
    kinds = {kind: (changes["change"] == kind).sum() for kind in ("added", "dropped", "resized")}
    said = [f"{count(int(n), 'build was', 'builds were')} {kind}" for kind, n in kinds.items() if n]
    if not said:
        return ""
    return f"Since the run before, {listed(said)}. The command “capwright compare” lists them."


def capacity(data: ReportData, words: Words) -> Section:
    """What is built for comes first, then what binds, then the largest."""
    items, lines = data.tables["production"].filter("is_firm"), data.tables["resources"]
    outlay = dict(firm_builds(data).group_by("resource").agg(pl.sum("outlay") + 1).iter_rows())
    limits = data.tables["bottlenecks"].filter(kind="limit")
    worth = dict(limits.group_by("item").agg(pl.sum("worth")).iter_rows())
    volume = dict(items.group_by("item").agg(pl.sum("wanted")).iter_rows())
    names = sorted(
        [*volume, *set(lines["resource"])],
        key=lambda n: (-outlay.get(n, 0), -worth.get(n, 0), n in volume, -volume.get(n, 0), n),
    )
    width = WIDE if len(names) == 1 else HALF
    figures = [
        _item(words, name, items.filter(item=name), width)
        if name in volume
        else _line(words, name, lines.filter(resource=name), width)
        for name in names[:_CHARTS_SHOWN]
    ]
    rest = left_out(len(names), len(figures), "production")
    blocks = [" ".join(_shortfalls(data, words, items)), side_by_side(figures), rest]
    return section("Capacity", "Capacity against demand", blocks)


def _item(words: Words, name: str, rows: pl.DataFrame, width: int) -> Figure:
    series = [
        Series(Key("Production", PALE_BLUE, (), weight=7), path_of(rows, "made"), "steps"),
        Series(_DEMAND, path_of(rows, "wanted")),
    ]
    if rows["capacity"].count():
        series.insert(1, Series(_CAPACITY, path_of(rows, "capacity"), "steps"))
    return timeline(words, clip(name), words.flow(name), series, width, from_zero=False)


def _line(words: Words, name: str, rows: pl.DataFrame, width: int) -> Figure:
    series = [
        Series(Key("Load", PALE_BLUE), path_of(rows, "load"), "bars"),
        Series(_CAPACITY, path_of(rows, "capacity"), "steps"),
    ]
    return timeline(words, f"{clip(name)} (shared)", words.flow(name), series, width)


def _shortfalls(data: ReportData, words: Words, items: pl.DataFrame) -> Iterator[str]:
    over = items.filter(pl.col("wanted") > pl.col("capacity") * (1 + 1e-6) + 1e-6)
    if len(over):
        yield (
            f"Demand exceeds the planned capacity for {listed(over['item'].sort())} in "
            f"{count(over['period'].n_unique(), words.period)}, first in "
            f"{words.when(min(over['period']))}."
        )
    elif items["capacity"].count():
        yield f"Demand stays within each item's planned capacity in every {words.period}."
    full = data.tables["resources"].filter(pl.col("load") >= pl.col("capacity") * (1 - 1e-6))
    if len(full := full.filter(pl.col("load") > 0)):
        periods = count(full["period"].n_unique(), words.period)
        yield f"Shared capacity is fully used in {periods} ({listed(full['resource'].sort())})."
    lost = data.tables["bottlenecks"].filter(kind="lost_demand")
    if len(lost):
        first = words.when(min(lost["demand_period"]))
        yield f"Some demand goes unserved, first in {first}: “Bottlenecks” gives the causes."
    elif len(over):
        yield "No demand is lost."
    if len(ceded := items.filter(pl.col("ceded") > 1e-6)):
        yield f"Rivals supply some of the firm's orders for {listed(ceded['item'].sort())}."


def stock(data: ReportData, words: Words) -> Section:
    items, waiting = data.tables["production"].filter("is_firm"), data.tables["backorders"]
    amounts = pl.concat([items.select("item", "stock"), waiting.select("item", stock="waiting")])
    held = amounts.group_by("item").agg(pl.sum("stock")).filter(pl.col("stock") > 1e-6)
    names = held.sort("stock", "item", descending=[True, False])["item"]
    count_of_charts = min(len(names), _STOCKS_SHOWN)
    along = stock_along_an_axis(data, words, HALF if count_of_charts % 2 else WIDE)
    width = HALF if count_of_charts > 1 or along else WIDE
    figures = []
    for name in names.head(_STOCKS_SHOWN):
        stocks = path_of(items.filter(item=name), "stock")
        series = [Series(Key("Stock", PALE_BLUE), stocks, "bars")] if stocks else []
        if late := path_of(waiting.filter(item=name), "waiting"):
            late = dict.fromkeys(data.tables["cash_flows"]["period"], 0.0) | late
            series.append(Series(Key("Orders waiting", VERMILION, ()), late, "steps"))
        title = f"Stock of {clip(name)}"
        figures.append(timeline(words, title, words.unit(name), series, width))
    if along and count_of_charts % 2:
        figures, along = [*figures, along], None
    blocks = [_peak_stock(words, items, names), side_by_side(figures) if figures else None]
    rest = left_out(len(names), _STOCKS_SHOWN, "production")
    return section("Stock", "Stock", [*blocks, along, rest] if figures or along else [])


def _peak_stock(words: Words, items: pl.DataFrame, names: pl.Series) -> str:
    rows = items.filter(pl.col("item").is_in(names.head(1).implode()), pl.col("stock") > 1e-6)
    if rows.is_empty():
        return "" if len(names) else "The plan holds no stock."
    peak = rows.sort(pl.col("stock").round(6), "period", descending=[True, False]).row(
        0, named=True
    )
    amount = f"{figure(peak['stock'])} {words.unit(peak['item'])}"
    return f"Stock of {clip(peak['item'])} peaks at {amount} in {words.when(peak['period'])}."
