"""The main job: from a case's files to published plans."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from prefect.runtime import flow_run

from ..schemas.case import Case
from ..schemas.problems import Failure
from ..schemas.runs import Run, RunSummary, ScenariosWithoutPlan, default_warehouse, utc_now
from ..schemas.wording import count
from ..tasks.announce import announce
from ..tasks.forecast import derive_inputs
from ..tasks.ingest import ingest_sources
from ..tasks.land import land_files
from ..tasks.publish import publish_results, publish_to_postgres
from ..tasks.reduce import reduce_to_batches
from ..tasks.report import write_report
from ..tasks.solver import describe_run
from ..tasks.store import commit_results, restore_inputs, standing_run, store_inputs
from ..tasks.validate import parse_files, validate_case
from ..warehouse.overview import count_statuses
from ..warehouse.postgres import configured_url
from ..warehouse.spool import Spool, interrupted_spool
from .decide import decide_missing
from .entry import flow, prefect_name, whole
from .fan_out import Solved, Workers, solve_missing
from .stopwatch import Stopwatch

_log = logging.getLogger(__name__)


def _plan_name() -> str:
    case = Path(flow_run.get_parameters()["case"]).resolve().stem
    return prefect_name(f"{case} {utc_now():%Y-%m-%d %H:%M:%S}")


@flow("plan-capacity", run_name=_plan_name)
def plan_capacity(
    case: Path | str,
    warehouse: Path | str | None = None,
    grid: Path | str | None = None,
    workers: int | None = None,
    dask: str | None = None,
    as_of: date | None = None,
    if_changed: bool = False,
    strict: bool = False,
) -> RunSummary:
    """Solves every scenario of a case into the warehouse, and publishes the results.

    Args:
        case: A case folder or workbook.
        warehouse: The warehouse folder (default: $CAPWRIGHT_WAREHOUSE, else ./capwright-warehouse).
        grid: A TOML file of scenario tables, in place of the case's own.
        workers: How many processes solve (default: up to one a CPU).
        dask: The address of a Dask scheduler whose workers solve instead.
        as_of: The date that `start = "current"` stands for (default: today).
        if_changed: Solve nothing if the case's newest run had the same inputs and versions.
        strict: Fail, after publishing, if a scenario has no plan.
    """
    started_at, clock = utc_now(), Stopwatch()
    folder, solvers = Path(warehouse or default_warehouse()).absolute(), Workers(workers, dask)
    to_postgres = configured_url() is not None

    files = land_files(Path(case), Path(grid) if grid else None, folder)
    draft = parse_files(whole(files), as_of)
    ingest_sources(whole(draft), folder)
    draft, lineage = derive_inputs(whole(draft), folder)
    valid = validate_case(whole(draft))
    run = describe_run(valid, files, started_at)

    if if_changed and (standing := standing_run(run, folder)):
        if to_postgres:
            publish_to_postgres(folder, standing.run_id)
        return _conclude(standing, valid, folder, None, clock, strict)

    spool = Spool(folder, run.run_id)
    with spool.claimed(), _resumable(spool):
        store_inputs(spool, run, whole(files), whole(valid), whole(lineage))
        _log.info("Run %s: %s.", run.run_id, count(run.scenario_count, "scenario"))
        solved = _solve_and_publish(valid, spool, solvers, clock)
    return _conclude(run, valid, folder, solved, clock, strict)


@flow("resume-run", run_name=lambda: f"resume {flow_run.get_parameters()['run_id']}")
def resume_run(
    run_id: str,
    warehouse: Path | str | None = None,
    workers: int | None = None,
    dask: str | None = None,
    strict: bool = False,
) -> RunSummary:
    """Finishes an interrupted run from the inputs that it stored, solving only what is missing.

    Args:
        run_id: The run's whole id. The other parameters are those of `plan_capacity`.
    """
    clock, folder = Stopwatch(), Path(warehouse or default_warehouse()).absolute()
    spool = interrupted_spool(folder, run_id)
    with spool.claimed():
        run, case = restore_inputs(spool)
        with _resumable(spool):
            solved = _solve_and_publish(case, spool, Workers(workers, dask), clock)
    return _conclude(run, case, folder, solved, clock, strict)


def _solve_and_publish(case: Case, spool: Spool, workers: Workers, clock: Stopwatch) -> int:
    """Each step skips what an earlier attempt finished. Returns how many scenarios it solved."""
    clock.lap("inputs")
    solved = Solved()
    if not spool.is_solved():
        batches = reduce_to_batches(whole(case))
        clock.lap("reducing")
        solved = solve_missing(case, batches, spool, workers)
        clock.lap("solving", storing=solved.keeping_seconds, starting_workers=solved.hiring_seconds)
        decide_missing(case, batches, spool, workers)
        clock.lap("deciding")
    commit_results(spool)
    publish_results(spool)
    clock.lap("storing")
    if spool.is_for_postgres() or configured_url():
        publish_to_postgres(spool.warehouse, spool.run_id)
        clock.lap("postgres")
    spool.end()
    write_report(spool.warehouse, spool.run_id, whole(case))
    clock.lap("reporting")
    return solved.scenarios


def _conclude(
    run: Run, case: Case, folder: Path, solved: int | None, clock: Stopwatch, strict: bool
) -> RunSummary:
    """`solved` is None if `run` is an earlier one that still stands."""
    statuses = count_statuses(folder, run)
    summary = RunSummary(
        run_id=run.run_id,
        case_name=run.case_name,
        warehouse=folder,
        settings=case.settings,
        statuses=statuses,
        solved=solved or 0,
        unchanged=solved is None,
        seconds=clock.seconds,
    )
    announce(run, whole(summary), whole(case.warnings))
    if statuses.keys() == {"failed"} or (strict and summary.without_plan):
        raise ScenariosWithoutPlan(summary)
    return summary


@contextmanager
def _resumable(spool: Spool) -> Iterator[None]:
    """Whatever stops the run, the user learns that it is not lost."""
    cure = f"What is solved is kept: `capwright resume {spool.run_id}` finishes the run."
    try:
        yield
    except OSError as error:
        reason = f"{error.filename or spool.warehouse}: {error.strerror or error}."
        raise Failure(f"{reason} {cure if spool.exists() else 'Nothing was kept.'}") from error
    except Failure as error:
        raise Failure(f"{error} {cure}") from error
    except KeyboardInterrupt:
        if spool.exists():
            _log.warning("%s", cure)
        raise
