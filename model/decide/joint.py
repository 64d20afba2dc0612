"""The two-stage program: several scenarios side by side, with their early builds in common.

    maximise (1 - cvar_weight) * sum_s w[s] * worth[s]
             + cvar_weight * (threshold - sum_s w[s] * shortfall[s] / cvar_tail)
    shortfall[s] >= threshold - worth[s]        shortfall[s] >= 0

This is CVaR in the linear form of Rockafellar and Uryasev.
"""

from itertools import pairwise

import numpy as np
import polars as pl
from scipy import sparse

from ...schemas.case import Case
from ..arrays import Floats, Ints
from ..batches import by_structure
from ..solver.engine import Engine, SolverFailed, search
from ..solver.linear import LinearProgram, picker
from ..solver.program import Plans, joined
from ..solver.scaling import goal_unit
from ..solver.stages import break_ties
from .builds import Builds, Start, before, builds_frame
from .jobs import Frames
from .workbench import Endless, Workbench, settle

_SAME_WORTH = 1e-9
_TYPICAL = 16  # a build, in scaled units


def joint_builds(weights: Floats, case: Case, ids: Ints) -> Frames:
    """The common builds. A scenario of weight 0 need only be feasible. `ids` are in order."""
    shared = [np.intersect1d(group, ids) for group in by_structure(case)]
    shared = [group for group in shared if len(group)]
    benches = [Workbench(case, group) for group in shared]
    ordered = weights[ids.searchsorted(joined(shared))]
    return settle(benches, lambda: _Joint(case, benches, ordered).solve())


class _Joint:
    """Its columns are those of each scenario in turn, then the threshold and the shortfalls."""

    def __init__(self, case: Case, benches: list[Workbench], weights: Floats) -> None:
        self._case, self._benches, self._weights = case, benches, weights
        self._settings = case.settings.decide
        self._members = [(bench, n) for bench in benches for n in range(bench.inputs.count)]
        self._parts = [bench.scaled.linear_program(n) for bench, n in self._members]
        self._edges = np.cumsum([0, *(part.pattern.column_count for part in self._parts)])
        self._width = int(self._edges[-1])
        self._binary = self._across([bench.scaled.switches.on for bench, _ in self._members])

    def solve(self) -> tuple[Frames, list[list[Plans]]]:
        program, early_sizes = self._with_common_builds(self._side_by_side())
        worth = self._by_scenario(None)
        expected = worth.T @ self._weights
        program, goals = program.toward(expected), []
        if self._settings.cvar_weight:
            program = self._with_cvar(program, worth)
        if self._settings.cvar_weight == 1:
            goals.append(expected)
        later = self._benches[0].scaled.program.goals[1:]
        goals += [self._by_scenario(name).T @ self._weights for name in later]
        least_built = -picker(early_sizes, self._width).sum(axis=0)
        width = program.pattern.column_count
        goals = [np.pad(goal, (0, width - len(goal))) for goal in (*goals, least_built)]
        goals = [goal / goal_unit(goal) for goal in (program.goal, *goals)]

        status, values, gap = self._optimum(program, goals)
        outcome = pl.DataFrame({"status": [status], "gap": [gap]})
        if status == "infeasible":
            return {"outcome": outcome}, []
        parts = iter([values[start:end] for start, end in pairwise(self._edges)])
        by_bench = [[next(parts) for _ in range(bench.inputs.count)] for bench in self._benches]
        witnesses = [
            bench.plans(range(len(own)), own)
            for bench, own in zip(self._benches, by_bench, strict=True)
        ]
        builds = self._early_builds([own[0] for own in by_bench])
        frames = {"builds": builds_frame(builds), "starts": builds_frame(self._early_starts())}
        return {"outcome": outcome, **frames}, witnesses

    def _early_starts(self) -> Builds:
        """Every early build that some scenario allows, with a size that is typical of it."""
        return {
            start: _TYPICAL * unit
            for bench in self._benches
            for start, unit in zip(bench.columns.starts, bench.columns.unit.tolist(), strict=True)
            if start.period <= self._settings.commit_through
        }

    def _across(self, positions: list[Ints]) -> Ints:
        return joined(edge + own for edge, own in zip(self._edges, positions, strict=False))

    def _side_by_side(self) -> LinearProgram:
        def stacked(ends: list[Floats]) -> Floats:
            split = list(map(np.split, ends, np.diff(self._edges)[:, None]))
            return np.concatenate([*(own for own, _ in split), *(rows for _, rows in split)])

        parts = self._parts
        return LinearProgram.of(
            sparse.block_diag([part.matrix for part in parts]),
            np.zeros(self._width),
            stacked([part.lower for part in parts]),
            stacked([part.upper for part in parts]),
        )

    def _by_scenario(self, goal: str | None) -> sparse.csr_array:
        """A row for each scenario, with its goal in a unit that all share."""
        rows = [bench.goal(n, goal) for bench, n in self._members]
        unit = goal_unit(np.concatenate(rows))
        return sparse.csr_array(sparse.block_diag([sparse.csr_array(r[None]) for r in rows]) / unit)

    def _with_common_builds(self, program: LinearProgram) -> tuple[LinearProgram, Ints]:
        """Also gives one size column for each early build."""
        sizes: dict[Start, list[tuple[int, float]]] = {}
        switches: dict[Start, list[tuple[int, float]]] = {}
        for edge, (bench, _) in zip(self._edges.tolist(), self._members, strict=False):
            columns = bench.columns
            for n in np.flatnonzero(columns.periods <= self._settings.commit_through):
                start = columns.starts[n]
                sizes.setdefault(start, []).append((edge + columns.size[n], columns.unit[n]))
                if columns.built[n] >= 0:
                    switches.setdefault(start, []).append((edge + columns.built[n], 1.0))
        ties = [
            (own[0][0], position, unit / own[0][1])
            for own in (*sizes.values(), *switches.values())
            for position, unit in own[1:]
        ]
        if ties:
            first, other, ratio = map(np.array, zip(*ties, strict=True))
            rows = picker(first, self._width) - picker(other, self._width, ratio)
            program = program.with_rows(rows, 0, 0)
        # What one scenario cannot start, none may.
        for start in (start for start, own in sizes.items() if len(own) < len(self._members)):
            barred = [position for position, _ in sizes[start] + switches.get(start, [])]
            program = program.fixed(np.array(barred), 0)
        return program, np.array([own[0][0] for own in sizes.values()], dtype=np.int64)

    def _with_cvar(self, program: LinearProgram, worth: sparse.csr_array) -> LinearProgram:
        share, count = self._settings.cvar_weight, len(self._members)
        added = sparse.csc_array((program.pattern.row_count, 1 + count))
        wider = program.with_columns(added, lower=np.append(-np.inf, np.zeros(count)))
        rows = sparse.hstack([worth, -np.ones((count, 1)), sparse.eye_array(count)])
        tail = share * np.append(1, -self._weights / self._settings.cvar_tail)
        return wider.with_rows(rows, 0, np.inf).toward(np.append((1 - share) * program.goal, tail))

    def _optimum(self, program: LinearProgram, goals: list[Floats]) -> tuple[str, Floats, float]:
        """The goals in order of importance. The last only tidies, and is worth no search."""
        status, gap, program = "optimal", 0.0, program.toward(goals[0])
        if len(self._binary):
            limits, kept, values = self._case.settings.solver, program, None
            for goal in goals[:-1]:
                found = search(kept.toward(goal), self._binary, limits, start=values)
                if found.status == "unbounded":
                    raise Endless
                if found.status == "infeasible" and values is None:
                    return "infeasible", found.values, np.nan
                if found.status == "infeasible":
                    break
                values, reached = found.values, float(goal @ found.values)
                gap = max(gap, (found.bound - reached) / max(abs(reached), 1))
                status = status if found.status == "optimal" else "feasible"
                kept = kept.toward(goal).keeping(reached - _SAME_WORTH * abs(reached))
            assert values is not None
            program = program.fixed(self._binary, values[self._binary].round())
        engine = Engine()
        vertex = break_ties(engine, program, engine.solve(program), goals[1:])
        if vertex.status == "unbounded":
            raise Endless
        if vertex.status == "infeasible" and len(self._binary):
            raise SolverFailed("the builds found do not hold once they are rounded")
        return status if vertex.status == "optimal" else vertex.status, vertex.values, gap

    def _early_builds(self, values: list[Floats]) -> Builds:
        """From one scenario of each bench. An empty build is kept only if a count may need it."""
        builds: Builds = {}
        for bench, own in zip(self._benches, values, strict=True):
            options = bench.inputs.structure.tables["expansions"]
            counted = options.filter(pl.col("min_count") > 0).select("resource", "option").rows()
            found = bench.columns.read(own).items()
            builds |= {start: size for start, size in found if size or start[:2] in counted}
        return before(dict(sorted(builds.items())), self._settings.commit_through + 1)
