"""The plan of someone who ignores risk, and plans for the mean of each input."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ...schemas.case import Case
from ...schemas.overrides import ColumnTarget, resolve
from ...schemas.scenarios import Overrides, Scenario
from ..arrays import Floats, Ints
from ..solve import solve_scenarios
from ..structure import is_structural
from .builds import Start
from .jobs import Frames


def mean_value_builds(weights: Floats, case: Case, ids: Ints) -> Frames:
    """No table if the mean inputs have no plan."""
    mean, overrides = mean_inputs(
        case, [case.scenarios[n].overrides for n in ids.tolist()], weights
    )
    if overrides.get("objective", case.settings.plan.objective) == "lean_inventory":
        overrides["objective"] = "present_worth"
    results = solve_scenarios(mean, [Scenario(0, "mean", overrides)])
    if results["scenarios"]["status"][0].as_py() not in ("optimal", "feasible"):
        return {}
    builds = pl.DataFrame(results["expansions"]).filter("is_firm").select(*Start._fields, "size")
    return {"builds": builds.cast({"resource": pl.String, "option": pl.String})}


def mean_inputs(case: Case, scenarios: list[Overrides], weights: Floats) -> tuple[Case, Overrides]:
    """A count is rounded. A setting that has no mean takes its middle or likeliest value."""
    overrides: Overrides = {}
    columns: dict[tuple[str, str], dict[str, ColumnTarget]] = defaultdict(dict)
    for name in sorted({name for scenario in scenarios for name in scenario}):
        target = resolve(name, case.tables)
        if target is not None and not target.multiplies:
            columns[target.table, target.column.name][name] = target
            continue
        written = case.settings[name] if target is None else 1
        values = [scenario.get(name, written) for scenario in scenarios]
        if target is None and is_structural(name, None):
            overrides[name] = _typical(values, weights)
        else:
            numbers = np.array([np.inf if value is None else value for value in values], float)
            overrides[name] = float(_mean(numbers, weights))

    tables = dict(case.tables)
    for (table, column), targets in columns.items():
        mean = _mean_column(tables[table][column], targets, scenarios, weights)
        tables[table] = tables[table].with_columns(mean)
    return replace(case, tables=tables), overrides


def _mean_column(
    written: pl.Series,
    targets: dict[str, ColumnTarget],
    scenarios: list[Overrides],
    weights: Floats,
) -> pl.Series:
    """A row is blank or unlimited in the mean if it is so in any scenario."""
    means = written.cast(pl.Float64).to_numpy().copy()
    ordered = sorted(targets, key=lambda name: targets[name].precedence)
    given = {name: np.array([s.get(name, np.nan) for s in scenarios], float) for name in ordered}
    for row in np.flatnonzero(np.any([target.rows for target in targets.values()], axis=0)):
        values = np.full(len(scenarios), means[row])
        for name in (name for name in ordered if targets[name].rows[row]):
            values = np.where(np.isnan(given[name]), values, given[name])
        is_code = written.name == "macrs"  # it names a table, and there is none in between
        means[row] = _typical(values.tolist(), weights) if is_code else _mean(values, weights)
    mean = pl.Series(written.name, np.where(np.isinf(means), np.nan, means), nan_to_null=True)
    return (mean.round() if written.dtype.is_integer() else mean).cast(written.dtype)


def _mean(values: Floats, weights: Floats) -> float:
    # Rounding must not take it out of the range that the values keep to.
    return float(np.clip(values @ weights, values.min(), values.max()))


def _typical(values: list[Any], weights: Floats) -> Any:
    if all(type(value) in (int, float) for value in values):
        order = np.argsort(values, kind="stable")
        return values[order[np.cumsum(weights[order]).searchsorted(0.5 - 1e-12)]]
    _, first, kind = np.unique(list(map(repr, values)), return_index=True, return_inverse=True)
    return values[first[np.bincount(kind, weights).argmax()]]
