"""A scenario's whole program as text, in CPLEX LP or free MPS format.

Both keep to what every reader knows. MPS has no agreed way to say "maximise" (GLPK refuses
OBJSENSE), so that file minimises the negative of the goal.
"""

import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from math import inf

import numpy as np
from scipy import sparse

from ..schemas.calendar import Calendar
from ..schemas.case import Case
from ..schemas.scenarios import Scenario
from .solver.program import Program
from .whole import whole_program

_LONGEST_KEY = 60  # a whole name may have 255 characters
_LINE = 100


class ProgramText:
    """In the case's own units. With several goals in order, the first is the objective."""

    def __init__(self, case: Case, scenario: Scenario) -> None:
        program, inputs = whole_program(case, scenario)
        numerics = program.numerics(inputs)
        width = program.column_count
        self.goal_name, self.has_later_goals = program.goals[0], len(program.goals) > 1
        self._title = f"Capwright: case {case.name}, scenario {scenario.name}."
        self._case_name = _plain(case.name)
        self._goal: list[float] = numerics.goals[self.goal_name][0].tolist()
        self._binary = set(program.switches.on.tolist())

        lower, upper = numerics.lower[0], numerics.upper[0]
        # A row that is unlimited in this scenario says nothing.
        rows = np.flatnonzero(np.isfinite(lower[width:]) | np.isfinite(upper[width:]))
        entries = numerics.entries[0], (program.entry_rows, program.entry_columns)
        self._matrix = sparse.csr_array(entries, shape=(program.row_count, width))[rows]
        self._matrix.eliminate_zeros()
        names = _names(program, inputs.settings.calendar)
        ends = list(zip(lower.tolist(), upper.tolist(), strict=True))
        self.columns = _distinct(names[:width])
        self.rows = _distinct(names[width + row] for row in rows)
        self._column_ends, self._row_ends = ends[:width], [ends[width + row] for row in rows]

    def lp(self) -> Iterator[str]:
        yield from self._comment("\\")
        yield "Maximize"
        yield from self._sum(self.goal_name, enumerate(self._goal), "")
        yield "Subject To"
        for row, (name, (lower, upper)) in enumerate(zip(self.rows, self._row_ends, strict=True)):
            terms = _entries(self._matrix, row)
            if lower == upper:
                yield from self._sum(name, terms, f"= {_figure(upper)}")
                continue
            if upper < inf:
                yield from self._sum(name, terms, f"<= {_figure(upper)}")
            if lower > -inf:
                yield from self._sum(name + ".low" * (upper < inf), terms, f">= {_figure(lower)}")
        yield "Bounds"
        for column, (lower, upper) in enumerate(self._column_ends):
            name = self.columns[column]
            if (lower, upper) == (-inf, inf):
                yield f" {name} free"
            elif column not in self._binary and (lower, upper) != (0, inf):
                yield f" {_figure(lower)} <= {name}" + f" <= {_figure(upper)}" * (upper < inf)
        if self._binary:
            yield "Binary"
            yield from (f" {self.columns[column]}" for column in sorted(self._binary))
        yield "End"

    def mps(self) -> Iterator[str]:
        goal = f"minus_{self.goal_name}"
        yield from self._comment("*", f"Minimise: the optimum is the negative of {self.goal_name}.")
        yield from (f"NAME {self._case_name}", "ROWS", f" N {goal}")
        rows = list(zip(self.rows, self._row_ends, strict=True))
        for name, (lower, upper) in rows:
            yield f" {'E' if lower == upper else 'L' if upper < inf else 'G'} {name}"
        yield "COLUMNS"
        by_column = self._matrix.tocsc()
        for column, name in enumerate(self.columns):
            entries = [(self.rows[row], value) for row, value in _entries(by_column, column)]
            if self._goal[column] or not entries:
                entries.insert(0, (goal, -self._goal[column]))
            yield from (f" {name} {row} {_figure(value)}" for row, value in entries)
        yield "RHS"
        for name, (lower, upper) in rows:
            if side := upper if upper < inf else lower:
                yield f" rhs {name} {_figure(side)}"
        yield "RANGES"
        for name, (lower, upper) in rows:
            if 0 < upper - lower < inf:
                yield f" range {name} {_figure(upper - lower)}"
        yield "BOUNDS"
        for column, name in enumerate(self.columns):
            for kind, value in self._mps_bounds(column):
                yield f" {kind} bound {name} {value}".rstrip()
        yield "ENDATA"

    def _mps_bounds(self, column: int) -> Iterator[tuple[str, str]]:
        lower, upper = self._column_ends[column]
        if column in self._binary:
            yield "BV", ""
            return
        if lower == -inf:
            yield "MI" if upper < inf else "FR", ""
        elif lower:
            yield "LO", _figure(lower)
        if upper < inf:
            yield "UP", _figure(upper)

    def _comment(self, mark: str, *more: str) -> Iterator[str]:
        title = self._title.encode("ascii", "backslashreplace").decode()
        naming = "A name is family(item,labor class,option,period), as on the model's page."
        for text in (title, naming, *more):
            yield from (f"{mark} {line}" for line in textwrap.wrap(text, _LINE - 2))

    def _sum(self, name: str, terms: Iterable[tuple[int, float]], end: str) -> Iterator[str]:
        words = [_term(value, self.columns[column]) for column, value in terms if value]
        line = f" {name}:"
        for word in (*(words or [f"0 {self.columns[0]}"]), end):
            if word and len(line) + len(word) >= _LINE:
                yield line
                line = "  "
            line += f" {word}"
        yield line.rstrip()


def _entries(matrix: sparse.csr_array | sparse.csc_array, line: int) -> list[tuple[int, float]]:
    span = slice(*matrix.indptr[line : line + 2])
    return list(zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True))


def _term(value: float, name: str) -> str:
    size = "" if abs(value) == 1 else f"{_figure(abs(value))} "
    return f"{'-' if value < 0 else '+'} {size}{name}"


def _figure(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


def _names(program: Program, calendar: Calendar) -> list[str]:
    plain, label = cache(_plain), cache(calendar.label)
    names = []
    for family, subject, period in program.names:
        keys = subject.item, subject.labor_class, subject.option, period >= 0 and label(period)
        inside = ",".join(plain(key) for key in keys if key)
        names.append(f"{family}({inside})" if inside else family)
    return names


def _plain(text: str) -> str:
    """Readers take only ASCII names, without spaces or signs."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9_.]", "_", "".join(letters))[:_LONGEST_KEY]


def _distinct(names: Iterable[str]) -> list[str]:
    """Ids such as `a-1` and `a 1` come to the same name, so later ones are numbered."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct
