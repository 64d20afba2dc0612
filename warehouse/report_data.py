"""Gathers what a run's report shows. Whatever spans scenarios is summarised in SQL."""

from pathlib import Path

from ..schemas.case import Case
from ..schemas.report import Choice, ReportData, Row, Spread
from ..schemas.runs import HAS_PLAN, Run
from .connection import Connection, explained
from .publish import run_folder
from .report_axes import axes_of, records, sampled_inputs
from .snapshot import results_of

_GROUPS_SHOWN = 6
_CAUSES_SHOWN = 12
_BINS = 30

_OF_ONE_SCENARIO = (
    "expansions",
    "retirements",
    "production",
    "resources",
    "backorders",
    "cash_flows",
    "duals",
    "bottlenecks",
    "diagnoses",
    "plan_changes",
    "regrets",
    "alternatives",
)
_OF_ALL = (
    "scenarios",
    "scenario_parameters",
    "scenario_plans",
    "plans",
    "plan_builds",
    "plan_switches",
    "plan_scores",
    "decisions",
)

_OUTCOMES = """CREATE TABLE outcomes AS
SELECT s.*, plan_id, plan_name, status IN ('optimal', 'feasible') AS has_plan
FROM results.scenarios s LEFT JOIN results.scenario_plans USING (scenario_id)
LEFT JOIN (SELECT plan_id, plan_name FROM results.plans) USING (plan_id)"""

_SPREAD = """
WITH starts AS MATERIALIZED (
    SELECT scenario_id, min(period) AS start FROM results.expansions WHERE is_firm GROUP BY ALL
)
SELECT count(*), count(start),
    count(*) FILTER (start = (SELECT start FROM starts WHERE scenario_id = ?)),
    count(DISTINCT horizon), median(present_worth)
FROM outcomes LEFT JOIN starts USING (scenario_id) WHERE has_plan"""

_HISTOGRAM = """SELECT least(floor((present_worth - $lowest) / $width), $bins - 1), count(*)
FROM outcomes WHERE has_plan GROUP BY 1 ORDER BY 1"""

_BINDING = """SELECT constraint_name, item, labor_class, option,
    count(DISTINCT scenario_id) AS scenarios, max(worth) AS most_worth
FROM results.bottlenecks WHERE kind = 'limit'
GROUP BY ALL ORDER BY sum(worth) DESC, constraint_name, item, labor_class, option"""

# A scenario counts once, under the first limit of its first remedy.
_CAUSES = """
WITH firsts AS (
    SELECT DISTINCT ON (scenario_id) scenario_id, constraint_name, item, labor_class, option,
        message, count(*) OVER (PARTITION BY scenario_id, remedy) - 1 AS more
    FROM results.diagnoses WHERE kind <> 'reduction'
    ORDER BY scenario_id, remedy, period, constraint_name, item, labor_class, option
)
SELECT status, constraint_name, item, labor_class, option, count(*) AS scenarios,
    min(scenario_id) AS scenario_id, arg_min(message, scenario_id) AS message,
    arg_min(more, scenario_id) AS more
FROM outcomes LEFT JOIN firsts USING (scenario_id) WHERE NOT has_plan
GROUP BY ALL ORDER BY count(*) DESC, min(outcomes.scenario_id) LIMIT $shown"""

_PLANS = """FROM results.plans
WHERE (kind = 'group' AND plan_id <= $shown)
    OR plan_id IN (SELECT plan_id FROM results.plan_scores)
    OR plan_id IN (SELECT plan_id FROM outcomes WHERE scenario_id = 0)
ORDER BY plan_id"""

_SWITCHES = """
WITH axes AS (
    SELECT section, axis, count(DISTINCT step) AS steps, list(DISTINCT change) AS changes
    FROM results.plan_switches GROUP BY ALL
), steps AS (
    SELECT section, axis, step, from_value, to_value, max(pairs) AS pairs, count(*) AS changed
    FROM results.plan_switches GROUP BY ALL
)
FROM steps JOIN axes USING (section, axis)
QUALIFY row_number() OVER (PARTITION BY section, axis ORDER BY changed DESC, step) <= 2
ORDER BY section, axis, step"""


def report_path(warehouse: Path, run_id: str) -> Path:
    """Beside the run's published tables, so that it is shared and pruned with them."""
    return run_folder(warehouse, run_id) / "report.html"


def report_data(warehouse: Path, run: Run, case: Case) -> ReportData:
    names = (*_OF_ONE_SCENARIO, *_OF_ALL)
    with explained(run_folder(warehouse, run.run_id)), results_of(warehouse, [run], names) as db:
        db.execute(_OUTCOMES)
        base = records(db, "FROM outcomes WHERE scenario_id = 0")[0]
        shown = base if base["status"] in HAS_PLAN else _stand_in(db)
        shown_id = shown["scenario_id"] if shown else 0
        statuses = "SELECT status, count(*) FROM outcomes GROUP BY ALL ORDER BY 2 DESC, 1"
        broken = """SELECT count(DISTINCT scenario_id) FROM results.diagnoses
            WHERE kind = 'reduction'"""
        return ReportData(
            run=run,
            case=case,
            statuses=dict(db.execute(statuses).fetchall()),
            base=base,
            base_diagnoses=db.sql("FROM results.diagnoses WHERE scenario_id = 0").pl(),
            shown=shown,
            tables={
                name: db.sql(f"FROM results.{name} WHERE scenario_id = {shown_id}").pl()
                for name in _OF_ONE_SCENARIO
            },
            spread=_spread(db, shown_id) if shown else None,
            axes=axes_of(db, case, base),
            sampled=sampled_inputs(db, case),
            choice=_choice(db),
            binding=records(db, _BINDING),
            causes=records(db, _CAUSES, shown=_CAUSES_SHOWN),
            broken=db.execute(broken).fetchall()[0][0],
        )


def _stand_in(db: Connection) -> Row | None:
    """The first scenario of the likeliest plan."""
    found = records(db, "FROM outcomes WHERE has_plan ORDER BY plan_id, scenario_id LIMIT 1")
    return found[0] if found else None


def _spread(db: Connection, shown_id: int) -> Spread:
    scenarios, building, alike, horizons, median = db.execute(_SPREAD, [shown_id]).fetchall()[0]
    ranked = "FROM outcomes WHERE has_plan ORDER BY present_worth {}, scenario_id LIMIT 1"
    lowest, highest = (records(db, ranked.format(order))[0] for order in ("ASC", "DESC"))
    start, bins = lowest["present_worth"], min(_BINS, max(1, scenarios // 3))
    width = (highest["present_worth"] - start) / bins
    sizes = {"lowest": start, "width": width, "bins": bins}
    counts = db.execute(_HISTOGRAM, sizes).fetchall() if width > 0 else []
    histogram = [(start + at * width, start + (at + 1) * width, n) for at, n in counts]
    return Spread(scenarios, building, alike, horizons, lowest, highest, median, histogram)


def _choice(db: Connection) -> Choice:
    plans = records(db, _PLANS, shown=_GROUPS_SHOWN)
    builds = "FROM results.plan_builds WHERE plan_id IN (SELECT unnest(?::BIGINT[]))"
    groups = "SELECT count(*) FROM results.plans WHERE kind = 'group'"
    weighted = "SELECT count(plan_id) FROM results.scenario_plans WHERE weight > 0"
    return Choice(
        weighted=db.execute(weighted).fetchall()[0][0],
        group_count=db.execute(groups).fetchall()[0][0],
        plans=plans,
        builds=db.sql(builds, params=[[plan["plan_id"] for plan in plans]]).pl(),
        switches=records(db, _SWITCHES),
        scores=records(db, "FROM results.plan_scores ORDER BY expected_worth DESC, plan_id"),
        decision=next(iter(records(db, "FROM results.decisions")), None),
    )
