"""Turn faulty rows into problems, without a flood."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from ...schemas.problems import BadInput, Problem
from ...schemas.scenarios import spell
from ...schemas.wording import count

MOST_ALIKE = 20
MOST_ALIKE_WARNINGS = 3

Row = dict[str, Any]
Words = str | Callable[[Row], str]


def flag_rows(
    file: str, rows: pl.DataFrame, column: str, message: Words, cure: Words, warn: bool = False
) -> Iterator[Problem]:
    """A problem for each of the first rows, then one that counts the rest.

    A row may say in `_header` what its file calls the column.
    """
    most = MOST_ALIKE_WARNINGS if warn else MOST_ALIKE
    for row in rows.head(most).iter_rows(named=True):
        words = [text if isinstance(text, str) else text(row) for text in (message, cure)]
        place = row.get("_header", column)
        yield Problem(file, words[0], words[1], row["_row"], place, shown(row.get(column)), warn)
    if rows.height > most:
        rest = f"The same goes for {count(rows.height - most, 'more row')}."
        yield Problem(file, rest, column=column, is_warning=warn)


def shown(value: Any) -> str | None:
    if value is None:
        return None
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in spell(value))
    return text if len(text) <= 80 else f"{text[:77]}..."


def listed(names: Iterable[str], most: int = 5) -> str:
    """`a, b, c and 7 more`."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def has_error(problems: Iterable[Problem]) -> bool:
    return any(not problem.is_warning for problem in problems)


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Note a refusal and carry on, so that one bad file hides no other."""
    try:
        yield
    except BadInput as error:
        problems += error.problems
