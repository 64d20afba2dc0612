"""What `run` prints: the base scenario's plan, the grid in a few lines, and where the rest is."""

import shlex
from datetime import date
from pathlib import Path

from ..schemas.calendar import period_label
from ..schemas.results import PLAN_TABLES
from ..schemas.runs import Run, RunSummary, default_warehouse
from ..schemas.wording import count, number
from ..warehouse.overview import Diagnosed, Overview, PlanGroup, overview_of
from ..warehouse.publish import bi_database
from ..warehouse.reading import find_run, read_result
from ..warehouse.report_data import report_path
from .console import console, print_table
from .decisions import print_decisions
from .summary import print_plan

_DATES_SHOWN = 4
_OPTIONS_SHOWN = 3


def print_run(summary: RunSummary, warehouse: Path) -> None:
    run = find_run(warehouse, summary.run_id)
    if summary.unchanged:
        _say(f"{run.case_name} is unchanged since run {run.run_id}, so nothing was solved.")
        return
    tables = {
        name: read_result(warehouse, run.run_id, name, [0]).drop("run_id") for name in PLAN_TABLES
    }
    print_plan(run.case_name, summary.settings, tables)
    overview = overview_of(warehouse, run)
    if run.scenario_count > 1:
        _print_grid(run, overview, summary.without_plan)
    print_decisions(warehouse, run.run_id, summary.settings.calendar)
    _print_pointers(run, overview, warehouse)


def _print_grid(run: Run, overview: Overview, without_plan: int) -> None:
    statuses = ", ".join(f"{n:,} {status}" for status, n in overview.statuses.items())
    console().print(f"\n{count(run.scenario_count, 'scenario')}: {statuses}", style="bold")
    for end, (name, worth) in zip(("Lowest", "Highest"), overview.worth_range, strict=False):
        _say(f"{end} present worth: {f'{number(worth)} {run.currency}'.strip()} ({name})")
    if overview.plans:
        plans = count(overview.plan_count, "distinct plan")
        shown = "" if len(overview.plans) == overview.plan_count else ". The likeliest"
        _say(f"\n{plans}, by what is built, when and how much{shown}:")
        print_table(
            ("Plan", ">Scenarios", "Builds", ">Outlay", "For example"),
            (
                (p.name, f"{p.scenarios:,}", _builds(p, run), number(p.outlay), p.example)
                for p in overview.plans
            ),
        )
    _print_diagnosed(without_plan, "without a plan", overview.without_plan)
    _print_diagnosed(overview.broken_count, "whose reduced plan breaks a limit", overview.broken)


def _print_diagnosed(total: int, which: str, first: list[Diagnosed]) -> None:
    if total:
        _say(f"\n{count(total, 'scenario')} {which}:")
    for scenario in first:
        _say(f"  {scenario.scenario_name} ({scenario.status}): {scenario.message}")
    if total > len(first):
        _say(f"  and {total - len(first):,} more, in the table latest.diagnoses")


def _print_pointers(run: Run, overview: Overview, warehouse: Path) -> None:
    where = f" --warehouse {shlex.quote(str(warehouse))}" * (warehouse != default_warehouse())
    _say(f"\nRun {run.run_id} is stored in {warehouse}.")
    if (report := report_path(warehouse, run.run_id)).exists():
        _say(f"  Read the report: {report}")
    if run.previous_run_id:
        moved = f"Builds moved in {count(overview.moved_count, 'scenario')}"
        news = moved if overview.moved_count else "No build has moved"
        _say(f"  {news} since the last run: capwright compare{where}")
    _say(f'  Query it: capwright query "FROM latest.expansions WHERE scenario_id = 0"{where}')
    _say(f"  BI tools read {bi_database(warehouse)}")


def _builds(plan: PlanGroup, run: Run) -> str:
    lines = [
        f"{resource} ({option}): {_when(starts, run)}"
        for resource, option, starts in plan.builds[:_OPTIONS_SHOWN]
    ]
    if len(plan.builds) > _OPTIONS_SHOWN:
        lines.append(f"and {count(len(plan.builds) - _OPTIONS_SHOWN, 'more option')}")
    return "\n".join(lines) or "nothing"


def _when(starts: list[date], run: Run) -> str:
    labels = [period_label(start, run.period_length) for start in starts]
    if len(labels) <= _DATES_SHOWN:
        return ", ".join(labels)
    return f"{len(labels)} builds from {labels[0]} to {labels[-1]}"


def _say(text: str) -> None:
    console().print(text, soft_wrap=True)
