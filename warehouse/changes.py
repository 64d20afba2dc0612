"""What moved between two plans. `results.plan_changes` and `compare` share this one rule."""

import polars as pl

from ..schemas.calendar import Calendar
from ..schemas.runs import Run
from .connection import Connection

# Builds are matched by date, not by period: the calendar may have rolled forward between runs.
# A scenario with no plan has no builds to compare, so it shows as plan_lost or plan_found alone.
_CHANGES = """
WITH pairs AS ({pairs}),
outcomes AS (
    SELECT pairs.*, was.present_worth AS previous_value, now.present_worth AS value,
        was.status IN ('optimal', 'feasible') AS had_plan,
        now.status IN ('optimal', 'feasible') AS has_plan
    FROM pairs
    JOIN results.scenarios was
        ON was.run_id = $previous AND was.scenario_id = pairs.previous_scenario_id
    JOIN results.scenarios now ON now.run_id = $run AND now.scenario_id = pairs.scenario_id
),
planned AS (SELECT scenario_id, previous_scenario_id FROM outcomes WHERE had_plan AND has_plan),
was AS (
    SELECT planned.*, resource, option, period_start, size
    FROM planned JOIN results.expansions e
        ON e.run_id = $previous AND e.scenario_id = planned.previous_scenario_id
),
now AS (
    SELECT planned.*, resource, option, period_start, period, size
    FROM planned JOIN results.expansions e
        ON e.run_id = $run AND e.scenario_id = planned.scenario_id
),
moved AS (
    SELECT scenario_id, previous_scenario_id, resource, option, period_start,
        CAST(floor(date_diff('month', $start, period_start) / $months) AS BIGINT) AS period,
        CASE WHEN now.size IS NULL AND period_start < $start THEN 'past'
             WHEN now.size IS NULL THEN 'dropped'
             WHEN was.size IS NULL THEN 'added'
             ELSE 'resized' END AS change,
        coalesce(was.size, 0) AS previous_value, coalesce(now.size, 0) AS value
    FROM was FULL JOIN now USING (scenario_id, previous_scenario_id, resource, option, period_start)
    UNION ALL BY NAME
    SELECT scenario_id, previous_scenario_id, previous_value, value,
        CASE WHEN had_plan AND has_plan THEN 'worth'
             WHEN had_plan THEN 'plan_lost' ELSE 'plan_found' END AS change
    FROM outcomes WHERE had_plan OR has_plan
)
SELECT $run AS run_id, $previous AS previous_run_id, *, value - previous_value AS difference
FROM moved
WHERE change NOT IN ('resized', 'worth')
    OR abs(value - previous_value) > 1e-7 * greatest(abs(value), abs(previous_value), 1e-2)
ORDER BY scenario_id, period_start NULLS FIRST, resource, option
"""

# Ids shift when a grid is edited, and names do not. A name that repeats is matched in order.
_SAME_NAME = """
WITH named AS (
    SELECT run_id, scenario_id, scenario_name,
        row_number() OVER (PARTITION BY run_id, scenario_name ORDER BY scenario_id) AS nth
    FROM results.scenarios WHERE run_id = $run OR run_id = $previous
)
SELECT now.scenario_id, was.scenario_id AS previous_scenario_id
FROM named now JOIN named was USING (scenario_name, nth)
WHERE now.run_id = $run AND was.run_id = $previous
"""


def insert_plan_changes(connection: Connection, run: Run, previous_run_id: str) -> None:
    query = _CHANGES.format(pairs=_SAME_NAME)
    insert = f"INSERT INTO results.plan_changes BY NAME {query}"
    connection.execute(insert, _parameters(run, previous_run_id))


def changes_between(
    connection: Connection, previous: tuple[Run, int], current: tuple[Run, int]
) -> pl.DataFrame:
    """The rows of `plan_changes` for any two scenarios, each given with its run."""
    pair = f"SELECT {current[1]:d} AS scenario_id, {previous[1]:d} AS previous_scenario_id"
    parameters = _parameters(current[0], previous[0].run_id)
    changes: pl.DataFrame = connection.sql(_CHANGES.format(pairs=pair), params=parameters).pl()
    return changes


def _parameters(run: Run, previous_run_id: str) -> dict[str, object]:
    calendar = Calendar.model_validate(
        {"start": run.calendar_start, "period": run.period_length, "horizon": 0}
    )
    return {
        "run": run.run_id,
        "previous": previous_run_id,
        "start": calendar.start,
        "months": calendar.months,
    }
