"""The exact worth curve of one limit.

The amount by which the limit moves becomes a column of the whole program. Its least and greatest
values are the ends of the span that has a plan. Held at a value, its dual is the curve's slope.
The curve is concave and piecewise linear, so the method of Eisner and Severance (1976) finds every
breakpoint: solve where the tangents at two points cross, until each stretch lies on a tangent.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from math import isclose
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..schemas.problems import Failure
from .arrays import Floats
from .formulation.capacity import BUILT
from .limits import Build, Limit
from .solver.engine import Engine, SolverFailed
from .solver.linear import LinearProgram, picker
from .solver.lumpy import fix_builds
from .solver.program import Program
from .solver.scaling import NOISE, Scaled

#: A bend is missed only if it moves the curve by less than this share of the worth.
_TOLERANCE = 1e-10


class Piece(NamedTuple):
    """A straight stretch of the curve."""

    start: float
    end: float
    worth_at_start: float
    worth_at_end: float
    slope: float


class Point(NamedTuple):
    at: float
    worth: float
    slope: float  # of a line that touches the curve here and is nowhere below it


@dataclass(frozen=True)
class Curve:
    pieces: list[Piece]  # none if no value in the span has a plan
    worth_now: float | None


def trace(limit: Limit, builds: Collection[Build], start: float, end: float) -> Curve:
    """Over the limit's values from `start` to `end`, with the lumpy `builds` held."""
    try:
        moving = _Moving(limit, builds)
        now = moving.solve(limit.value)
        first = moving.nearest_with_plan(start, end)
        last = first and moving.nearest_with_plan(end, first.at)
        pieces = _pieces(moving.must_solve, first, last) if first and last else []
    except SolverFailed as error:
        raise Failure(f"The curve could not be traced: {error}.") from error
    return Curve(pieces, now.worth if now else None)


class _Moving:
    """The scaled program, with one more column: how far the limit is from its own value."""

    def __init__(self, limit: Limit, builds: Collection[Build]) -> None:
        scaled = Scaled(limit.program, limit.program.numerics(limit.inputs))
        program = scaled.linear_program(0)
        if len(scaled.switches.on):
            program = fix_builds(program, scaled.switches, _switched_on(limit.program, builds))
        units = scaled.unit[limit.positions]
        self._now, self._unit = limit.value, float(np.median(units)) if len(units) else 1.0
        self._goal_unit = scaled.goal_unit[scaled.first_goal]
        self._column = np.array([program.pattern.column_count])
        self._program = _with_shift(program, limit, self._unit / units)
        self._engine = _exact_engine()

    def nearest_with_plan(self, value: float, towards: float) -> Point | None:
        """The curve at `value`, or else at the first value on the way that has a plan."""
        if point := self.solve(value):
            return point
        goal = np.zeros(len(self._program.goal))
        goal[self._column] = np.sign(value - towards)
        between = self._program.bounded(self._column, *sorted(map(self._shift, (value, towards))))
        # Another goal leads far from the basis that the next points start from.
        vertex = _exact_engine().solve(between.toward(goal))
        if vertex.status != "optimal":
            return None
        return self.must_solve(self._now + float(vertex.values[self._column][0]) * self._unit)

    def solve(self, value: float) -> Point | None:
        vertex = self._engine.solve(self._program.fixed(self._column, self._shift(value)))
        if vertex.status == "unbounded":
            raise SolverFailed("wherever there is a plan, its worth has no end")
        if vertex.status != "optimal":
            return None
        dual = float(vertex.duals[self._column][0])
        slope = dual * self._goal_unit / self._unit if abs(dual) > NOISE else 0.0
        return Point(value, vertex.worth(self._program.goal) * self._goal_unit, slope)

    def must_solve(self, value: float) -> Point:
        if point := self.solve(value):
            return point
        raise SolverFailed(f"the plan at {value:g} was lost to rounding")

    def _shift(self, value: float) -> float:
        return (value - self._now) / self._unit


def _exact_engine() -> Engine:
    """Tight tolerances, but with presolve: a large tree's first solve is very slow without."""
    engine = Engine(careful=True)
    engine.highs.setOptionValue("presolve", "choose")
    return engine


def _switched_on(program: Program, builds: Collection[Build]) -> Floats:
    is_on = np.zeros(program.column_count)
    for block in program.blocks(BUILT.name):
        option = block.subject.item, block.subject.option
        is_on[block.positions] = [(*option, period) in builds for period in block.periods.tolist()]
    return is_on[program.switches.on]


def _with_shift(program: LinearProgram, limit: Limit, weights: Floats) -> LinearProgram:
    """Each end that moves is taken off its column or row, and becomes a row of its own."""
    width = program.pattern.column_count
    activities = sparse.vstack([sparse.eye_array(width), program.matrix]).tocsr()
    floors, ceilings = limit.floor_rates != 0, limit.ceiling_rates != 0
    at_floor, at_ceiling = limit.positions[floors], limit.positions[ceilings]
    opened = program.bounded(at_floor, -np.inf, program.upper[at_floor])
    opened = opened.bounded(at_ceiling, opened.lower[at_ceiling], np.inf)
    opened = opened.with_rows(activities[at_floor], program.lower[at_floor], np.inf)
    opened = opened.with_rows(activities[at_ceiling], -np.inf, program.upper[at_ceiling])
    rates = np.append(
        (weights * limit.floor_rates)[floors], (weights * limit.ceiling_rates)[ceilings]
    )
    rows = program.pattern.row_count + np.arange(len(rates))
    shift = picker(rows, opened.pattern.row_count, -rates).sum(axis=0)
    return opened.with_columns(sparse.csc_array(shift[:, None]))


def _pieces(solve: Callable[[float], Point], first: Point, last: Point) -> list[Piece]:
    left, waiting = first, [last]
    pieces: list[Piece] = []
    while waiting:
        right = waiting[-1]
        run, rise = right.at - left.at, right.worth - left.worth
        # How far each end's tangent passes above the other end.
        over_right, over_left = left.slope * run - rise, rise - right.slope * run
        if min(over_right, over_left) > _TOLERANCE * max(abs(left.worth), abs(right.worth)):
            crossing = left.at + run * over_left / (over_left + over_right)
            if left.at < crossing < right.at and run > _TOLERANCE * abs(crossing):
                waiting.append(solve(crossing))
                continue
        slope = left.slope if over_right <= over_left else right.slope
        if pieces and isclose(slope, pieces[-1].slope, rel_tol=1e-8):
            pieces[-1] = pieces[-1]._replace(end=right.at, worth_at_end=right.worth)
        else:
            pieces.append(Piece(left.at, right.at, left.worth, right.worth, slope))
        left = waiting.pop()
    return pieces
