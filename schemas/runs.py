"""What the warehouse records about a run itself, beside its inputs and plans."""

import os
import secrets
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path

from .problems import Failure
from .results import OPTION, PERIOD, RESOURCE, result_table
from .settings import Settings
from .table import Column, Table

HAS_PLAN = ("optimal", "feasible")
PUBLISH_VARIABLE = "CAPWRIGHT_PUBLISH"  # holds the address of a PostgreSQL database

RUN_ID = Column("run_id", "text", "The run.")

RUNS = Table(
    "runs",
    "One row per run.",
    (),
    (
        Column("case_name", "text", "The case's name. Runs of one name make one history."),
        Column("status", "text", "complete. Commands also list running and interrupted runs."),
        Column("started_at", "timestamp", "When it started, in UTC."),
        Column("finished_at", "timestamp", "When it was committed, in UTC."),
        Column("input_hash", "text", "SHA-256 of the validated tables, settings and scenarios."),
        Column("capwright_version", "text", "The version of Capwright."),
        Column("highs_version", "text", "The version of HiGHS."),
        Column("scenario_count", "whole", "How many scenarios it has."),
        Column("calendar_start", "date", "The first day of period 0."),
        Column("period_length", "text", "month, quarter or year."),
        Column("currency", "text", "What money is counted in."),
        Column("case_path", "text", "Where the case was read from."),
        Column("previous_run_id", "text", "The case's complete run before this one, if any."),
    ),
)

PLAN_CHANGES = result_table(
    "plan_changes",
    "What moved since the case's previous run, in each scenario whose name both runs have.",
    "change resource option period_start",
    (
        "change",
        "text",
        "Of a build: added, dropped, resized, or past (its date is now before period 0). "
        "Of the scenario: worth, plan_lost or plan_found.",
    ),
    RESOURCE,
    OPTION,
    *PERIOD,
    ("previous_value", "number", "The build's size, or the present worth, in the previous run."),
    ("value", "number", "The same in this run."),
    ("difference", "number", "value less previous_value."),
    ("previous_run_id", "text", "The run compared with."),
    ("previous_scenario_id", "whole", "The scenario of the same name in that run."),
)

CASES = Table(
    "cases",
    "A run's validated settings and scenario tables.",
    (),
    (
        Column("case_name", "text", "The case's name."),
        Column("settings", "text", "Every setting by section, defaults included, as JSON."),
        Column("scenario_tables", "text", "The grid, sweep, scenarios and sample, as JSON."),
    ),
)

ROW_ORDER = Column("row_order", "whole", "The row's place in its table, from 0.")

_SHA256 = Column("sha256", "text", "SHA-256 of the file's bytes.")

FILES = Table(
    "files",
    "The files that a run read.",
    ("file_name", "is_grid"),
    (
        Column("file_name", "text", "Its name in the case's folder."),
        Column("is_grid", "flag", "Whether it was given with --grid."),
        _SHA256,
        Column("size_bytes", "whole", "Its length."),
    ),
)

CONTENTS = Table(
    "contents",
    "The bytes of those files as they arrived, once each however many runs read them.",
    ("sha256",),
    (_SHA256, Column("content", "bytes", "The file.")),
)

MIGRATIONS = Table(
    "migrations",
    "The migrations applied. The highest is the warehouse's format version.",
    ("version",),
    (
        Column("version", "whole", "The migration's number."),
        Column("applied_at", "timestamp", "When it was applied, in UTC."),
    ),
)


def default_warehouse() -> Path:
    return Path(os.environ.get("CAPWRIGHT_WAREHOUSE") or "capwright-warehouse")


def utc_now() -> datetime:
    """Without a zone, as the warehouse stores it."""
    return datetime.now(UTC).replace(tzinfo=None)


def new_run_id(started_at: datetime) -> str:
    """Sorts by time, and holds none of the user's text, so it is safe in a path."""
    return f"{started_at:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


@dataclass(frozen=True)
class Run:
    """A row of `results.runs`."""

    run_id: str
    case_name: str
    status: str
    started_at: datetime
    finished_at: datetime | None
    input_hash: str
    capwright_version: str
    highs_version: str
    scenario_count: int
    calendar_start: date
    period_length: str
    currency: str
    case_path: str
    previous_run_id: str | None = None


@dataclass(frozen=True)
class RunSummary:
    """What `plan_capacity` returns. The plans themselves are in the warehouse."""

    run_id: str
    case_name: str
    warehouse: Path
    settings: Settings = field(repr=False)  # of the base scenario
    statuses: dict[str, int]  # how many scenarios ended in each
    solved: int  # by this call: fewer than all after a resume, and none if unchanged
    unchanged: bool = False  # if so, `run_id` is the earlier run that still stands
    seconds: dict[str, float] = field(default_factory=dict)  # by phase

    @property
    def without_plan(self) -> int:
        return sum(n for status, n in self.statuses.items() if status not in HAS_PLAN)


class ScenariosWithoutPlan(Failure):
    """The run is stored and published, but it was strict, or every scenario failed."""

    def __init__(self, summary: RunSummary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        total = sum(self.summary.statuses.values())
        return (
            f"Run {self.summary.run_id} has no plan for {self.summary.without_plan:,} of its "
            f"{total:,} scenarios. The table results.diagnoses says why."
        )
