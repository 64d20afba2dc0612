"""The kinds of chart. Users' text goes in as data or titles, and never into an expression."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import altair as alt
import polars as pl

from .blocks import Figure, Key
from .drawing import BLUE, INK, WIDE, layered, values
from .words import Words, clip, figure

# Beyond this, a period is too narrow for a bar of its own, or to point at.
_MOST_BARS = 130


@dataclass(frozen=True)
class Series:
    key: Key
    path: Mapping[int, float | None]  # by period
    shape: Literal["line", "steps", "bars"] = "line"


@dataclass(frozen=True)
class Bar:
    row: str
    key: Key
    length: float
    text: str


def path_of(rows: pl.DataFrame, name: str) -> dict[int, float | None]:
    return dict(rows.select("period", name).iter_rows())


def timeline(
    words: Words,
    title: str,
    unit: str,
    series: Sequence[Series],
    width: int = WIDE,
    from_zero: bool = True,
    note: str = "",
) -> Figure:
    periods = sorted({period for each in series for period in each.path})
    x = _dates(words, periods[0], periods[-1], width)
    known = [value for each in series for value in each.path.values() if value is not None]
    y = alt.Y(
        "y:Q",
        stack=None,
        scale=alt.Scale(domain=_domain(known, from_zero), nice=True, zero=False),
        axis=alt.Axis(title=clip(unit, 40), tickCount=5, format=",~f"),
    )
    layers = [_draw(each, x, y, len(periods) <= _MOST_BARS) for each in series]
    if len(periods) <= _MOST_BARS:
        tips = [{"x": t - 0.5, "x2": t + 0.5, "tip": _tip(words, t, series)} for t in periods]
        tip = alt.Chart(values(tips), mark=alt.MarkDef("rect", fill="transparent"))
        layers.append(tip.encode(x=x, x2=alt.X2("x2:Q"), description=alt.Description("tip:N")))
    keys = [each.key for each in series]
    chart = layered(layers, width, 240 if width == WIDE else 175)
    return Figure(title, chart, keys if len(keys) > 1 else (), note)


def bars(title: str, unit: str, drawn: Sequence[Bar], overlap: bool, note: str = "") -> Figure:
    """Across from zero, each with its text. A row's bars share a line if `overlap`."""
    names = list(dict.fromkeys(bar.row for bar in drawn))
    keys = list(dict.fromkeys(bar.key for bar in drawn))
    lanes = 1 if overlap else max(Counter(bar.row for bar in drawn).values())
    taken: Counter[str] = Counter()
    rows: list[dict[str, Any]] = []
    for bar in drawn:
        top = names.index(bar.row) + 0.16 + taken[bar.row] * 0.68 / lanes
        taken[bar.row] += not overlap
        ends = {"top": top, "middle": top + 0.34 / lanes, "bottom": top + 0.68 / lanes}
        rows.append({"x": bar.length, "text": clip(bar.text, 34), "fill": bar.key.colour, **ends})
    least, most = (end(0, *(bar.length for bar in drawn)) for end in (min, max))
    sides = (least < 0) + (most > 0)
    room = (most - least or 1) * (0.2 + 0.2 * sides) * max(len(row["text"]) for row in rows) / 22
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=[least - room * (least < 0), most + room * (most > 0 or not sides)]),
        axis=alt.Axis(title=unit, tickCount=6, format=",~f"),
    )
    scale = alt.Scale(domain=[len(names), 0], nice=False)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", scale=scale, axis=None)

    def texts(its_rows: list[dict[str, Any]], **placing: Any) -> Any:
        chart = alt.Chart(values(its_rows), mark=alt.MarkDef("text", aria=False, **placing))
        return chart.encode(y=y("middle"), text=alt.Text("text:N"))

    labels = [{"middle": n + 0.5, "text": clip(name, 34)} for n, name in enumerate(names)]
    layers = [
        alt.Chart(values(rows), mark=alt.MarkDef("rect", aria=False)).encode(
            x=x,
            x2=alt.X2Datum(0),
            y=y("top"),
            y2=alt.Y2("bottom:Q"),
            fill=alt.Fill("fill:N", scale=None),
        ),
        alt.Chart(values([{"x": 0}]), mark=alt.MarkDef("rule", color=INK, aria=False)).encode(x=x),
        texts([row for row in rows if row["x"] >= 0], align="left", dx=5).encode(x=x),
        texts([row for row in rows if row["x"] < 0], align="right", dx=-5).encode(x=x),
        texts(labels, align="right", dx=-10, fontSize=13).encode(x=alt.value(0)),
    ]
    chart = layered(layers, WIDE, len(names) * (14 + 18 * lanes))
    return Figure(title, chart, keys if len(keys) > 1 else (), note)


def histogram(title: str, unit: str, bins: Sequence[tuple[float, float, int]], note: str) -> Figure:
    rows = [
        {"x": start, "x2": end, "y": n, "tip": f"{figure(start)} to {figure(end)}: {n:,}"}
        for start, end, n in bins
    ]
    chart = alt.Chart(values(rows), mark=alt.MarkDef("rect", fill=BLUE, stroke="white")).encode(
        x=alt.X(
            "x:Q",
            scale=alt.Scale(zero=False),
            axis=alt.Axis(title=unit, tickCount=7, format=",~f", grid=False),
        ),
        x2=alt.X2("x2:Q"),
        y=alt.Y("y:Q", axis=alt.Axis(title="scenarios", tickCount=4, tickMinStep=1, format=",d")),
        y2=alt.Y2Datum(0),
        description=alt.Description("tip:N"),
    )
    return Figure(title, layered([chart], WIDE, 140), note=note)


def _draw(series: Series, x: alt.X, y: alt.Y, has_room: bool) -> Any:
    path, key = sorted(series.path.items()), series.key
    rows: list[dict[str, float | None]]
    if series.shape == "bars" and has_room:
        rows = [{"x": t - 0.4, "x2": t + 0.4, "y": value} for t, value in path if value]
        chart = alt.Chart(values(rows), mark=alt.MarkDef("rect", fill=key.colour, aria=False))
        return chart.encode(x=x, x2=alt.X2("x2:Q"), y=y, y2=alt.Y2Datum(0))
    if series.shape == "line" and len(path) > 1:
        rows = [{"x": t, "y": value} for t, value in path]
    else:
        rows = [{"x": t + side, "y": value} for t, value in path for side in (-0.5, 0.4999)]
    if series.shape == "bars":
        mark = alt.MarkDef("area", fill=key.colour, aria=False)
    else:
        dash = list(key.dash or ())
        mark = alt.MarkDef(
            "line", stroke=key.colour, strokeDash=dash, strokeWidth=key.weight, aria=False
        )
    return alt.Chart(values(rows), mark=mark).encode(x=x, y=y)


def _dates(words: Words, first: int, last: int, width: int) -> alt.X:
    """Ticks a whole number of years apart, or a whole part of one."""
    year = words.calendar.periods_per_year
    steps = [n for n in (1, 2, 3, 6) if year % n == 0] + [year * n for n in (1, 2, 5, 10, 50, 500)]
    step = next(n for n in steps if (last - first + 1) / n <= (width - 50) / 68)
    labels = {period: words.when(period) for period in range(first, last + 1, step)}
    if step >= year and words.calendar.period_start(first).month == 1:
        labels = {period: str(words.calendar.period_start(period).year) for period in labels}
    return alt.X(
        "x:Q",
        scale=alt.Scale(domain=[first - 0.5, last + 0.5], nice=False, zero=False),
        axis=alt.Axis(
            title=None,
            grid=False,
            values=list(labels),
            labelExpr=f"{json.dumps(list(labels.values()))}[(datum.value - {first}) / {step}]",
        ),
    )


def _domain(known: Sequence[float], from_zero: bool) -> list[float]:
    least, most = min(known, default=0), max(known, default=0)
    if from_zero or math.isclose(least, most, rel_tol=1e-3):
        least, most = min(least, 0), max(most, 0)
        return [least, most if most - least > 1e-6 else 1]
    margin = (most - least) / 20
    return [max(least - margin, min(least, 0)), most + margin]


def _tip(words: Words, period: int, series: Sequence[Series]) -> str:
    said = [f"{s.key.name}: {figure(s.path[period])}" for s in series if period in s.path]
    return " | ".join([words.when(period), *(clip(each, 100) for each in said)])
