"""Plans side by side along each axis of the grid or sweep, and the named scenarios."""

from itertools import accumulate

import polars as pl

from ..schemas.report import Axis, Point, ReportData
from ..schemas.runs import HAS_PLAN
from ..schemas.settings import SECTION_OF
from .blocks import Block, Figure, Listing, Panel, Section, section
from .charts import Series, path_of, timeline
from .drawing import HALF, MOST_LINES, line_key
from .words import AS_WRITTEN, Words, capital, clip, column, listed, setting, share

_CHANGES = {
    "options": "the kind of build",
    "timing": "the timing",
    "size": "the size",
    "feasibility": "whether there is a plan at all",
}


def side_by_side(data: ReportData, words: Words) -> Section:
    drawn = [axis for axis in data.axes if axis.builds.width]
    if not drawn:
        return section("Scenarios", "", [])
    said = "Each scenario gets the plan that is best for it alone."
    if any(axis.section != "scenarios" for axis in drawn):
        said += " One assumption changes at a time."
    if around := next((axis for axis in drawn if not axis.is_around_base), None):
        said += (
            f" The grid's other values are those of {words.place(around.reference['scenario_id'])}."
        )
    rest = [setting(axis.name) for axis in data.axes if not axis.builds.width]
    more = f"These move worth less, and are not drawn: {listed(rest, 8)}." * bool(rest)
    panels = [_panel(data, words, axis) for axis in drawn]
    return section("Scenarios", "How the plan changes with the assumptions", [said, *panels, more])


def label(words: Words, axis: Axis, point: Point) -> str:
    """A value of the axis, without the axis's own name."""
    if axis.section == "scenarios" and point.scenario["scenario_id"]:
        return clip(point.scenario["scenario_name"])
    if point.overrides.keys() == {axis.name}:
        return words.value(axis.name, point.overrides[axis.name])
    if not point.overrides and axis.name in SECTION_OF:
        return f"{words.value(axis.name, words.case.settings[axis.name])} (as written)"
    return words.overrides(point.overrides)


def stock_along_an_axis(data: ReportData, words: Words, width: int) -> Figure | None:
    """Along the holding cost if that is an axis, else where stock differs most."""

    def difference(axis: Axis) -> tuple[bool, float]:
        gaps = axis.stock.group_by("period").agg(pl.max("stock") - pl.min("stock"))
        return axis.name.startswith("holding_cost"), sum(gaps["stock"])

    axis = max((axis for axis in data.axes if len(axis.stock)), key=difference, default=None)
    if axis is None:
        return None
    item, series = axis.stock["item"][0], []
    for n, point in enumerate(_planned(axis)):
        rows = axis.stock.filter(scenario_id=point.scenario["scenario_id"])
        series.append(Series(line_key(label(words, axis, point), n), path_of(rows, "stock")))
    by = "scenario" if axis.section == "scenarios" else setting(axis.name)
    return timeline(words, f"Stock of {clip(item)}, by {by}", words.unit(item), series, width)


def _planned(axis: Axis) -> list[Point]:
    return [point for point in axis.points if point.scenario["status"] in HAS_PLAN][:MOST_LINES]


def _panel(data: ReportData, words: Words, axis: Axis) -> Panel:
    scenarios = [point.scenario for point in axis.points]
    worths, outlays = (
        column([s[name] for s in scenarios]) for name in ("present_worth", "total_outlay")
    )
    rows = []
    for point, worth, outlay in zip(axis.points, worths, outlays, strict=True):
        scenario = point.scenario
        starts = axis.builds.filter(scenario_id=scenario["scenario_id"])["period"]
        if scenario["status"] in HAS_PLAN:
            first = words.when(min(starts)) if len(starts) else "none"
            rows.append(
                (label(words, axis, point), first, outlay, worth, share(scenario["fill_rate"]))
            )
        else:
            rows.append((label(words, axis, point), "no plan", outlay, worth, outlay))
    shown = f"{len(rows)} of {axis.size:,} are shown." * (len(rows) < axis.size)
    reference = [
        n for n, s in enumerate(scenarios) if s["scenario_id"] == axis.reference["scenario_id"]
    ]
    bold = f"Bold is {AS_WRITTEN}." * bool(reference and axis.is_around_base)
    table = Listing(
        "",
        ("", "First build", ">Outlay", ">Present worth", ">Demand served"),
        rows,
        " ".join(filter(None, (words.currency and f"Money in {words.currency}.", bold, shown))),
        reference if bold else (),
    )
    chart = _capacity_added(words, axis)
    parts: list[Block] = [chart, table] if chart else [table]
    title = "Named scenarios" if axis.section == "scenarios" else capital(setting(axis.name))
    said = _switches(data, words, axis)
    if not chart and len(_planned(axis)) == len(axis.points):
        alike = "Nothing is built" if axis.builds.is_empty() else "The capacity added is the same"
        said = f"{alike} in each of these. {said}"
    return Panel(parts, title, said.strip())


def _capacity_added(words: Words, axis: Axis) -> Figure | None:
    """For the resource whose builds differ most, weighed by their cost. None if all are alike."""
    points, best, chosen = _planned(axis), 0.0, None
    for (resource,), builds in sorted(axis.builds.partition_by("resource", as_dict=True).items()):
        paths = [_added(builds, point) for point in points]
        most = max((path[-1] for path in paths), default=0)
        # A shorter horizon is held at its last value, so that builds after it count as a change.
        longest = max(map(len, paths), default=0)
        full = [path + path[-1:] * (longest - len(path)) for path in paths]
        gap = sum(max(each) - min(each) for each in zip(*full, strict=True))
        weight = gap / most * (1 + sum(builds["outlay"])) if gap > 1e-6 * most else 0
        if weight > best:
            best, chosen = weight, (resource, paths)
    if chosen is None:
        return None
    resource, paths = chosen
    series = [
        Series(line_key(label(words, axis, point), n), dict(enumerate(path)), "steps")
        for n, (point, path) in enumerate(zip(points, paths, strict=True))
    ]
    return timeline(
        words, f"Capacity added for {clip(resource)}", words.flow(resource), series, HALF
    )


def _added(builds: pl.DataFrame, point: Point) -> list[float]:
    ready = [0.0] * (point.scenario["horizon"] + 1)
    own = builds.filter(scenario_id=point.scenario["scenario_id"])
    for period, size in own.select("ready_period", "size").iter_rows():
        if period < len(ready):
            ready[period] += size
    return list(accumulate(ready))


def _switches(data: ReportData, words: Words, axis: Axis) -> str:
    rows = [
        s for s in data.choice.switches if (s["section"], s["axis"]) == (axis.section, axis.name)
    ]
    if not rows:
        return ""
    steps = []
    for row in rows:
        ends = " to ".join(_spelled(words, axis, row[end]) for end in ("from_value", "to_value"))
        times = (
            "always"
            if row["changed"] == row["pairs"]
            else f"{row['changed']:,} times in {row['pairs']:,}"
        )
        steps.append(f"from {ends}" + f" ({times})" * (row["pairs"] > 1))
    among = f"at {rows[0]['steps']:,} steps, such as " * (rows[0]["steps"] > len(rows))
    whole = "Across the grid, the" if any(row["pairs"] > 1 for row in rows) else "The"

    what = listed((said for kind, said in _CHANGES.items() if kind in rows[0]["changes"]), 4)
    when = f"{among}when this goes {' and '.join(steps)}"
    return f"{whole} plan changes {when}. The change is in {what}."


def _spelled(words: Words, axis: Axis, text: str) -> str:
    """A value as `plan_switches` has it: a number, or `name=value` for each of several settings."""

    def read(value: str) -> float | str:
        try:
            return float(value)
        except ValueError:
            return value

    if text in ("base", "unchanged"):
        return AS_WRITTEN
    if "=" not in text:
        return words.value(axis.name, read(text))
    pairs = (part.rpartition("=") for part in text.split(", "))
    return f"“{words.overrides({name: read(value) for name, _, value in pairs})}”"
