"""Load a case for the commands that run without Prefect and write no warehouse."""

from argparse import Namespace
from typing import TYPE_CHECKING

from .console import print_problems

if TYPE_CHECKING:
    from ..schemas.case import Case


def load(arguments: Namespace) -> "Case":
    """The valid case that the arguments name. Prints its warnings, or raises `BadInput`."""
    from ..sources.case import check_case, draft_case, read_case

    files = read_case(arguments.case, getattr(arguments, "grid", None))
    draft = draft_case(files, arguments.as_of)
    case: Case = check_case(draft)
    print_problems(case.warnings)
    return case
