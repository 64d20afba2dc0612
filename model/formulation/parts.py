"""The parts that a formulation is declared in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..arrays import Floats
from ..inputs import Inputs

Expression = Any  # a Pyomo expression, or a plain number
Rule = Callable[[int], Expression]  # gives the expression for a period

#: The periods of something that spans the whole horizon.
ONCE = (-1,)


@dataclass(frozen=True)
class Variable:
    """A family of columns. Its name is the same in code, docs and results."""

    name: str
    meaning: str
    is_decision: bool = False  # listed in `variable_ranges`
    is_binary: bool = False


@dataclass(frozen=True)
class Constraint:
    """A family of rows or bounds. Its name is the same in code, docs and results."""

    name: str
    formula: str
    meaning: str
    #: Which of the firm's limits are listed in `duals`. A definition has none.
    stored: Literal["always", "binding", "never"] = "never"
    #: Where it stands among the remedies of an infeasible scenario; 0 if it cannot give.
    gives: int = 0


class Subject(NamedTuple):
    """What a series is about: a row of an input table, and the keys that results name it by."""

    row: int = 0
    item: str | None = None
    labor_class: str | None = None
    option: str | None = None
    is_firm: bool = True


FIRM = Subject()


@dataclass(eq=False)
class Numbers:
    """An array of mutable Pyomo parameters, and how to compute it for any scenarios."""

    name: str
    compute: Callable[[Inputs], Floats]
    values: Floats  # for the scenarios that the formulation was declared with
    parameter: Any = None

    def __getitem__(self, index: int | tuple[int, ...]) -> Expression:
        return self.parameter[index]

    def row(self, row: int) -> Rule:
        return lambda period: self.parameter[row, period]


@dataclass(eq=False)
class Series:
    """One subject's variables over time. It is zero in any other period."""

    family: Variable
    subject: Subject
    periods: Sequence[int]
    lower: Rule | float | None
    upper: Rule | float | None
    columns: dict[int, Any] = field(default_factory=dict)

    def __getitem__(self, period: int) -> Expression:
        return self.columns.get(period, 0)


@dataclass(eq=False)
class Rows:
    """One subject's constraints over time."""

    family: Constraint
    subject: Subject
    periods: Sequence[int]
    body: Rule
    lower: Rule | float | None
    upper: Rule | float | None
    rows: dict[int, Any] = field(default_factory=dict)


class Bound(NamedTuple):
    """A limit that is stated as a bound of a variable, to save a row."""

    family: Constraint
    series: Series
    side: Literal["lower", "upper"]


class Switch(NamedTuple):
    """0/1 variables, the sizes that they turn on, and the rows that tie the two together."""

    on: Series
    size: Series
    smallest: float
    ceiling: Rows
    floor: Rows | None


class Figure(NamedTuple):
    """An expression whose value goes into the results."""

    name: str
    subject: Subject
    periods: Sequence[int]
    rule: Rule
