"""`capwright report`: write a stored run's HTML report again."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..schemas.problems import BadInput, Failure, Problem
from .options import add_warehouse


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "run_id", nargs="?", metavar="RUN_ID", help="a run's id or case name (default: the newest)"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="where to write it (default: beside its results)"
    )
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    from ..warehouse.reading import find_run, load_stored_case
    from ..warehouse.report_data import report_data, report_path
    from .progress import showing_progress

    warehouse, out = arguments.warehouse, arguments.out
    if out and out.is_dir():
        cure = f"Name a file, such as {out / 'report.html'}."
        raise BadInput([Problem(f"--out {out}", "This is a folder.", cure)])
    with showing_progress():
        stored = find_run(warehouse, arguments.run_id)
        data = report_data(warehouse, stored, load_stored_case(warehouse, stored.run_id))

    from ..report.page import save

    path = out or report_path(warehouse, stored.run_id)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        save(data, path)
    except OSError as error:
        cure = "Name a file that you may write with --out."
        raise Failure(f"{path} cannot be written: {error.strerror or error}. {cure}") from error
    print(path)
    return 0
