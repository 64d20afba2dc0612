"""`capwright validate`: list every problem in a case."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..schemas.wording import count
from .loading import load
from .options import add_case, add_warehouse


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument(
        "--grid", type=Path, metavar="FILE", help="scenarios to check in place of the case's own"
    )
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    case = load(arguments)
    calendar, items = case.settings.calendar, case.tables["items"]
    warnings = f", with {count(len(case.warnings), 'warning')}" if case.warnings else ""
    span = f"{calendar.label(0)} to {calendar.label(calendar.horizon)}"
    rows = (f"{name} {frame.height:,}" for name, frame in case.tables.items() if frame.height)
    print(f"{case.name} is valid{warnings}.")
    print(f"  {count(items.height, 'item')}, {items['firm'].sum():,} of them the firm's")
    print(f"  {count(calendar.horizon + 1, calendar.period)}, {span}")
    print(f"  {count(len(case.scenarios), 'scenario')}")
    print(f"  Rows: {', '.join(rows)}")
    return 0
