"""Near-optimal alternatives: how far the builds of one scenario's plan can move."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
import polars as pl
from scipy import sparse

from ...schemas.case import Case
from ..arrays import Floats, Ints
from ..solver.engine import Engine, SolverFailed, search
from ..solver.linear import LinearProgram, picker
from ..solver.program import Plans
from .builds import Builds, Start
from .jobs import Frames
from .workbench import Endless, Workbench

_SAME = 1e-9
Row = dict[str, Any]
Answer = TypeVar("Answer")


def alternatives_of(option: tuple[str, str], builds: Builds, case: Case, ids: Ints) -> Frames:
    """The rows of one option: its total, and each of its builds."""
    explorer = _Explorer(Workbench(case, ids), builds)
    own = [start for start in builds if start[:2] == option]
    questions: list[Callable[[], Row]] = [partial(explorer.option, *option)]
    questions += [partial(explorer.build, start) for start in own]
    return {"alternatives": pl.DataFrame([explorer.answer(question) for question in questions])}


class _Explorer:
    """A plan is near if it keeps the best worth, less `near_optimal` of it."""

    def __init__(self, bench: Workbench, builds: Builds) -> None:
        self._bench, self._builds = bench, builds
        self._limits = bench.inputs.settings.solver
        self._engine = Engine()
        self._seen: list[Floats] = []
        self._status = "optimal"
        own = self._settled(lambda: self._worth(self._holding(builds)))
        if own == -np.inf:
            raise SolverFailed("the plan does not hold once its builds are fixed")
        best = max(own, self._settled(lambda: self._worth(self._free))) if bench.is_lean else own
        # A lean plan has given up some worth already, and must count as near itself.
        self.least_worth = min(own, best - (bench.inputs.settings["near_optimal"] or 0) * abs(best))
        self._floor = self.least_worth - _SAME * abs(best)

    def answer(self, question: Callable[[], Row]) -> Row:
        self._status = "optimal" if self._bench.own_output is None else "approximate"
        row = self._settled(question)
        return row | {"status": self._status, "least_worth": self.least_worth}

    def build(self, start: Start) -> Row:
        """The other builds stay as they are. Moved, it keeps its size; resized, its period."""
        columns, size = self._bench.columns, self._builds[start]
        others = {other: own for other, own in self._builds.items() if other != start}

        def can_start(period: int) -> bool:
            moved = start._replace(period=period)
            merged = others | {moved: size + others.get(moved, 0)}
            return period == start.period or self._is_near(self._holding(merged))

        periods = columns.periods[columns.of_option(*start[:2])].tolist()
        at = np.array([columns.starts.index(start)])
        position, held = columns.size[at], self._holding(self._builds)
        assert held is not None
        loose = held.bounded(position, self._free.lower[position], self._free.upper[position])
        return {
            "scope": "build",
            **start._asdict(),
            "size": size,
            **self._sizes(loose, at, size),
            "earliest_period": next(filter(can_start, periods)),
            "latest_period": next(filter(can_start, reversed(periods))),
            "can_be_dropped": self._is_near(self._holding(others)),
        }

    def option(self, resource: str, option: str) -> Row:
        """Everything else is free. The timing is that of the option's first build."""
        columns, free = self._bench.columns, self._free
        at = columns.of_option(resource, option)
        own = {s.period: size for s, size in self._builds.items() if s[:2] == (resource, option)}
        first, total = min(own, default=None), sum(own.values(), 0.0)

        def without(chosen: Ints) -> LinearProgram:
            built = columns.built[chosen]
            return free.fixed(np.append(columns.size[chosen], built[built >= 0]), 0)

        def can_wait_until(period: int) -> bool:
            return self._is_near(without(at[columns.periods[at] < period]))

        def can_start_by(period: int) -> bool:
            assert first is not None
            row, unit = self._total(at[columns.periods[at] <= period])
            least = own[first] * (1 - _SAME) / unit
            return self._is_near(free.with_rows(sparse.csr_array(row[None]), least, np.inf))

        earliest = latest = None
        can_be_dropped = first is None or self._is_near(without(at))
        if first is not None:
            earliest = bisect_left(range(first), True, key=can_start_by)
            later = range(first + 1, int(columns.periods[at].max()) + 1)
            if not can_be_dropped:
                latest = first + bisect_left(later, True, key=lambda t: not can_wait_until(t))
        return {
            "scope": "option",
            "resource": resource,
            "option": option,
            "period": first,
            "size": total,
            **self._sizes(free, at, total),
            "earliest_period": earliest,
            "latest_period": latest,
            "can_be_dropped": can_be_dropped,
        }

    @property
    def _free(self) -> LinearProgram:
        return self._bench.scaled.linear_program(0)

    def _holding(self, builds: Builds) -> LinearProgram | None:
        return self._bench.columns.held(builds).on(self._free)

    def _total(self, at: Ints) -> tuple[Floats, float]:
        """The sum of some sizes, as a row, and the unit that it is in."""
        columns = self._bench.columns
        unit = float(columns.unit[at].max())
        return picker(columns.size[at], len(self._free.goal), columns.unit[at] / unit).sum(0), unit

    def _sizes(self, program: LinearProgram, at: Ints, size: float) -> dict[str, float]:
        if not len(at):
            return {"smallest": 0.0, "largest": 0.0}
        near, (row, unit) = self._near(program), self._total(at)
        least, most = (sign * unit * self._best(near.toward(sign * row)) for sign in (-1, 1))
        if least > most:
            raise SolverFailed("the plan is not among its own alternatives")
        return {"smallest": max(min(least, size), 0.0), "largest": max(most, size)}

    def _near(self, program: LinearProgram) -> LinearProgram:
        scaled = self._bench.scaled
        return program.keeping(self._floor / scaled.goal_unit[scaled.first_goal])

    def _is_near(self, program: LinearProgram | None) -> bool:
        if program is not None and len(self._open_switches(program)):
            # Any plan above the floor answers this, so the search can stop at the first.
            return self._best(self._near(program), gap=np.inf) > -np.inf
        return self._worth(program) >= self._floor

    def _worth(self, program: LinearProgram | None) -> float:
        if program is None:
            return -np.inf
        scaled = self._bench.scaled
        return self._best(program) * scaled.goal_unit[scaled.first_goal]

    def _open_switches(self, program: LinearProgram) -> Ints:
        on = self._bench.scaled.switches.on
        return on[program.lower[on] < program.upper[on]]

    def _best(self, program: LinearProgram, gap: float | None = None) -> float:
        """The goal's optimum: minus infinity if there is no plan, plus infinity if no end."""
        if len(binary := self._open_switches(program)):
            limits = self._limits.model_copy(update={} if gap is None else {"mip_gap": gap})
            status, values, _ = search(program, binary, limits)
        else:
            status, values, _ = self._engine.solve(program)
        if status == "unbounded" and not self._bench.is_whole:
            raise Endless
        if status in ("infeasible", "unbounded"):
            return np.inf if status == "unbounded" else -np.inf
        if status == "feasible":
            self._status = status
        self._seen.append(values)
        return float(program.goal @ values[: len(program.goal)])

    def _settled(self, question: Callable[[], Answer]) -> Answer:
        """Every plan that an answer rests on must hold in the whole tree."""

        def attempt() -> tuple[Answer, list[Plans]]:
            self._seen = []
            answer = question()
            return answer, [each for own in self._seen for each in self._bench.plans([0], [own])]

        return self._bench.settle(attempt)
