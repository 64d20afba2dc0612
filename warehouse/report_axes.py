"""A run cut along each axis, for its report. `db` has the table `outcomes` of `report_data`."""

import math
from dataclasses import replace
from typing import Any, Literal

import polars as pl

from ..schemas.case import Case
from ..schemas.overrides import resolve
from ..schemas.report import Axis, Point, Row, SampledInput
from ..schemas.scenarios import Overrides
from ..schemas.settings import SECTION_OF, SECTIONS
from .connection import Connection

_AXES_DRAWN = 6
_POINTS_SHOWN = 5
_NAMED_SHOWN = 12
_FEWEST_SAMPLES = 20

_AMONG = "scenario_id IN (SELECT unnest($ids::BIGINT[]))"

_STOCK = """
WITH stocks AS MATERIALIZED (
    SELECT scenario_id, item, period, stock FROM results.production
    WHERE is_firm AND scenario_id IN ({ids})
), gaps AS (
    SELECT item, max(stock) - min(stock) AS gap, max(stock) AS most
    FROM stocks GROUP BY item, period
)
FROM stocks WHERE item = (
    SELECT item FROM gaps GROUP BY item HAVING max(gap) > 1e-6 * max(most)
    ORDER BY sum(gap) DESC, item LIMIT 1
) ORDER BY scenario_id, period"""

_SAMPLED = """
WITH draws AS (
    SELECT parameter, value, present_worth,
        quantile_disc(value, 0.2) OVER (PARTITION BY parameter) AS low,
        -quantile_disc(-value, 0.2) OVER (PARTITION BY parameter) AS high
    FROM results.scenario_parameters JOIN outcomes USING (scenario_id)
    WHERE has_plan AND value IS NOT NULL AND scenario_id >= $first
)
SELECT parameter, avg(present_worth) AS mean_worth,
    low, avg(present_worth) FILTER (value <= low) AS low_worth,
    high, avg(present_worth) FILTER (value >= high) AS high_worth
FROM draws WHERE low < high GROUP BY parameter, low, high HAVING count(*) >= $fewest
ORDER BY abs(high_worth - low_worth) DESC, parameter"""


def records(db: Connection, query: str, **parameters: Any) -> list[Row]:
    found = db.execute(query, parameters)
    names = [column[0] for column in found.description]
    return [dict(zip(names, row, strict=True)) for row in found.fetchall()]


def axes_of(db: Connection, case: Case, base: Row) -> list[Axis]:
    """Only the first few, and the named scenarios, come with their builds and stock."""
    scenarios, axes = case.scenarios, _grid_axes(db, case)
    first = 1 + scenarios.grid_size
    for name, points in scenarios.sweep.items():
        line: dict[int, Overrides] = {0: {}} | dict(enumerate(points, first))
        axes.append(_axis(db, name, "sweep", base, True, line))
        first += len(points)
    axes.sort(key=lambda axis: -_swing(axis))
    axes[:_AXES_DRAWN] = [_with_plans(db, axis) for axis in axes[:_AXES_DRAWN]]
    if named := range(first, _first_sample(case)):
        line = {0: {}} | {key: scenarios[key].overrides for key in named}
        axes.append(_with_plans(db, _axis(db, "named", "scenarios", base, True, line)))
    return axes


def sampled_inputs(db: Connection, case: Case) -> list[SampledInput]:
    found = records(db, _SAMPLED, first=_first_sample(case), fewest=_FEWEST_SAMPLES)
    return [SampledInput(**row) for row in found]


def _first_sample(case: Case) -> int:
    named = case.scenario_tables.get("scenarios", {}).keys() - {"base"}
    return 1 + case.scenarios.grid_size + sum(map(len, case.scenarios.sweep.values())) + len(named)


def _grid_axes(db: Connection, case: Case) -> list[Axis]:
    """Through the grid's scenario that is nearest to the case as written and has a plan."""
    grid = case.scenarios.grid
    if not grid:
        return []
    sizes = [len(points) for points in grid.values()]
    strides = [math.prod(sizes[n + 1 :]) for n in range(len(sizes))]
    distances = [_distances(case, points) for points in grid.values()]
    away = " + ".join(
        f"abs((scenario_id - 1) // {stride} % {size} - {each.index(min(each))})"
        for stride, size, each in zip(strides, sizes, distances, strict=True)
    )
    nearest = f"""FROM outcomes WHERE scenario_id BETWEEN 1 AND {case.scenarios.grid_size}
        ORDER BY has_plan DESC, {away}, scenario_id LIMIT 1"""
    reference = records(db, nearest)[0]
    steps = case.scenarios.position(reference["scenario_id"])
    is_base = not any(each[step] for each, step in zip(distances, steps, strict=True))
    axes = []
    for (name, points), stride, at in zip(grid.items(), strides, steps, strict=True):
        line = {reference["scenario_id"] + (n - at) * stride: p for n, p in enumerate(points)}
        if len(line) > 1:
            axes.append(_axis(db, name, "grid", reference, is_base, line))
    return axes


def _distances(case: Case, points: list[Overrides]) -> list[float]:
    """How far each point is from the case as written: 0 if it changes nothing."""
    written = {name: _as_written(case, name) for name in {n for point in points for n in point}}

    def distance(old: Any, new: Any) -> float:
        if old == (tuple(new) if isinstance(new, list) else new):
            return 0
        if old == math.inf and isinstance(new, int | float):
            return 1 / (2 + math.log1p(new))
        if all(isinstance(each, int | float) and math.isfinite(each) for each in (old, new)):
            return float(abs(new - old) / max(abs(new), abs(old)))
        return 1

    # With no one value to be near to, the middle of the axis is the fairest place to stand.
    off_centre = [1e-9 * abs(n - (len(points) - 1) / 2) for n in range(len(points))]
    found = [sum(distance(written[name], value) for name, value in p.items()) for p in points]
    return [each and each + tie for each, tie in zip(found, off_centre, strict=True)]


def _as_written(case: Case, name: str) -> Any:
    """The value that overrides nothing, or None if there is none."""
    target = resolve(name, case.tables)
    if target is None:
        doc = SECTIONS[SECTION_OF[name]].model_fields[name].description or ""
        return (
            math.inf if case.settings[name] is None and "unlimited" in doc else case.settings[name]
        )
    if target.multiplies:
        return 1
    rows = case.tables[target.table].filter(pl.Series(target.rows))
    values = rows[target.column.name].unique()
    if target.column.unlimited:
        values = values.cast(pl.Float64).fill_null(math.inf)
    scheduled = case.tables["schedules"].filter(parameter=target.column.name)["item"]
    is_scheduled = target.table == "items" and bool(set(scheduled) & set(rows["item"]))
    return values[0] if len(values) == 1 and not is_scheduled else None


def _axis(
    db: Connection,
    name: str,
    section: Literal["grid", "sweep", "scenarios"],
    reference: Row,
    is_around_base: bool,
    line: dict[int, Overrides],
) -> Axis:
    ids = list(line)
    if section == "scenarios":
        kept = ids[:_NAMED_SHOWN]
    else:
        places = {round(n * (len(ids) - 1) / (_POINTS_SHOWN - 1)) for n in range(_POINTS_SHOWN)}
        kept = [ids[place] for place in sorted(places)]
    few = records(db, f"FROM outcomes WHERE {_AMONG} ORDER BY scenario_id", ids=kept)
    end = f"FROM outcomes WHERE has_plan AND {_AMONG} ORDER BY present_worth {{}}, scenario_id"
    ends = [
        r for way in ("ASC", "DESC") for r in records(db, f"{end.format(way)} LIMIT 1", ids=ids)
    ]
    points, extremes = ([Point(line[r["scenario_id"]], r) for r in rows] for rows in (few, ends))
    nothing = pl.DataFrame()
    return Axis(
        name, section, reference, is_around_base, len(ids), points, extremes, nothing, nothing
    )


def _swing(axis: Axis) -> float:
    worths: list[float] = [point.scenario["present_worth"] for point in axis.ends]
    return worths[1] - worths[0] if worths else 0


def _with_plans(db: Connection, axis: Axis) -> Axis:
    # Written out, so that DuckDB skips the files that have none of them.
    ids = ", ".join(str(point.scenario["scenario_id"]) for point in axis.points)
    builds = db.sql(f"FROM results.expansions WHERE is_firm AND scenario_id IN ({ids})").pl()
    return replace(axis, builds=builds, stock=db.sql(_STOCK.format(ids=ids)).pl())
