"""What the warehouse records about a run itself, beside its inputs and plans."""

import secrets
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from .results import OPTION, PERIOD, RESOURCE, result_table
from .table import Column, Table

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


def utc_now() -> datetime:
    """Without a zone, as the warehouse stores it."""
    return datetime.now(UTC).replace(tzinfo=None)
