"""The lines of a run's summary that say which plan to choose."""

from pathlib import Path
from typing import Any

import polars as pl

from ..schemas.calendar import Calendar
from ..schemas.wording import count, number
from ..warehouse.decisions import Decided, read_decided
from .console import console, print_table

_BUILDS_SHOWN = 3
_ALTERNATIVES_SHOWN = 12
Row = dict[str, Any]


def print_decisions(warehouse: Path, run_id: str, calendar: Calendar) -> None:
    """Nothing, unless the case asked for more than grouping."""
    decided = read_decided(warehouse, run_id)
    for decision in decided.decisions.iter_rows(named=True):
        _print_scores(decided, decision, calendar)
        if decision["stochastic_plan_id"] is not None:
            _print_values(decision)
        if decision["note"]:
            _say(decision["note"])
    if decided.alternatives.height:
        _print_alternatives(decided.alternatives, calendar)


def _print_scores(decided: Decided, decision: Row, calendar: Calendar) -> None:
    measure, scenarios = decision["measure"].replace("_", " "), decision["scenarios"]
    console().print(f"\nPlans scored in {count(scenarios, 'scenario')}, by {measure}", style="bold")
    print_table(
        ("Plan", "Builds", ">Expected", ">Gain", ">Return", ">Payback", ">Worst regret"),
        (
            (
                plan["plan_name"],
                _builds(decided.builds.filter(plan_id=plan["plan_id"]), plan, calendar),
                _figure(plan["expected_worth"]),
                _figure(plan["expected_gain"]),
                "-" if plan["rate_of_return"] is None else f"{plan['rate_of_return']:,.1%}",
                "-" if plan["payback_years"] is None else f"{plan['payback_years']:.1f} years",
                _worst(plan),
            )
            for plan in decided.scores.iter_rows(named=True)
        ),
    )
    name = dict(decided.scores.select("plan_id", "plan_name").iter_rows())
    best, safest = (
        name.get(decision[f"{which}_plan_id"], "none holds in every scenario")
        for which in ("best_expected", "least_regret")
    )
    _say(f"Of the plans that fix every build, best expected {measure}: {best}.")
    _say(f"Smallest worst regret: {safest}.")


def _print_values(decision: Row) -> None:
    mix = ", CVaR mixed in" if decision["cvar_weight"] else ""
    if (gain := decision["value_of_stochastic_solution"]) is not None:
        _say(f"The stochastic plan gains {number(gain)} on planning for the mean{mix}.")
    if (more := decision["value_of_perfect_information"]) is not None:
        _say(f"Knowing the scenario now would add {number(more)} to the stochastic plan{mix}.")


def _print_alternatives(rows: pl.DataFrame, calendar: Calendar) -> None:
    title = f"\nWithin {number(100 * rows['tolerance'][0])}% of the base scenario's optimum"
    console().print(title, style="bold")

    def cells(row: Row) -> tuple[str, ...]:
        what = f"{row['resource']} ({row['option']})"
        what += " in all" if row["scope"] == "option" else f" in {calendar.label(row['period'])}"
        if row["status"] == "failed":
            return what, "", "the solver failed", "", ""
        earliest, latest = (
            "never" if period is None else calendar.label(period)
            for period in (row["earliest_period"], row["latest_period"])
        )
        return (
            what,
            number(row["size"]),
            f"{number(row['smallest'])} to {number(row['largest'])}",
            "" if row["period"] is None else " to ".join(dict.fromkeys((earliest, latest))),
            "no" if row["can_be_dropped"] else "yes",
        )

    shown = rows.head(_ALTERNATIVES_SHOWN).iter_rows(named=True)
    print_table(("Build", ">Size", ">Can be", "Can start", "Needed"), map(cells, shown))
    if "approximate" in rows["status"]:
        _say("These hold learning as it is in the best plan, and so are approximate.")
    if "feasible" in rows["status"]:
        _say("Some searches stopped at time_limit, so the true ranges may be wider.")
    if rows.height > _ALTERNATIVES_SHOWN:
        _say(f"and {rows.height - _ALTERNATIVES_SHOWN:,} more, in the table latest.alternatives")


def _builds(rows: pl.DataFrame, plan: Row, calendar: Calendar) -> str:
    shown = rows.head(_BUILDS_SHOWN).select("period", "size", "resource", "option")
    lines = [
        f"{calendar.label(period)}: {number(size)} {resource} ({option})"
        for period, size, resource, option in shown.iter_rows()
    ]
    if rows.height > _BUILDS_SHOWN:
        lines.append(f"and {rows.height - _BUILDS_SHOWN:,} more")
    lines = lines or ["nothing"]
    if plan["adapts_from"] is not None:
        lines.append(f"adapts from {calendar.label(plan['adapts_from'])}")
    return "\n".join(lines)


def _worst(plan: Row) -> str:
    if plan["infeasible_scenarios"]:
        return f"infeasible in {plan['infeasible_scenarios']:,}"
    if plan["failed_scenarios"]:
        return f"unsolved in {plan['failed_scenarios']:,}"
    return number(plan["worst_regret"])


def _figure(value: float | None) -> str:
    return "-" if value is None else number(value)


def _say(text: str) -> None:
    console().print(text, soft_wrap=True)
