"""HiGHS, kept warm.

The engine is handed whole programs and works out itself what differs from the last one, so no
change can be left behind. HiGHS minimises; signs are turned here and nowhere else.
"""

from dataclasses import dataclass
from struct import pack
from typing import Literal, NamedTuple

import highspy
import numpy as np

from ...schemas.settings import Solver
from ..arrays import Flags, Floats, Ints
from .linear import LinearProgram

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "failed"]

_STATUS = highspy.HighsModelStatus
# Past this many changed entries, handing over the whole matrix is the quicker.
_MOST_SINGLE_CHANGES = 120
# Columns a row. With thousands of end products, presolve takes gigabytes and saves nothing.
_WIDE = 10
_NOTHING = np.zeros(0)
# With a plan in hand and few builds to choose, plain branching ends sooner than clever searching.
_FEW_BINARIES = 300
_PLAIN_BRANCHING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}


class SolverFailed(Exception):
    """HiGHS gave no answer that can be used."""


class Vertex(NamedTuple):
    """By position. A dual is the goal's change per unit by which that position is pushed up."""

    status: Status
    values: Floats = _NOTHING
    duals: Floats = _NOTHING

    def worth(self, goal: Floats) -> float:
        return float(goal @ self.values[: len(goal)])


@dataclass(frozen=True, eq=False)
class Inverse:
    """Some rows of a basis's inverse. Scenarios with the same matrix and basis share one."""

    columns: Ints  # the watched columns that are basic
    rows: Floats  # a row for each


@dataclass(frozen=True)
class Ranges:
    """How far the last basis holds. The ends mean nothing for a basic position."""

    basic: Ints  # the position that is basic in each row
    highest: Floats
    lowest: Floats
    highest_cost: Floats  # of the columns, in the minimised goal
    lowest_cost: Floats
    inverse: Inverse


class Found(NamedTuple):
    """The outcome of a search over 0/1 variables."""

    status: Status
    values: Floats = _NOTHING
    bound: float = np.inf  # no plan is worth more


class Engine:
    def __init__(self, careful: bool = False) -> None:
        self.highs = new_highs()
        if careful:
            self.highs.setOptionValue("presolve", "off")
            self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
            self.highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self._loaded: LinearProgram | None = None
        self._inverses: dict[bytes, Inverse] = {}  # by basis, for the matrix that is loaded

    def solve(self, program: LinearProgram) -> Vertex:
        highs = self.highs
        self.load(program)
        highs.run()
        status = highs.getModelStatus()
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kUnbounded):
            highs.clearSolver()
            highs.setOptionValue("presolve", "off")
            highs.run()
            status = highs.getModelStatus()
        if status == _STATUS.kOptimal:
            solution = highs.getSolution()
            values = _floats(solution.col_value + solution.row_value)
            return Vertex("optimal", values, -_floats(solution.col_dual + solution.row_dual))
        if status in (_STATUS.kInfeasible, _STATUS.kUnbounded):
            return Vertex("infeasible" if status == _STATUS.kInfeasible else "unbounded")
        raise SolverFailed(f"HiGHS ended with: {highs.modelStatusToString(status)}")

    def ranges(self, watch: Flags) -> Ranges:
        """For the program solved last. `watch` is by position, and the same at every call."""
        highs = self.highs
        status, ranging = highs.getRanging()
        if status == highspy.HighsStatus.kError:
            raise SolverFailed("HiGHS could not range the solution")
        basic = highs.getBasicVariables()[1].astype(np.int64)
        width = len(watch) - len(basic)
        basic = np.where(basic >= 0, basic, width - 1 - basic)
        basis = np.sort(basic).tobytes()
        if basis not in self._inverses:
            rows = np.flatnonzero(watch[basic])
            found = [highs.getBasisInverseRow(row)[1] for row in rows.tolist()]
            self._inverses[basis] = Inverse(basic[rows], np.array(found))
        return Ranges(
            basic,
            _floats(ranging.col_bound_up.value_ + ranging.row_bound_up.value_),
            _floats(ranging.col_bound_dn.value_ + ranging.row_bound_dn.value_),
            _floats(ranging.col_cost_up.value_[:width]),
            _floats(ranging.col_cost_dn.value_[:width]),
            self._inverses[basis],
        )

    def load(self, program: LinearProgram) -> None:
        old, self._loaded, highs = self._loaded, program, self.highs
        if old is None or old.pattern is not program.pattern:
            self._inverses.clear()
            pass_program(highs, program)
            return
        pattern, changed = program.pattern, (program.entries != old.entries).nonzero()[0]
        if len(changed):
            self._inverses.clear()
        if len(changed) > _MOST_SINGLE_CHANGES:
            basis = highs.getBasis()
            pass_program(highs, program)
            if basis.valid:
                basis.alien = True  # the new numbers may have made it singular
                highs.setBasis(basis)
            return
        if len(changed):
            changes = pattern.rows[changed], pattern.columns[changed], program.entries[changed]
            for row, column, value in zip(*(each.tolist() for each in changes), strict=True):
                highs.changeCoeff(row, column, value)
        changed = (program.goal != old.goal).nonzero()[0]
        if len(changed):
            highs.changeColsCost(len(changed), changed, -program.goal[changed])
        changed = ((program.lower != old.lower) | (program.upper != old.upper)).nonzero()[0]
        split = changed.searchsorted(pattern.column_count)
        if len(at := changed[:split]):
            highs.changeColsBounds(len(at), at, program.lower[at], program.upper[at])
        if len(at := changed[split:]):
            rows = at - pattern.column_count
            highs.changeRowsBounds(len(at), rows, program.lower[at], program.upper[at])


def search(
    program: LinearProgram, binary: Ints, limits: Solver, start: Floats | None = None
) -> Found:
    """Branch and bound. With no 0/1 variable it is a plain solve."""
    relaxed = Engine().solve(program)
    if relaxed.status == "infeasible" or (relaxed.status == "optimal" and not len(binary)):
        worth = relaxed.worth(program.goal) if relaxed.status == "optimal" else np.inf
        return Found(relaxed.status, relaxed.values[: len(program.goal)], worth)
    if relaxed.status == "unbounded":
        anything = search(program.toward(0 * program.goal), binary, limits)
        return anything if anything.status == "infeasible" else Found("unbounded")
    highs = new_highs()
    highs.setOptionValue("mip_rel_gap", limits.mip_gap)
    highs.setOptionValue("mip_abs_gap", 1e-7)
    highs.setOptionValue("time_limit", limits.time_limit or np.inf)
    pass_program(highs, program, binary)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start)), start)
        for option, value in _PLAIN_BRANCHING.items() if len(binary) <= _FEW_BINARIES else ():
            highs.setOptionValue(option, value)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _STATUS.kInfeasible:
        return Found("infeasible")
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        if status == _STATUS.kTimeLimit:
            raise SolverFailed("no plan was found within time_limit")
        raise SolverFailed(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    bound = min(-info.mip_dual_bound, relaxed.worth(program.goal))
    values = np.array(highs.getSolution().col_value)
    return Found("optimal" if status == _STATUS.kOptimal else "feasible", values, bound)


def _floats(values: list[float]) -> Floats:
    # Twice as quick as `np.array`, which looks at every item to choose a type.
    return np.frombuffer(pack(f"{len(values)}d", *values))


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def pass_program(highs: highspy.Highs, program: LinearProgram, binary: Ints | None = None) -> None:
    pattern = program.pattern
    width = pattern.column_count
    if width > _WIDE * pattern.row_count:
        highs.setOptionValue("presolve", "off")
    integrality = np.zeros(width, dtype=np.int32)
    if binary is not None:
        integrality[binary] = 1
    status = highs.passModel(
        width,
        pattern.row_count,
        len(program.entries),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        -program.goal,
        program.lower[:width],
        program.upper[:width],
        program.lower[width:],
        program.upper[width:],
        pattern.columns.searchsorted(np.arange(width + 1)),
        pattern.rows,
        program.entries,
        integrality,
    )
    if status == highspy.HighsStatus.kError:
        raise SolverFailed("HiGHS refused the program; some number is far too large")
