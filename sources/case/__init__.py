"""Read and check a case's files: `read_case`, then `draft_case`, then `check_case`."""

from datetime import date
from pathlib import Path

from ...schemas.case import Case
from .check import check_case
from .draft import draft_case
from .files import read_case
from .overrides import check_overrides, parse_overrides
from .write import write_case

__all__ = [
    "check_case",
    "check_overrides",
    "draft_case",
    "load_case",
    "parse_overrides",
    "read_case",
    "write_case",
]


def load_case(path: Path, grid: Path | None = None, as_of: date | None = None) -> Case:
    """The valid case, or `BadInput` with every problem. Rules under [derive] are not run."""
    return check_case(draft_case(read_case(path, grid), as_of))
