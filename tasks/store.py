"""Keep a run: in its spool from the start, and in the warehouse once it is whole."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from ..schemas.case import Case, CaseFiles
from ..schemas.problems import Failure
from ..schemas.results import Results
from ..schemas.runs import Run
from ..warehouse.commit import commit_run
from ..warehouse.overview import count_statuses
from ..warehouse.parts import batch_part
from ..warehouse.postgres import configured_url
from ..warehouse.reading import complete_runs
from ..warehouse.spool import Spool
from ..warehouse.stored_case import input_rows, raw_rows
from ..warehouse.upkeep import prepare
from .solver import versions
from .step import step


@step("check for changes")
def standing_run(run: Run, warehouse: Path) -> Run | None:
    """The case's newest run, if it had the same inputs and versions, and no scenario failed."""
    for newest in complete_runs(warehouse):
        if newest.case_name == run.case_name:
            same = all(getattr(newest, n) == getattr(run, n) for n in ("input_hash", *versions()))
            return newest if same and "failed" not in count_statuses(warehouse, newest) else None
    return None


@step("store inputs")
def store_inputs(
    spool: Spool, run: Run, files: CaseFiles, case: Case, lineage: Mapping[str, pl.DataFrame]
) -> None:
    rows = {"raw": raw_rows(files), "inputs": input_rows(case, lineage)}
    spool.begin(run, rows, for_postgres=configured_url() is not None)


@step("restore inputs")
def restore_inputs(spool: Spool) -> tuple[Run, Case]:
    """The case as it was validated, so a resumed run keeps its numbers and its calendar."""
    if not spool.exists():
        raise Failure(f"Another process has just finished run {spool.run_id}.")
    run = spool.run()
    if any(getattr(run, name) != version for name, version in versions().items()):
        raise Failure(
            f"Run {run.run_id} was begun by Capwright {run.capwright_version} with HiGHS "
            f"{run.highs_version}, and a run never mixes versions. Run the case again."
        )
    prepare(spool.warehouse)
    return run, spool.case()


@step("store batch", run_name="store batch {number}")
def store_batch(spool: Spool, number: int, results: Results) -> None:
    spool.keep(batch_part(number), results)


@step("commit")
def commit_results(spool: Spool) -> None:
    commit_run(spool)
