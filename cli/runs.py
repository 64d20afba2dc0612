"""`capwright runs`: list the runs in the warehouse."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from .options import add_warehouse

if TYPE_CHECKING:
    from ..schemas.runs import Run


def add_arguments(parser: ArgumentParser) -> None:
    add_warehouse(parser)
    parser.add_argument("--json", action="store_true", help="print a list of objects")


def run(arguments: Namespace) -> int:
    from ..warehouse.reading import list_runs
    from ..warehouse.spool import Spool
    from .console import console

    runs = list_runs(arguments.warehouse)
    if arguments.json:
        print(json.dumps(list(map(asdict, runs)), default=lambda day: day.isoformat(), indent=2))
    elif runs:
        print_runs(runs)
    else:
        print("There are no runs yet. Start with `capwright run CASE`.")
    for found in runs:
        spool = Spool(arguments.warehouse, found.run_id)
        if spool.exists() and not spool.is_running():
            what = "publishing " if found.status == "complete" else ""
            hint = f"`capwright resume {found.run_id}` finishes {what}that run."
            console(stderr=True).print(hint, soft_wrap=True)
    return 0


def print_runs(runs: Sequence["Run"]) -> None:
    from .console import print_table

    print_table(
        ("Run", "Case", "Status", ">Scenarios", ">Took"),
        ((r.run_id, r.case_name, r.status, f"{r.scenario_count:,}", _took(r)) for r in runs),
    )


def _took(run: "Run") -> str:
    if run.finished_at is None:
        return ""
    seconds = (run.finished_at - run.started_at).total_seconds()
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
