"""One scenario over time: its capacity against demand, and its stock."""

from collections.abc import Iterator

import polars as pl

from ..schemas.report import ReportData
from ..schemas.wording import count
from .axes import stock_along_an_axis
from .blocks import Figure, Key, Section, left_out, section, side_by_side
from .charts import Series, path_of, timeline
from .drawing import BLUE, HALF, PALE_BLUE, VERMILION, WIDE
from .plan import firm_builds
from .words import Words, clip, figure, listed

_CHARTS_SHOWN = 8
_STOCKS_SHOWN = 4

_CAPACITY = Key("Capacity", BLUE, ())
_DEMAND = Key("Demand on the firm", VERMILION, (7, 4))


def capacity(data: ReportData, words: Words) -> Section:
    """What is built for comes first, then shared lines, then what binds, then the largest."""
    items, lines = data.tables["production"].filter("is_firm"), data.tables["resources"]
    outlay = dict(firm_builds(data).group_by("resource").agg(pl.sum("outlay") + 1).iter_rows())
    limits = data.tables["bottlenecks"].filter(kind="limit")
    worth = dict(limits.group_by("item").agg(pl.sum("worth")).iter_rows())
    volume = dict(items.group_by("item").agg(pl.sum("wanted")).iter_rows())
    names = sorted(
        [*volume, *set(lines["resource"])],
        key=lambda n: (-outlay.get(n, 0), n in volume, -worth.get(n, 0), -volume.get(n, 0), n),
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
        # Between few periods, a sloping line would seem to run above a capacity that it meets.
        Series(_DEMAND, path_of(rows, "wanted"), "line" if len(rows) > 12 else "steps"),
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
        items_over = "at least one of " * (over["item"].n_unique() > 1) + listed(
            over["item"].sort()
        )
        yield (
            f"Demand exceeds the planned capacity for {items_over} in "
            f"{count(over['period'].n_unique(), words.period)}, first in "
            f"{words.when(min(over['period']))}."
        )
    elif items["capacity"].count():
        yield f"Demand stays within each item's planned capacity in every {words.period}."
    full = data.tables["resources"].filter(pl.col("load") >= pl.col("capacity") * (1 - 1e-6))
    if len(full := full.filter(pl.col("load") > 0)):
        busiest = full.group_by("resource").len().sort("len", "resource", descending=[True, False])
        said = (f"{clip(name)} in {count(n, words.period)}" for name, n in busiest.iter_rows())
        yield f"The plan uses all of {listed(said)}."
    lost = data.tables["bottlenecks"].filter(kind="lost_demand")
    if len(lost):
        first = words.when(min(lost["demand_period"]))
        yield f"Some demand goes unserved, first in {first}: “Bottlenecks” gives the causes."
    elif len(over):
        yield "No demand is lost."
    if len(ceded := items.filter(pl.col("ceded") > 1e-6)):
        yield f"Rivals supply some of the firm's orders for {listed(ceded['item'].sort())}."
    if data.case.tables["items"].filter("firm")["lead_time"].sum():
        yield "Production counts when it starts, and none starts that would finish after the end."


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
