"""`capwright resume`: finish an interrupted run, and repair what is published."""

import time
from argparse import ArgumentParser, Namespace
from functools import partial

from .pipeline import (
    add_json,
    add_solving_options,
    prepare_prefect,
    publishing_to,
    run_flow,
    solving_parameters,
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "run_id",
        nargs="?",
        metavar="RUN_ID",
        help="the run, or the start or end of its id (default: the newest interrupted one)",
    )
    add_solving_options(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    began = time.perf_counter()
    from ..schemas.problems import Failure
    from ..warehouse.reading import list_runs, match_run, newest_first
    from ..warehouse.spool import unfinished_runs
    from ..warehouse.upkeep import repair
    from .console import console

    warehouse, notes = arguments.warehouse, console(stderr=True)
    if repair(warehouse):
        notes.print(f"Repaired {warehouse / 'published'}.")
    unfinished = newest_first(unfinished_runs(warehouse))
    waiting = [run.run_id for run in unfinished if run.status == "interrupted"]
    if arguments.run_id:
        chosen = match_run(list_runs(warehouse), arguments.run_id, warehouse).run_id
    elif waiting:
        chosen = waiting[0]
    else:
        print("No run is interrupted, so there is nothing to resume.")
        return 0
    if chosen not in [run.run_id for run in unfinished]:
        return _publish_again(chosen, arguments)
    if chosen not in waiting:
        raise Failure(f"Run {chosen} is still running in another process.")

    notes.print(f"Resuming run {chosen}.")
    if others := [run_id for run_id in waiting if run_id != chosen]:
        notes.print(f"Also interrupted: {', '.join(others)}.")
    prepare_prefect()
    from ..flows import resume_run

    return run_flow(partial(resume_run, chosen, **solving_parameters(arguments)), arguments, began)


def _publish_again(run_id: str, arguments: Namespace) -> int:
    from ..warehouse.postgres import configured_url, copy_to_postgres

    with publishing_to(arguments.publish):
        if url := configured_url():
            copy_to_postgres(url, arguments.warehouse, run_id)
    print(f"Run {run_id} is complete{', and in PostgreSQL' if url else ' already'}.")
    return 0
