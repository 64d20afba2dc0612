"""`capwright serve`: run a case on a schedule."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress

from .pipeline import add_plan_options, plan_parameters, publishing_to


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--cron", required=True, help='when to run, such as "0 2 * * *"')
    parser.add_argument("--timezone", default="UTC", help="the zone of that time (default: UTC)")
    parser.add_argument("--name", help="the deployment's name (default: the case's folder)")
    add_plan_options(parser)


def run(arguments: Namespace) -> int:
    from ..flows.schedule import serve_case
    from ..sources.case import read_case
    from .progress import showing_progress

    read_case(arguments.case, arguments.grid)  # a mistyped path is found now, and not at night
    arguments.case = arguments.case.absolute()
    arguments.grid = arguments.grid and arguments.grid.absolute()
    name = arguments.name or arguments.case.resolve().stem
    with publishing_to(arguments.publish), showing_progress(), suppress(KeyboardInterrupt):
        serve_case(name, arguments.cron, arguments.timezone, plan_parameters(arguments))
    return 0
