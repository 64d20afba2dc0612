"""Stop reading a file that cannot be read at all."""

from typing import NoReturn

from ..schemas.problems import BadInput, Problem
from . import limits


def refuse(file: str, message: str, cure: str, row: int | None = None) -> NoReturn:
    raise BadInput([Problem(file, message, cure, row)])


def refuse_huge_table(file: str, rows: int, columns: int) -> None:
    if columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_CELLS:
        message = (
            f"{rows:,} rows by {columns:,} columns are more than the limit of "
            f"{limits.MAX_COLUMNS:,} columns or {limits.MAX_CELLS:,} cells."
        )
        refuse(file, message, "Delete unused rows and columns, and stray cells far from the table.")


def refuse_huge_unpacked(file: str, size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        limit = limits.megabytes(limits.MAX_UNPACKED_BYTES)
        message = f"The file unpacks to {limits.megabytes(size)}, more than the limit of {limit}."
        refuse(file, message, "Remove what the case does not use.")
