"""Arguments that several commands share."""

import os
from argparse import ArgumentParser
from datetime import date
from pathlib import Path


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a case folder or workbook")
    add_as_of(parser)


def add_as_of(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--as-of",
        type=date.fromisoformat,
        metavar="YYYY-MM-DD",
        help='the date that start = "current" stands for (default: today)',
    )


def add_warehouse(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--warehouse",
        type=Path,
        default=Path(os.environ.get("CAPWRIGHT_WAREHOUSE") or "capwright-warehouse"),
        metavar="DIR",
        help="the warehouse folder (default: $CAPWRIGHT_WAREHOUSE, else ./capwright-warehouse)",
    )


def add_overrides(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="overrides",
        metavar="NAME=VALUE",
        help='override a setting or column, such as tax_rate=0.4 or "capacity[wheel]=900"',
    )
