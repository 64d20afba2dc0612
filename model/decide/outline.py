"""From solved scenarios to the tables of decisions, step by step."""

from collections.abc import Sequence
from functools import partial
from itertools import count

import numpy as np
import polars as pl

from ...schemas import decisions
from ...schemas.batch import Batch
from ...schemas.case import Case
from ...schemas.decisions import ALTERNATIVES, BUILD_NOTHING, DECISION_TABLES
from ...schemas.results import Results
from ...schemas.table import Table
from .alternatives import alternatives_of
from .builds import Plan, Start, builds_frame, builds_of
from .grouping import Groups, group_scenarios
from .jobs import Ask, Frames
from .stochastic import TwoStage, mean_value_plan
from .study import Study
from .switches import plan_switches
from .verdict import Verdict

#: What `decide` reads of the tables `scenarios` and `expansions`.
SCENARIO_COLUMNS = ("scenario_id", "status", "objective_value", "horizon")
EXPANSION_COLUMNS = ("scenario_id", *Start._fields, "size", "outlay", "is_firm")


def decide(
    case: Case,
    scenarios: pl.DataFrame,
    expansions: pl.DataFrame,
    batches: Sequence[Batch],
    ask: Ask,
) -> Results:
    """Every table of decisions; those that the case does not ask for are empty."""
    study, settings = Study(case, scenarios, batches, ask), case.settings.decide
    builds = expansions.filter("is_firm").cast({"resource": pl.String, "option": pl.String})
    groups = group_scenarios(builds, study.has_plan, study.chance, settings.size_tolerance)
    plan_ids = pl.Series(groups.plan_of).replace(0, None)
    belonging = pl.DataFrame({"plan_id": plan_ids, "weight": study.chance})
    frames = {
        "scenario_plans": belonging.with_row_index("scenario_id"),
        "plan_switches": plan_switches(case, groups, study.status == "failed"),
    }
    plans: list[Plan] = []
    if len(study.ids) and decisions.scores_plans(settings, case.tables):
        plans, compared = _compare(study, groups)
        frames |= compared
    frames |= _plan_tables(groups, [plan for plan in plans if plan.kind != "group"])
    if settings.near_optimal is not None and study.has_plan[0]:
        frames["alternatives"] = _alternatives(study, builds.filter(scenario_id=0))
    return {
        name: _conformed(case, table, frames.get(name, table.frame([]))).to_arrow()
        for name, table in DECISION_TABLES.items()
    }


def _compare(study: Study, groups: Groups) -> tuple[list[Plan], Frames]:
    settings, ids = study.settings, count(groups.table.height + 1)
    plans = groups.leading(settings.leading_plans) if settings.regret else []
    plans.append(Plan(next(ids), BUILD_NOTHING, "nothing", {}))
    proposals = study.case.tables["proposals"].sort("plan")
    for (name,), rows in proposals.group_by("plan", maintain_order=True):
        plans.append(Plan(next(ids), str(name), "proposal", builds_of(rows)))
    hedges = settings.stochastic and study.weights.any()
    if hedges and (usual := mean_value_plan(study, next(ids))):
        plans.append(usual)
    scored = study.score(plans)
    two_stage = TwoStage(study, next(ids)).solve(scored) if hedges else None
    if two_stage and two_stage.scored:
        scored.append(two_stage.scored)
    return [each.plan for each in scored], Verdict(study, scored, two_stage).tables()


def _plan_tables(groups: Groups, others: list[Plan]) -> Frames:
    named = groups.table.with_columns(
        plan_name=pl.format("plan {}", "plan_id"), kind=pl.lit("group")
    )
    rows = [
        {
            "plan_id": plan.id,
            "plan_name": plan.name,
            "kind": plan.kind,
            "builds": len(plan.builds),
            "adapts_from": plan.adapts_from,
        }
        for plan in others
    ]
    builds = [builds_frame(plan.builds).with_columns(plan_id=plan.id) for plan in others]
    return {
        "plans": pl.concat([named, decisions.PLANS.frame(rows)], how="diagonal_relaxed"),
        "plan_builds": pl.concat([groups.builds, *builds], how="diagonal_relaxed"),
    }


def _alternatives(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    tables, builds = study.case.tables, builds_of(rows)
    firms = (
        pl.col("resource").is_in(tables["items"].filter(~pl.col("firm"))["item"].implode()).not_()
    )
    options = sorted(tables["expansions"].filter(firms).select("resource", "option").rows())
    works = [(partial(alternatives_of, option, builds), np.array([0])) for option in options]
    frames = [ALTERNATIVES.frame([])]
    for (resource, option), answer in zip(options, study.ask("alternatives", works), strict=True):
        failed = {"scope": "option", "resource": resource, "option": option, "status": "failed"}
        frames.append(pl.DataFrame(answer["alternatives"] if answer else [failed]))
    found = pl.concat(frames, how="diagonal_relaxed")
    return found.with_columns(scenario_id=0, tolerance=study.settings.near_optimal)


def _conformed(case: Case, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """In the table's columns and types. A number that is not finite is null."""
    if "period_start" in table.by_name:
        start, periods = case.settings.calendar.period_start, rows["period"].drop_nulls().unique()
        days = {period: start(period) for period in periods}
        dated = pl.col("period").replace_strict(days, default=None, return_dtype=pl.Date)
        rows = rows.with_columns(period_start=dated)
    typed = rows.select(list(table.by_name)).cast(table.polars_schema)
    numbers = pl.col(pl.Float64)
    return typed.with_columns(pl.when(numbers.is_finite()).then(numbers + 0.0))  # no -0
