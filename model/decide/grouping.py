"""Groups scenarios that make the same builds in the same periods, at about the same sizes."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from ..arrays import Flags, Floats, Ints
from .builds import Plan, Start, builds_of

_SAME_SIZE = 1e-7
_SMALLEST = 1e-30  # stands for a size of 0, which has no logarithm


@dataclass(frozen=True)
class Groups:
    """Group n is the plan with the id n + 1. Its builds are those of one of its scenarios."""

    plan_of: Ints  # by scenario; 0 if it has no plan
    table: pl.DataFrame  # scenario_id, plan_id, scenarios, weight, builds, outlay
    builds: pl.DataFrame  # scenario_id, plan_id, resource, option, period, size

    def plan(self, plan_id: int) -> Plan:
        builds = builds_of(self.builds.filter(plan_id=plan_id))
        scenario_id = self.table["scenario_id"][plan_id - 1]
        return Plan(plan_id, f"plan {plan_id}", "group", builds, scenario_id=scenario_id)

    def leading(self, most: int) -> list[Plan]:
        """The likeliest plans that build anything, and the base scenario's besides.

        Where too many are equally likely, as samples' are, they are taken from cheap to dear.
        """
        building = self.table.filter(pl.col("builds") > 0)
        chosen = building["plan_id"].head(most).to_list()
        if 0 < most < building.height:
            last = building.row(most - 1, named=True)
            same_weight = pl.col("weight").is_close(last["weight"])
            tied = building.filter(same_weight, scenarios=last["scenarios"])
            equals = tied.sort("outlay", "plan_id")["plan_id"]
            chosen = [plan_id for plan_id in chosen if plan_id not in equals]
            places = most - len(chosen)
            spread = (np.arange(places) + 0.5) * len(equals) // places
            chosen += equals.gather(spread.astype(int)).to_list()
        base = building.filter(scenario_id=0)["plan_id"].to_list()
        return [self.plan(plan_id) for plan_id in sorted({*chosen, *base})]


def group_scenarios(
    expansions: pl.DataFrame, has_plan: Flags, weights: Floats, tolerance: float
) -> Groups:
    """`expansions` holds the firm's builds. The arrays are by scenario."""
    builds = expansions.sort("scenario_id", *Start._fields)
    coded = builds.with_columns(start=pl.struct(Start._fields).rank("dense"))
    each = coded.group_by("scenario_id", maintain_order=True).agg("start", "size")
    leader = np.full(len(has_plan), -1)
    for (starts,), alike in each.group_by("start"):
        ids = alike["scenario_id"].to_numpy()
        sizes = alike["size"].list.to_array(len(starts)).to_numpy()
        leader[ids] = ids[_leaders(sizes, weights[ids], tolerance, base_first=ids[0] == 0)]
    idle = np.flatnonzero(has_plan & (leader < 0))
    leader[idle] = idle[:1]

    totals = builds.group_by("scenario_id").agg(builds=pl.len(), outlay=pl.sum("outlay"))
    table = (
        pl.DataFrame({"scenario_id": leader[has_plan], "weight": weights[has_plan]})
        .group_by("scenario_id")
        .agg(scenarios=pl.len().cast(pl.Int64), weight=pl.sum("weight").round_sig_figs(12))
        .join(totals, on="scenario_id", how="left")
        .fill_null(0)
        .sort("weight", "scenarios", "scenario_id", descending=[True, True, False])
        .with_columns(plan_id=pl.int_range(1, pl.len() + 1))
    )
    plan_of_leader = np.zeros(len(has_plan) + 1, dtype=np.int64)
    plan_of_leader[table["scenario_id"].to_numpy()] = table["plan_id"].to_numpy()
    leaders = builds.join(table.select("scenario_id", "plan_id"), on="scenario_id")
    return Groups(plan_of_leader[leader], table, leaders.sort("plan_id", *Start._fields))


def _leaders(sizes: Floats, weights: Floats, tolerance: float, base_first: bool) -> Ints:
    """For each row the one that stands for it. The likeliest sizes gather their like first."""
    logs = np.log(np.maximum(sizes, _SMALLEST))
    _, first, kind = np.unique(logs.round(6), axis=0, return_index=True, return_inverse=True)
    chance = np.bincount(kind.ravel(), weights).round(12)
    order = np.lexsort((first, -chance, ~(base_first & (first == 0))))
    points, leader = logs[first], np.full(len(first), -1)
    tree = KDTree(points)
    for n in order.tolist():
        if leader[n] < 0:
            reach = np.log1p(tolerance) + _SAME_SIZE
            near = np.array(tree.query_ball_point(points[n], reach, p=np.inf))
            leader[near[leader[near] < 0]] = first[n]
    return leader[kind.ravel()]
