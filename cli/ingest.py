"""`capwright ingest FILE...`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .options import add_warehouse

if TYPE_CHECKING:
    from ..schemas.public_data import Load


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a BLS, FRED or BEA download, as it came or gzipped or zipped; or a folder of them",
    )
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    from ..schemas.problems import BadInput, Problem
    from ..sources.public.ingest import find, ingest_file
    from ..warehouse.public_data import Store
    from .console import print_problems, print_table

    problems: list[Problem] = []
    files = []
    for pattern in arguments.files:
        try:
            files += find(pattern, Path())
        except BadInput as error:
            problems += error.problems
    if problems:
        raise BadInput(problems)
    store = Store.in_folder(arguments.warehouse)
    loads = [load for found in files for load in ingest_file(found, store, problems)]
    if loads:
        print_table(
            ("File", "Layout", ">Rows", ">Load", "Outcome"),
            ((x.source, x.layout, f"{x.rows_read:,}", x.load_id, _outcome(x)) for x in loads),
        )
    print_problems(problems)
    return 0 if loads and all(problem.is_warning for problem in problems) else 2


def _outcome(load: "Load") -> str:
    if not load.is_new:
        return "already loaded"
    return f"loaded, {load.rows_revised:,} revised" if load.rows_revised else "loaded"
