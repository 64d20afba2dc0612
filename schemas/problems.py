"""What is wrong with a user's input, where, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    file: str
    message: str
    cure: str = ""
    row: int | None = None  # as an editor or spreadsheet numbers it
    column: str | None = None  # or the setting's name
    value: str | None = None
    is_warning: bool = False

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(self.column)
        value = "" if self.value is None else f" = {self.value}"
        return f"{', '.join(place)}{value}: {self.message} {self.cure}".rstrip()


class BadInput(Exception):
    """The input cannot be used. Commands list the problems and exit with code 2."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Failure(Exception):
    """The input is fine but the work could not be done. Commands exit with code 1."""


def suggest(name: str, known: Iterable[str]) -> str:
    """`Did you mean "x"?`, or nothing if no known name is near."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(name.lower(), by_lower, n=1)
    return f'Did you mean "{by_lower[near[0]]}"?' if near else ""
