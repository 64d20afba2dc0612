"""Where the subjects declare their variables and constraints, and Pyomo receives them.

Rules run only once everything is declared. So a subject can add its terms to a ledger (a stock
balance, a cost) without the owner of that ledger knowing of it, and a program can be measured
without being built.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Literal

import numpy as np
from pyomo import core as pyo
from pyomo.core.expr.numvalue import NumericConstant

from ..arrays import Flags, Floats, Ints
from ..inputs import Inputs
from .parts import (
    Bound,
    Constraint,
    Expression,
    Figure,
    Numbers,
    Rows,
    Rule,
    Series,
    Subject,
    Switch,
    Variable,
)


class Formulation:
    def __init__(self, inputs: Inputs, kept: Flags) -> None:
        self.inputs = inputs
        self.structure = inputs.structure
        self.settings = inputs.settings
        self.tree = inputs.tree
        #: The items whose limits are in the program. The firm's always are.
        self.is_kept = kept
        self.kept: Ints = np.flatnonzero(kept)
        #: Those, and all that are made of them. No other item matters to the program.
        self.is_relevant = self.tree.above(kept)
        #: The items whose need is worked out in the program. Others only pass demand on.
        self.is_tracked = kept.copy()
        self.horizon = range(self.tree.horizon + 1)

        self.parameters: list[Numbers] = []
        self.series: dict[str, dict[int, Series]] = defaultdict(dict)
        self.rows: list[Rows] = []
        self.bounds: list[Bound] = []
        self.switches: list[Switch] = []
        self.figures: list[Figure] = []
        #: Each is maximised.
        self.goals: dict[str, Callable[[], Expression]] = {}
        self._ledgers: dict[Hashable, list[Rule]] = defaultdict(list)

    def item(self, item: int) -> Subject:
        return Subject(item, self.tree.names[item], is_firm=bool(self.tree.is_firm[item]))

    def holder(self, holder: int) -> Subject:
        """An item, or one of the firm's shared resources."""
        if holder < self.tree.size:
            return self.item(holder)
        return Subject(holder, self.structure.holder_names[holder])

    def life(self, item: int) -> range:
        """The periods in which an item exists."""
        return range(self.tree.end[item] + 1)

    def starts(self, item: int) -> range:
        """The periods in which a unit can be started and still arrive."""
        return range(self.tree.end[item] + 1 - self.tree.lead_time[item])

    def numbers(self, name: str, compute: Callable[[Inputs], Floats]) -> Numbers:
        self.parameters.append(Numbers(name, compute, compute(self.inputs)))
        return self.parameters[-1]

    def column(self, table: str, name: str, rows: Ints) -> Numbers:
        return self.numbers(name, lambda inputs: inputs.values(table, name)[:, rows])

    def setting(self, name: str) -> Numbers:
        """Index it with 0."""
        return self.numbers(name, lambda inputs: inputs.setting(name)[:, None])

    def variable(
        self,
        family: Variable,
        subject: Subject,
        periods: Sequence[int],
        lower: Rule | float | None = 0,
        upper: Rule | float | None = None,
    ) -> Series:
        series = Series(family, subject, periods, lower, upper)
        self.series[family.name][subject.row] = series
        return series

    def of(self, family: Variable, row: int = 0) -> Series:
        """A series that any subject declared, or one that is always zero."""
        return self.series[family.name].get(row) or Series(family, Subject(row), (), 0, 0)

    def constrain(
        self,
        family: Constraint,
        subject: Subject,
        periods: Sequence[int],
        body: Rule,
        lower: Rule | float | None = None,
        upper: Rule | float | None = None,
    ) -> Rows:
        self.rows.append(Rows(family, subject, periods, body, lower, upper))
        return self.rows[-1]

    def define(
        self,
        family: Constraint,
        variable: Variable,
        subject: Subject,
        periods: Sequence[int],
        rule: Rule,
    ) -> Series:
        """A variable that equals an expression."""
        series = self.variable(variable, subject, periods, lower=None)
        self.constrain(family, subject, periods, lambda t: series[t] - rule(t), 0, 0)
        return series

    def bound(self, family: Constraint, series: Series, side: Literal["lower", "upper"]) -> None:
        self.bounds.append(Bound(family, series, side))

    def report(self, name: str, subject: Subject, periods: Sequence[int], rule: Rule) -> None:
        self.figures.append(Figure(name, subject, periods, rule))

    def add(self, ledger: Hashable, rule: Rule) -> None:
        self._ledgers[ledger].append(rule)

    def has(self, ledger: Hashable) -> bool:
        return ledger in self._ledgers

    def total(self, ledger: Hashable, period: int) -> Expression:
        return sum(rule(period) for rule in self._ledgers.get(ledger, ()))

    def prefer_less(self, series: Series, weight: Rule) -> None:
        """Among plans of equal worth, take the one with less of this.

        It costs a second solve, so give a weight only where the variable is free of charge.
        """
        self.add("untidiness", lambda _: sum(weight(t) * series[t] for t in series.periods))

    @property
    def all_series(self) -> list[Series]:
        return [series for family in self.series.values() for series in family.values()]

    @property
    def shape(self) -> tuple[int, int]:
        """The program's rows and columns."""
        rows = sum(len(rows.periods) for rows in self.rows)
        return rows, sum(len(series.periods) for series in self.all_series)

    def build(self, goal: str) -> pyo.ConcreteModel:
        """The Pyomo model, holding the first scenario's numbers. Call it once."""
        model = pyo.ConcreteModel(name="capwright")
        for number, numbers in enumerate(self.parameters):
            first = numbers.values[0]
            # Made on first use, since much of a large array is never needed.
            numbers.parameter = pyo.Param(
                pyo.Any, mutable=True, within=pyo.Any, default=_lookup(first)
            )
            model.add_component(f"{numbers.name}_{number}", numbers.parameter)
        for series in self.all_series:
            domain = pyo.Binary if series.family.is_binary else pyo.Reals
            variables = _component(model, series.family.name, pyo.Var, dense=False, within=domain)
            for t in series.periods:
                series.columns[t] = column = variables[series.subject.row, t]
                column.bounds = _at(series.lower, t), _at(series.upper, t)
        for rows in self.rows:
            constraints = _component(model, f"{rows.family.name}_rule", pyo.Constraint)
            for t in rows.periods:
                key = rows.subject.row, t
                body = rows.body(t)
                if isinstance(body, int | float):  # Pyomo would judge a plain number at once
                    body = NumericConstant(body)
                constraints[key] = (_at(rows.lower, t), body, _at(rows.upper, t))
                rows.rows[t] = constraints[key]
        model.goal = pyo.Objective(expr=self.goals[goal](), sense=pyo.maximize)
        return model


def _lookup(values: Floats) -> Callable[..., float]:
    return lambda _model, *index: float(values[index])


def _at(end: Rule | float | None, period: int) -> Expression:
    return end(period) if callable(end) else end


def _component(model: pyo.ConcreteModel, name: str, kind: Any, **options: Any) -> Any:
    if model.component(name) is None:
        model.add_component(name, kind(pyo.Any, **options))
    return model.component(name)
