"""A Pyomo model compiled to arrays, whose numbers can be had for any scenario of its structure.

Columns and rows share one numbering, their *position*: the columns first, then the rows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

from ..arrays import Flags, Floats, Ints
from ..formulation import formulate
from ..formulation.formulation import Formulation
from ..formulation.objectives import GOALS, TIE_BREAKS
from ..formulation.parts import Constraint, Figure, Rows, Series, Subject, Variable
from ..inputs import Inputs
from .polynomials import CONSTANT, Parameters, Terms

LOWER, BOTH, UPPER = -1, 0, 1


@dataclass(frozen=True)
class Block:
    """One subject's columns, rows or figures of one family."""

    family: Variable | Constraint
    subject: Subject
    periods: Ints
    first: int
    side: int = BOTH  # which end of a constraint is the limit

    @property
    def positions(self) -> Ints:
        return np.arange(self.first, self.first + len(self.periods))


@dataclass(frozen=True)
class Switches:
    on: Ints
    size: Ints
    smallest: Floats
    ceilings: Ints
    floors: Ints


@dataclass(frozen=True)
class Numerics:
    """A program's numbers, by scenario."""

    entries: Floats
    lower: Floats
    upper: Floats
    goals: dict[str, Floats]


class Program:
    def __init__(self, inputs: Inputs, kept: Flags) -> None:
        formulation = formulate(inputs, kept)
        self.kept, self.tree = kept, inputs.tree
        self.goals = GOALS[inputs.settings.plan.objective]
        self.row_count, self.column_count = formulation.shape
        self.size = self.row_count + self.column_count
        with PauseGC():  # else the collector walks the growing model again and again
            model = formulation.build(self.goals[0])  # held, since its parts refer to it weakly
            self._lay_out(formulation)
            self._compile(formulation)
            del model

    def numerics(self, inputs: Inputs) -> Numerics:
        parameters = self._slots.evaluate(inputs)
        values = self._matrix.evaluate(parameters)
        constants = self._constants
        ends = np.zeros((2 * self.size, inputs.count))
        ends[self._ends.targets] = self._ends.evaluate(parameters)
        lower, upper = ends[: self.size], ends[self.size :]
        for end in (lower, upper):
            end[self.column_count + self._matrix.targets[:constants]] -= values[:constants]
        goals = np.zeros((len(self._goal_names), inputs.count, self.column_count))
        goals[self._goals.targets, :, self._goals.columns] = self._goals.evaluate(parameters)
        by_scenario = (np.ascontiguousarray(each.T) for each in (values[constants:], lower, upper))
        entries, lower, upper = by_scenario
        return Numerics(entries, lower, upper, dict(zip(self._goal_names, goals, strict=True)))

    def with_figures(self, inputs: Inputs, columns: Floats) -> Floats:
        """The columns' values, then the figures', then a zero; `index` points into this."""
        figures, ones = self._figures, np.ones((inputs.count, 1))
        terms = figures.evaluate(self._slots.evaluate(inputs))
        terms *= np.hstack([columns, ones]).T[figures.columns]
        return np.hstack([columns, (self._sum_by_figure @ terms).T, 0 * ones])

    def index(self, name: str, rows: Iterable[int]) -> Ints:
        """Where a variable or figure stands, by row of its table and period; -1 if nowhere."""
        blocks = self._blocks.get(name, {})
        rows = list(rows)
        index = np.full((len(rows), self.tree.periods), -1)
        for n, row in enumerate(rows):
            if block := blocks.get(row):
                index[n, block.periods] = block.positions
        return index

    def blocks(self, name: str) -> list[Block]:
        return list(self._blocks.get(name, {}).values())

    @cached_property
    def names(self) -> list[tuple[str, Subject, int]]:
        """Each position's family, subject and period."""
        return [
            (block.family.name, block.subject, period)
            for block in self.variables + self.constraints
            for period in block.periods.tolist()
        ]

    def _lay_out(self, formulation: Formulation) -> None:
        series, rows = formulation.all_series, formulation.rows
        self.variables = _stack(series, 0)
        self.constraints = _stack(rows, self.column_count)
        figures = _stack(formulation.figures, self.column_count)
        self._blocks: dict[str, dict[int, Block]] = {}
        for block in self.variables + figures:
            self._blocks.setdefault(block.family.name, {})[block.subject.row] = block
        self._figure_count = sum(len(block.periods) for block in figures)

        parts: list[Series | Rows] = [*series, *rows]
        block_of = dict(zip(parts, self.variables + self.constraints, strict=True))
        switches = formulation.switches

        def positions(parts: Iterable[Series | Rows | None]) -> Ints:
            return joined(block_of[part].positions for part in parts if part)

        self.switches = Switches(
            positions(switch.on for switch in switches),
            positions(switch.size for switch in switches),
            np.array([switch.smallest for switch in switches for _ in switch.on.periods]),
            positions(switch.ceiling for switch in switches),
            positions(switch.floor for switch in switches),
        )
        # With the builds fixed, bounds on the sizes take the place of these rows.
        links = {link for switch in switches for link in (switch.ceiling, switch.floor)}
        self.limits = [block_of[each] for each in rows if each not in links]
        for family, bounded, side in formulation.bounds:
            block = block_of[bounded]
            end = UPPER if side == "upper" else LOWER
            self.limits.append(Block(family, block.subject, block.periods, block.first, end))

    def _compile(self, formulation: Formulation) -> None:
        columns = [each for series in formulation.all_series for each in series.columns.values()]
        parameters = Parameters(formulation.parameters)
        column_of = {id(column): position for position, column in enumerate(columns)}
        matrix, ends, goals, figures = (Terms(parameters, column_of) for _ in range(4))

        limits = [(0, 1) if each.is_binary() else (each.lower, each.upper) for each in columns]
        for row in (each for rows in formulation.rows for each in rows.rows.values()):
            lower, body, upper = row.to_bounded_expression()
            matrix.add(len(limits) - len(columns), body)
            limits.append((lower, upper))
        for position, (lower, upper) in enumerate(limits):
            ends.add(position, -np.inf if lower is None else lower)
            ends.add(self.size + position, np.inf if upper is None else upper)
        self._goal_names = list(dict.fromkeys([*self.goals, *TIE_BREAKS]))
        for number, name in enumerate(self._goal_names):
            goals.add(number, formulation.goals[name]())
        reported = (figure.rule(t) for figure in formulation.figures for t in figure.periods)
        for number, expression in enumerate(reported):
            figures.add(number, expression)

        self._matrix, self._ends = matrix.compiled(), ends.compiled()
        self._goals, self._figures = goals.compiled(), figures.compiled()
        self._slots = parameters.freeze()
        if (self._goals.columns == CONSTANT).any():
            raise TypeError("a goal must have no constant term")
        self._constants = int((self._matrix.columns == CONSTANT).sum())
        #: The row and the column of each matrix entry, ordered by column.
        self.entry_rows = self._matrix.targets[self._constants :]
        self.entry_columns = self._matrix.columns[self._constants :]
        terms = np.arange(len(self._figures.targets))
        self._sum_by_figure = sparse.csr_array(
            (np.ones(len(terms)), (self._figures.targets, terms)), (self._figure_count, len(terms))
        )


def joined(arrays: Iterable[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *arrays])


def _stack(parts: Sequence[Series | Rows | Figure], first: int) -> list[Block]:
    blocks = []
    for part in parts:
        family = Variable(part.name, "") if isinstance(part, Figure) else part.family
        side = (part.lower is None) - (part.upper is None) if isinstance(part, Rows) else BOTH
        blocks.append(Block(family, part.subject, np.array(part.periods, int), first, side))
        first += len(part.periods)
    return blocks


class Plans:
    """The values of a program's variables and figures, for some scenarios."""

    def __init__(self, program: Program, inputs: Inputs, columns: Floats) -> None:
        self.program, self.inputs, self.columns = program, inputs, columns

    @cached_property
    def _with_figures(self) -> Floats:
        return self.program.with_figures(self.inputs, self.columns)

    def variable(self, family: Variable, rows: Iterable[int] = (0,)) -> Floats:
        """By scenario, row of its table, and period; zero where it does not exist."""
        index = self.program.index(family.name, rows)
        return np.where(index >= 0, self.columns[:, index], 0.0)

    def figure(self, name: str, rows: Iterable[int] = (0,)) -> Floats:
        return self._with_figures[:, self.program.index(name, rows)]
