"""Where along each axis of the grid and the sweep the plan changes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...schemas.case import Case
from ...schemas.decisions import PLAN_SWITCHES
from ...schemas.overrides import resolve
from ...schemas.scenarios import Overrides, describe, spell
from ..arrays import Flags, Ints
from .builds import Start
from .grouping import Groups


class _Stop(NamedTuple):
    """One value of an axis, and the scenarios that have it."""

    label: str
    number: float | None
    ids: Ints


def plan_switches(case: Case, groups: Groups, failed: Flags) -> pl.DataFrame:
    """A scenario that the solver failed on says nothing about the plan, and is passed over."""
    plan_of, frames = groups.plan_of, []
    options, starts = _codes(groups, "resource", "option"), _codes(groups, *Start._fields)
    for section, axis, steps in _axes(case):
        for step, (before, after) in enumerate(steps, 1):
            known = ~failed[before.ids] & ~failed[after.ids]
            moves = known & (plan_of[before.ids] != plan_of[after.ids])
            if not moves.any():
                continue
            old, new = plan_of[before.ids[moves]], plan_of[after.ids[moves]]
            differences = [old * new == 0, options[old] != options[new], starts[old] != starts[new]]
            columns = {
                "scenario_id": after.ids[moves],
                "axis": axis,
                "from_scenario_id": before.ids[moves],
                "section": section,
                "step": step,
                "pairs": int(known.sum()),
                "from_value": before.label,
                "to_value": after.label,
                "from_plan_id": old,
                "to_plan_id": new,
                "change": np.select(differences, ["feasibility", "options", "timing"], "size"),
            }
            frames.append(pl.DataFrame(columns).cast(PLAN_SWITCHES.polars_schema))
    switches = pl.concat([PLAN_SWITCHES.frame([]), *frames])
    return switches.with_columns(pl.col("from_plan_id", "to_plan_id").replace(0, None))


def _codes(groups: Groups, *columns: str) -> Ints:
    """By plan id, a number that plans share if their builds agree in these columns."""
    coded = groups.builds.select("plan_id", code=pl.struct(columns).rank("dense"))
    sets = coded.group_by("plan_id").agg(pl.col("code").unique().sort().cast(pl.String))
    codes = np.zeros(groups.table.height + 1, dtype=np.int64)
    codes[sets["plan_id"].to_numpy()] = sets["code"].list.join(" ").rank("dense").to_numpy()
    return codes


def _axes(case: Case) -> Iterator[tuple[str, str, list[tuple[_Stop, _Stop]]]]:
    scenarios = case.scenarios
    ids = np.arange(1, 1 + scenarios.grid_size)
    for n, (axis, points) in enumerate(scenarios.grid.items()):
        along = np.moveaxis(ids.reshape([len(each) for each in scenarios.grid.values()]), n, 0)
        stops = [_stop(axis, point, at.ravel()) for point, at in zip(points, along, strict=True)]
        yield "grid", axis, list(pairwise(_rising(stops) or stops))
    first = 1 + scenarios.grid_size
    for axis, points in scenarios.sweep.items():
        stops = [_stop(axis, point, np.array([first + n])) for n, point in enumerate(points)]
        first += len(points)
        written = _as_written(case, axis) if all(axis in point for point in points) else None
        base = _Stop("base" if written is None else spell(written), written, np.array([0]))
        others = [stop for stop in stops if written is None or stop.number != written]
        line = _rising([base, *others])
        # Without an order, each scenario has only the base for a neighbour.
        yield "sweep", axis, list(pairwise(line)) if line else [(base, stop) for stop in others]


def _stop(axis: str, point: Overrides, ids: Ints) -> _Stop:
    if point.keys() != {axis}:
        return _Stop(describe(point), None, ids)
    return _Stop(spell(point[axis]), _number(point[axis]), ids)


def _rising(stops: list[_Stop]) -> list[_Stop] | None:
    if any(stop.number is None for stop in stops):
        return None
    return sorted(stops, key=lambda stop: stop.number or 0)


def _as_written(case: Case, name: str) -> float | None:
    """The base scenario's value on an axis, if it has just one."""
    target = resolve(name, case.tables)
    if target is None:
        return _number(case.settings[name])
    if target.multiplies:
        return 1
    values = case.tables[target.table][target.column.name].filter(target.rows).unique()
    return _number(values.item()) if len(values) == 1 else None


def _number(value: Any) -> float | None:
    return value if type(value) in (int, float) else None
