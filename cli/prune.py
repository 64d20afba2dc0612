"""`capwright prune`: remove old runs."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import timedelta

from .options import add_warehouse
from .pipeline import at_least_one
from .runs import print_runs


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--keep", type=at_least_one, metavar="N", help="keep each case's newest N complete runs"
    )
    parser.add_argument(
        "--older-than", type=_days, metavar="DAYS", help="remove only runs older than this"
    )
    parser.add_argument("--case", metavar="NAME", help="remove only runs of this case")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--dry-run", action="store_true", help="only list them (the default)")
    choice.add_argument("--yes", action="store_true", help="remove them")
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    from ..schemas.problems import BadInput, Problem, suggest
    from ..schemas.runs import utc_now
    from ..schemas.wording import count
    from ..warehouse.prune import choose_old_runs, remove_runs
    from ..warehouse.reading import list_runs
    from .progress import showing_progress

    if arguments.keep is None and arguments.older_than is None:
        cure = "Give --keep N, --older-than DAYS, or both."
        raise BadInput([Problem("prune", "Nothing says which runs are old.", cure)])
    runs = list_runs(arguments.warehouse)
    names = {run.case_name for run in runs}
    if arguments.case is not None and arguments.case not in names:
        cure = suggest(arguments.case, names) or "`capwright runs` lists the cases."
        raise BadInput([Problem("--case", "No run has this case.", cure, value=arguments.case)])
    before = None if arguments.older_than is None else utc_now() - arguments.older_than
    candidates = [run for run in runs if arguments.case in (None, run.case_name)]
    old = choose_old_runs(candidates, arguments.keep or 1, before)
    if not old:
        print("No run is old enough to remove. A case always keeps its newest.")
        return 0
    print_runs(old)
    if arguments.yes:
        with showing_progress():
            remove_runs(arguments.warehouse, old)
        print(f"Removed {count(len(old), 'run')}.")
    else:
        print(f"This was a dry run. Add --yes to remove {count(len(old), 'run')}.")
    return 0


def _days(text: str) -> timedelta:
    days = text.removesuffix("d")
    if not days.isdecimal() or int(days) > 100_000:
        raise ArgumentTypeError(f"give a whole number of days, such as 90, not {text!r}")
    return timedelta(days=int(days))
