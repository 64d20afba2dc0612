"""Find a case's files and take their bytes."""

from difflib import get_close_matches
from pathlib import Path, PurePath

from ...schemas.case import CaseFiles, RawFile
from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import BadInput, Problem
from .. import limits
from ..cells import simple_name
from ..grid import TABLE_SUFFIXES
from ..refusal import refuse

# Notepad adds .txt unless it is told not to.
SETTINGS_FILES = ("case.toml", "case.toml.txt")
_UNREAD_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".txt")
_OTHER_NAMES = {"billofmaterials": "bom", "parts": "items", "products": "items"}


def read_case(path: Path, grid: Path | None = None) -> CaseFiles:
    """`path` is a case's folder, its `case.toml`, or a workbook."""
    if path.is_file() and path.name.lower() in SETTINGS_FILES:
        path = path.parent
    if path.is_dir():
        members = _members(path)
    elif path.is_file() and path.suffix.lower() == ".xlsx":
        members = [path]
    else:
        message = "This is not a case." if path.exists() else "There is no such folder or workbook."
        cure = "Name a folder with case.toml, or an .xlsx workbook; `capwright init DIR` makes one."
        refuse(str(path), message, cure)
    files, problems = [], []
    for member in [*members, grid] if grid else members:
        try:
            files.append(_take(member))
        except BadInput as error:
            problems += error.problems
    if problems:
        raise BadInput(problems)
    return CaseFiles(path, tuple(files[: len(members)]), files[-1] if grid else None)


def table_named(name: str) -> str | None:
    """The table that a sheet's name or a file's stem stands for."""
    simple = simple_name(name).replace("labour", "labor")
    return next((table for table in INPUT_TABLES if simple_name(table) == simple), None)


def table_in(file_name: str) -> str | None:
    path = PurePath(file_name)
    return table_named(path.stem) if path.suffix.lower() in TABLE_SUFFIXES else None


def table_resembling(name: str) -> str | None:
    """The table that a misspelt or decorated name, such as `items (1)`, was probably meant for."""
    simple = simple_name(name)
    meant = {simple_name(table): table for table in INPUT_TABLES} | _OTHER_NAMES
    inside = [known for known in meant if known in simple]
    if inside:
        return meant[max(inside, key=len)]
    return next(iter(get_close_matches(simple, INPUT_TABLES, n=1, cutoff=0.75)), None)


def _members(folder: Path) -> list[Path]:
    """The case's own files, and those that look meant to be, which earn a warning."""
    # Excel's lock files start with ~$.
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    members = [
        path
        for path in paths
        if path.name.lower() in (*SETTINGS_FILES, "case.xlsx")
        or table_in(path.name)
        or (
            path.suffix.lower() in (*TABLE_SUFFIXES, *_UNREAD_SUFFIXES)
            and table_resembling(path.stem)
            and path.is_file()
            and path.stat().st_size <= limits.MAX_FILE_BYTES
        )
    ]
    if not members:
        inside = [p.name for p in paths if p.suffix == ".xlsx" or (p / "case.toml").exists()]
        cure = f"Did you mean {folder / inside[0]}?" if inside else "`capwright init` writes one."
        refuse(str(folder), "This folder has no case.toml and no tables.", cure)
    return members


def _take(path: Path) -> RawFile:
    try:
        if (size := path.stat().st_size) > limits.MAX_FILE_BYTES:
            limit = limits.megabytes(limits.MAX_FILE_BYTES)
            message = f"{limits.megabytes(size)} is more than the limit of {limit} for one file."
            refuse(path.name, message, "Remove what the case does not use, or save it as Parquet.")
        return RawFile(path.name, path.read_bytes())
    except OSError as error:
        cure = "Check its name and permissions, and close any program that locks it."
        problem = Problem(str(path), f"The file cannot be read ({error.strerror}).", cure)
        raise BadInput([problem]) from None
