"""A run's scenarios in a few figures, for the terminal and for Prefect's UI."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ..schemas.runs import Run
from .snapshot import results_of

_SHOWN = 5

_PLANS = """
SELECT count(*) OVER (), plan_id, plan_name, scenarios, scenario_name, outlay
FROM results.plans JOIN results.scenarios USING (scenario_id)
WHERE kind = 'group' ORDER BY plan_id LIMIT $shown
"""
_BUILDS = """SELECT resource, option, list(period_start ORDER BY period) FROM results.plan_builds
WHERE plan_id = ? GROUP BY ALL ORDER BY min(period), resource, option"""
_WORTH = """SELECT scenario_name, present_worth FROM results.scenarios
WHERE present_worth IS NOT NULL ORDER BY present_worth {order}, scenario_id LIMIT 1"""
_DIAGNOSED = """
WITH found AS (
    SELECT scenario_id, first(message ORDER BY remedy, period, constraint_name, item) AS message
    FROM results.diagnoses WHERE (kind = 'reduction') = $of_reduction GROUP BY ALL
)
SELECT count(*) OVER (), scenario_id, scenario_name, status, coalesce(message, '')
FROM results.scenarios LEFT JOIN found USING (scenario_id)
WHERE if($of_reduction, message IS NOT NULL, status NOT IN ('optimal', 'feasible'))
ORDER BY scenario_id LIMIT $shown
"""


@dataclass(frozen=True)
class PlanGroup:
    name: str
    scenarios: int
    example: str  # the scenario whose builds and outlay these are
    outlay: float
    builds: list[tuple[str, str, list[date]]]  # resource, option, and when


@dataclass(frozen=True)
class Diagnosed:
    scenario_id: int
    scenario_name: str
    status: str
    message: str


@dataclass(frozen=True)
class Overview:
    """The lists hold the first few; the counts beside them are of all."""

    statuses: dict[str, int]
    worth_range: list[tuple[str, float]]  # the lowest and the highest, by scenario name
    plan_count: int
    plans: list[PlanGroup]
    without_plan: list[Diagnosed]
    broken_count: int  # scenarios whose plan, found under reduction rules, breaks a limit
    broken: list[Diagnosed]
    moved_count: int  # scenarios whose builds differ from the previous run's


def count_statuses(warehouse: Path, run: Run) -> dict[str, int]:
    query = "SELECT status, count(*) FROM results.scenarios GROUP BY ALL ORDER BY 2 DESC, 1"
    with results_of(warehouse, [run], ["scenarios"]) as connection:
        return dict(connection.execute(query).fetchall())


def overview_of(warehouse: Path, run: Run) -> Overview:
    tables = ("scenarios", "plans", "plan_builds", "diagnoses", "plan_changes")
    with results_of(warehouse, [run], tables) as connection:
        plans = connection.execute(_PLANS, {"shown": _SHOWN}).fetchall()
        without_plan, broken = (
            connection.execute(_DIAGNOSED, {"shown": _SHOWN, "of_reduction": flag}).fetchall()
            for flag in (False, True)
        )
        moved = """SELECT count(DISTINCT scenario_id) FROM results.plan_changes
            WHERE change NOT IN ('worth', 'past')"""
        return Overview(
            statuses=count_statuses(warehouse, run),
            worth_range=[
                row
                for order in ("ASC", "DESC")
                for row in connection.execute(_WORTH.format(order=order)).fetchall()
            ],
            plan_count=plans[0][0] if plans else 0,
            plans=[
                PlanGroup(name, n, example, outlay, connection.execute(_BUILDS, [key]).fetchall())
                for _, key, name, n, example, outlay in plans
            ],
            without_plan=[Diagnosed(*row[1:]) for row in without_plan],
            broken_count=broken[0][0] if broken else 0,
            broken=[Diagnosed(*row[1:]) for row in broken],
            moved_count=connection.execute(moved).fetchall()[0][0],
        )
