"""Leave a summary of the run in Prefect's UI."""

import logging
import re
from collections.abc import Iterator, Sequence

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from ..schemas.problems import Problem
from ..schemas.runs import Run, RunSummary
from ..schemas.wording import count, number
from ..warehouse.overview import overview_of
from ..warehouse.reading import read_result
from .step import step

_SHOWN = 20
_log = logging.getLogger(__name__)


@step("announce")
def announce(run: Run, summary: RunSummary, warnings: Sequence[Problem]) -> None:
    markdown = "\n".join(_lines(run, summary, warnings))
    key = re.sub("[^a-z0-9]+", "-", f"plan {run.case_name}".lower()).strip("-")[:200]
    outcome = "needs no solving: it is unchanged since" if summary.unchanged else "is stored as"
    get_run_logger().info("%s %s run %s.", run.case_name, outcome, run.run_id)
    try:
        create_markdown_artifact(markdown, key=key, description=f"Run {run.run_id}")
    except Exception as error:  # the results are safe, and worth more than their summary
        _log.warning("Prefect did not take the run's summary: %s", error)


def _lines(run: Run, summary: RunSummary, warnings: Sequence[Problem]) -> Iterator[str]:
    overview = overview_of(summary.warehouse, run)
    statuses = ", ".join(f"{n:,} {status}" for status, n in overview.statuses.items())
    yield f"# {_plain(run.case_name)}\n"
    if summary.unchanged:
        yield f"Nothing has changed since run `{run.run_id}`, so nothing was solved.\n"
    yield f"Run `{run.run_id}` has {count(run.scenario_count, 'scenario')}: {statuses}.\n"
    for end, (name, worth) in zip(("Lowest", "Highest"), overview.worth_range, strict=False):
        yield f"- {end} present worth: {number(worth)} ({_plain(name)})"
    for scenario in overview.without_plan:
        yield f"- {_plain(scenario.scenario_name)} is {scenario.status}: {_plain(scenario.message)}"
    for warning in warnings[:_SHOWN]:
        yield f"- Warning: {_plain(str(warning))}"
    builds = read_result(summary.warehouse, run.run_id, "expansions", [0]).filter("is_firm")
    if len(builds):
        yield f"\n## The base scenario's {count(len(builds), 'build')}\n"
        yield "| Start | Item | Option | Size | Outlay |\n|---|---|---|--:|--:|"
    for build in builds.sort("period").head(_SHOWN).iter_rows(named=True):
        names = " | ".join(_plain(build[column]) for column in ("resource", "option"))
        amounts = " | ".join(number(build[column]) for column in ("size", "outlay"))
        yield f"| {build['period_start']} | {names} | {amounts} |"
    if len(builds) > _SHOWN:
        yield f"\nThese are the first {_SHOWN}; `results.expansions` has them all."


def _plain(text: str) -> str:
    """Users' text stays text, not Markdown or HTML."""
    return re.sub(r"[\\`*_\[\]<>|#!&~]", r"\\\g<0>", " ".join(text.split()))
