"""What the commands that run a flow share: `run`, `resume` and `serve`."""

import json
import os
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import add_case, add_warehouse

if TYPE_CHECKING:
    from ..schemas.runs import RunSummary


def add_plan_options(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument(
        "--grid", type=Path, metavar="FILE", help="scenario tables in place of the case's own"
    )
    parser.add_argument(
        "--if-changed",
        action="store_true",
        help="solve nothing if the case's newest run had the same inputs and versions",
    )
    add_solving_options(parser)


def add_solving_options(parser: ArgumentParser) -> None:
    add_warehouse(parser)
    parser.add_argument(
        "--workers", type=at_least_one, metavar="N", help="processes that solve (default: by CPUs)"
    )
    parser.add_argument("--dask", metavar="ADDRESS", help="solve on this Dask scheduler's workers")
    parser.add_argument(
        "--publish",
        metavar="URL",
        help="also write the results to postgresql://... (default: $CAPWRIGHT_PUBLISH)",
    )
    parser.add_argument("--strict", action="store_true", help="fail if a scenario has no plan")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print the run's id, counts and timings as JSON"
    )


def at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)


def solving_parameters(arguments: Namespace) -> dict[str, Any]:
    """Never `publish`: Prefect stores and shows a flow's parameters, and it holds a password."""
    named = {name: getattr(arguments, name) for name in ("workers", "dask", "strict")}
    return named | {"warehouse": str(arguments.warehouse.absolute())}


def plan_parameters(arguments: Namespace) -> dict[str, Any]:
    return solving_parameters(arguments) | {
        "case": str(arguments.case),
        "grid": str(arguments.grid) if arguments.grid else None,
        "as_of": arguments.as_of,
        "if_changed": arguments.if_changed,
    }


@contextmanager
def publishing_to(url: str | None) -> Iterator[None]:
    from ..schemas.runs import PUBLISH_VARIABLE
    from ..warehouse.postgres import check_url

    before = os.environ.get(PUBLISH_VARIABLE, "")
    if url or before:
        check_url(url or before)
    os.environ[PUBLISH_VARIABLE] = url or before
    try:
        yield
    finally:
        os.environ[PUBLISH_VARIABLE] = before


def prepare_prefect() -> None:
    """Call before anything slow. Prefect stays silent unless the user has set its log level."""
    from ..flows.server import start_early

    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        for handler in ("CONSOLE", "DEBUG"):
            os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")
    start_early()


def run_flow(call: Callable[[], "RunSummary"], arguments: Namespace, began: float) -> int:
    """Calls a flow, shows its progress, and prints its outcome."""
    from ..schemas.runs import ScenariosWithoutPlan
    from .progress import showing_progress

    try:
        with publishing_to(arguments.publish), showing_progress():
            summary = call()
    except ScenariosWithoutPlan as error:
        _print_outcome(error.summary, arguments, began)
        raise
    _print_outcome(summary, arguments, began)
    return 0


def _print_outcome(summary: "RunSummary", arguments: Namespace, began: float) -> None:
    if arguments.json:
        rest = time.perf_counter() - began - sum(summary.seconds.values())
        fields = asdict(summary) | {"seconds": {"start_up": rest, **summary.seconds}}
        del fields["settings"]
        print(json.dumps(fields, default=str, indent=2))
    else:
        from .overview import print_run

        print_run(summary, arguments.warehouse)
