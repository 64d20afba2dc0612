"""From many scenarios to one decision: the `[decide]` settings, and the tables that answer them.

A plan is the firm's builds. Its worth is the first thing that the objective maximises, which
`decisions.measure` names.
"""

from collections.abc import Mapping

import polars as pl
from pydantic import Field

from .results import OPTION, PERIOD, RESOURCE, Spec, result_table
from .section import Section
from .table import Column, Table


class Decide(Section):
    size_tolerance: float = Field(
        default=0.05,
        ge=0,
        le=1,
        description="The share by which builds' sizes may differ within one group of scenarios.",
    )
    regret: bool = Field(
        default=False, description="Score the leading plans and building nothing in every scenario."
    )
    leading_plans: int = Field(
        default=5, ge=0, le=100, description="How many of the likeliest plans `regret` scores."
    )
    stochastic: bool = Field(
        default=False, description="Find the early builds that do best over the weighted scenarios."
    )
    commit_through: int = Field(
        default=0,
        ge=0,
        description="The last period whose builds are chosen before the scenario is known.",
    )
    cvar_weight: float = Field(
        default=0,
        ge=0,
        le=1,
        description="The weight of the worst scenarios' mean worth, against expected worth.",
    )
    cvar_tail: float = Field(
        default=0.1, gt=0, le=1, description="The chance that those worst scenarios add up to."
    )
    stochastic_scenarios: int | None = Field(
        default=None,
        ge=2,
        description="Most scenarios in one joint program; by default as many as solve quickly.",
    )
    near_optimal: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="Find how far each build can move while losing at most this share of worth.",
    )


def scores_plans(settings: Decide, tables: Mapping[str, pl.DataFrame]) -> bool:
    return settings.regret or settings.stochastic or not tables["proposals"].is_empty()


#: The names of the plans that Capwright adds. A group's plan is called `plan 1`, and so on.
BUILD_NOTHING, STOCHASTIC, MEAN_VALUE = "build nothing", "stochastic plan", "mean-value plan"

PROPOSALS = Table(
    "proposals",
    "Plans of your own, to be scored in every scenario. A plan builds its rows and nothing else.",
    ("plan", "resource", "option", "period"),
    (
        Column("plan", "text", "The plan's name.", required=True),
        Column("resource", "text", "The item whose capacity grows.", required=True),
        Column("option", "text", "The way to build, as in `expansions`.", required=True),
        Column("period", "period", "When the build starts.", required=True, at_least=0),
        Column("size", "number", "Capacity added.", required=True, above=0),
    ),
)

_PLAN: Spec = ("plan_id", "whole", "The plan, as in `plans`.")
_PLAN_NAME: Spec = ("plan_name", "text", "The plan's name.")
_SOURCE: Spec = ("scenario_id", "whole", "The scenario whose best plan this is, if any.")
_RETURN = "The discount rate, nominal per year, at which the {}cash gained is worth nothing."
_PAYBACK = "Years from the first build until the {}cash gained stays at or above zero."


def _table(name: str, doc: str, key: str, *columns: Spec) -> Table:
    return Table(name, doc, tuple(key.split()), tuple(Column(*column) for column in columns))


PLANS = _table(
    "plans",
    "Each distinct plan of the scenarios, likeliest first, and then the other plans scored.",
    "plan_id",
    _SOURCE,
    ("plan_id", "whole", "The plan, numbered from 1 within the run."),
    _PLAN_NAME,
    (
        "kind",
        "text",
        "group (best in some scenarios), nothing, proposal, stochastic or mean_value.",
    ),
    ("scenarios", "whole", "For a group, how many scenarios lead to it."),
    ("weight", "number", "For a group, the chance of those scenarios together."),
    ("builds", "whole", "How many builds it fixes."),
    ("outlay", "number", "For a group, what its builds cost in its own scenario."),
    ("adapts_from", "period", "The first period whose builds follow the scenario; null if none."),
)

PLAN_BUILDS = _table(
    "plan_builds",
    "The firm's builds that each plan fixes.",
    "plan_id resource option period",
    _SOURCE,
    _PLAN,
    RESOURCE,
    OPTION,
    *PERIOD,
    ("size", "number", "Capacity added, in units a period."),
)

SCENARIO_PLANS = result_table(
    "scenario_plans",
    "The group that each scenario belongs to, and its chance.",
    "",
    ("plan_id", "whole", "The plan that it leads to, as in `plans`; null if it has none."),
    ("weight", "number", "Its chance. The weights of a run add up to 1."),
)

PLAN_SWITCHES = result_table(
    "plan_switches",
    "Where the plan changes: each scenario whose neighbour before it on an axis has another plan.",
    "axis from_scenario_id",
    ("axis", "text", "The axis of [grid] or [sweep], as written."),
    ("from_scenario_id", "whole", "The neighbour, which differs on this axis alone."),
    ("section", "text", "grid or sweep."),
    ("step", "whole", "Which step along the axis, from 1. Numbers are taken in rising order."),
    ("pairs", "whole", "How many pairs of scenarios take this step, with a change or without."),
    ("from_value", "text", "The axis's value before the step."),
    ("to_value", "text", "The axis's value after it."),
    ("from_plan_id", "whole", "The plan before the step; null if there is none."),
    ("to_plan_id", "whole", "The plan after it; null if there is none."),
    ("change", "text", "options (what is built), timing, size, or feasibility."),
)

REGRETS = result_table(
    "regrets",
    "Each plan scored in each scenario that has a plan: builds fixed, operations re-optimised.",
    "plan_id",
    _PLAN,
    ("status", "text", "optimal, feasible (stopped early), infeasible or failed."),
    ("worth", "number", "The plan's worth here; null unless it can be carried out."),
    ("best_worth", "number", "The worth of the best plan for this scenario alone."),
    ("regret", "number", "best_worth less worth."),
    ("gain", "number", "Worth less that of building nothing; null if either is infeasible."),
    ("total_outlay", "number", "All outlay, not discounted, commitments included."),
    ("rate_of_return", "number", _RETURN.format("")),
    ("payback_years", "number", _PAYBACK.format("")),
    ("builds_dropped", "whole", "Later builds left out, as they would not be ready in time here."),
)

PLAN_SCORES = _table(
    "plan_scores",
    "Each scored plan over all scenarios. A figure is null if the plan fails where it would count.",
    "plan_id",
    _SOURCE,
    _PLAN,
    _PLAN_NAME,
    ("infeasible_scenarios", "whole", "In how many scenarios it cannot be carried out."),
    ("infeasible_weight", "number", "The chance of those scenarios together."),
    ("failed_scenarios", "whole", "In how many scenarios the solver could not score it."),
    ("expected_worth", "number", "Its worth, weighted over the scenarios."),
    ("cvar", "number", "Its mean worth in the worst scenarios, whose chance is cvar_tail."),
    ("worst_worth", "number", "Its lowest worth in any scenario."),
    ("expected_regret", "number", "Its regret, weighted over the scenarios."),
    ("worst_regret", "number", "Its largest regret in any scenario."),
    ("worst_scenario_id", "whole", "Where that is, or the first scenario in which it fails."),
    ("expected_gain", "number", "Expected worth less that of building nothing."),
    ("expected_outlay", "number", "All outlay, weighted over the scenarios."),
    ("rate_of_return", "number", _RETURN.format("expected ")),
    ("payback_years", "number", _PAYBACK.format("expected ")),
    ("is_best_expected", "flag", "Whether no plan that fixes all builds has more expected worth."),
    ("is_least_regret", "flag", "Whether no plan that fixes all builds has less worst regret."),
)

DECISIONS = _table(
    "decisions",
    "One row for a run that scored plans. The two values mix in CVaR as cvar_weight says.",
    "",
    ("scenario_id", "whole", "Null: the row is about all scenarios."),
    ("measure", "text", "What worth means here: present_worth, terminal_worth or revenue."),
    ("scenarios", "whole", "In how many scenarios the plans were scored."),
    ("scenarios_left_out", "whole", "How many have no plan at all, and so count nowhere."),
    ("weight_left_out", "number", "Their chance. The others' weights are scaled up to 1."),
    ("best_expected_plan_id", "whole", "The plan with the best expected worth, if any holds."),
    ("least_regret_plan_id", "whole", "The plan with the smallest worst regret, if any holds."),
    ("perfect_information_worth", "number", "Expected worth if the scenario were known at once."),
    ("stochastic_plan_id", "whole", "The two-stage plan, if one was asked for and found."),
    ("stochastic_status", "text", "optimal, feasible, sampled, approximate, infeasible, failed."),
    ("stochastic_scenarios", "whole", "How many scenarios it was chosen on."),
    ("stochastic_gap", "number", "How far from the best on those it may be, as a share."),
    ("commit_through", "period", "The last period whose builds are common to all scenarios."),
    ("cvar_weight", "number", "The weight of CVaR, against expected worth."),
    ("cvar_tail", "number", "The chance of the worst scenarios that CVaR is the mean of."),
    ("stochastic_worth", "number", "The two-stage plan's expected worth."),
    ("mean_value_worth", "number", "The same for the early builds that suit the mean inputs."),
    ("value_of_stochastic_solution", "number", "What it gains on those; null if they fail."),
    ("value_of_perfect_information", "number", "What knowing the scenario at once would add."),
    ("note", "text", "In words, why a figure is missing or is not exact."),
)

ALTERNATIVES = result_table(
    "alternatives",
    "How far the base scenario's builds can move while worth stays near the optimum.",
    "scope resource option period",
    ("scope", "text", "build (one, the others held) or option (its total, all else free)."),
    RESOURCE,
    OPTION,
    ("period", "period", "When the build starts, or the option's first; null if it is unused."),
    PERIOD[1],
    ("size", "number", "Its size in the plan."),
    ("status", "text", "optimal, feasible (stopped early), approximate (learning) or failed."),
    ("smallest", "number", "The smallest that it can be."),
    ("largest", "number", "The largest that it can be; null is no end."),
    ("earliest_period", "period", "The earliest that it can start."),
    ("latest_period", "period", "The latest that it can start."),
    ("can_be_dropped", "flag", "Whether worth stays near the optimum without it."),
    ("tolerance", "number", "The share of worth that may be lost: the setting near_optimal."),
    ("least_worth", "number", "The worth that every alternative keeps."),
)

DECISION_TABLES = {
    table.name: table
    for table in (
        PLANS,
        PLAN_BUILDS,
        SCENARIO_PLANS,
        PLAN_SWITCHES,
        REGRETS,
        PLAN_SCORES,
        DECISIONS,
        ALTERNATIVES,
    )
}
