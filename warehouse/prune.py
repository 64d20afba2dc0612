"""Removes old runs from the warehouse, from `published/` and from the spool."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from ..schemas.runs import Run
from . import files
from .catalog import per_run_tables
from .connection import writing
from .publish import unpublish_run
from .spool import Spool

_DEBRIS_SECONDS = 24 * 3600


def choose_old_runs(runs: Sequence[Run], keep: int, before: datetime | None) -> list[Run]:
    """Of `runs`, newest first: those behind `keep` complete runs of their case, and old enough.

    `keep` is at least 1, so a case never loses its newest complete run, nor any run after it.
    """
    newer: dict[str, int] = {}
    chosen = []
    for run in runs:
        is_behind = newer.get(run.case_name, 0) >= max(keep, 1)
        if is_behind and run.status != "running" and (before is None or run.started_at < before):
            chosen.append(run)
        newer[run.case_name] = newer.get(run.case_name, 0) + (run.status == "complete")
    return chosen


def remove_runs(warehouse: Path, runs: Sequence[Run]) -> None:
    with ExitStack() as claims:
        spools = [spool for run in runs if (spool := Spool(warehouse, run.run_id)).exists()]
        for spool in spools:
            claims.enter_context(spool.claimed())
        with writing(warehouse) as connection:
            connection.begin()
            for schema, table in per_run_tables():
                delete = f"DELETE FROM {schema}.{table.name} WHERE run_id IN (SELECT unnest(?))"
                connection.execute(delete, [[run.run_id for run in runs]])
            connection.execute(
                "DELETE FROM raw.contents WHERE sha256 NOT IN (SELECT sha256 FROM raw.files)"
            )
            # Before the commit: after a crash here, the runs are whole and get published again.
            for spool in spools:
                spool.end()
            for run in runs:
                unpublish_run(warehouse, run.run_id)
            connection.commit()
    _remove_debris(warehouse)


def _remove_debris(warehouse: Path) -> None:
    """What a process left in the spool by dying before its run began, or after it ended."""
    for folder in warehouse.glob("spool/*"):
        is_run = Spool(warehouse, folder.name).exists()
        if not is_run and time.time() - folder.stat().st_mtime > _DEBRIS_SECONDS:
            files.remove(folder)
