"""Solves one scenario: its goals in order of importance, then the tie-break."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, somewhere
from ..formulation.objectives import TIE_BREAKS
from ..inputs import Inputs
from .engine import Engine, SolverFailed, Status, Vertex, search
from .linear import LinearProgram
from .lumpy import fix_builds, search_builds
from .scaling import NOISE, Scaled

_SAME_WORTH = 1e-9


@dataclass(frozen=True)
class Outcome:
    status: Status
    program: LinearProgram  # with the builds fixed, if there is a plan
    plan: Vertex  # the answer
    priced: Vertex  # the optimum of the first goal, which the duals belong to
    gap: float = 0.0


class Stages:
    """After an outcome with a plan, `engine` holds the basis of its `priced` vertex."""

    def __init__(self, scaled: Scaled, inputs: Inputs, careful: bool = False) -> None:
        self.engine = Engine(careful)
        self._scaled, self._limits = scaled, inputs.settings.solver
        self._switches = scaled.switches
        self._later_goals = scaled.program.goals[1:]
        self._has_ties = {name: somewhere(scaled.goals[name], axis=1) for name in TIE_BREAKS}
        self._is_lean = "leanness" in self._later_goals
        self._tolerance = np.broadcast_to(inputs.setting("worth_tolerance"), inputs.count)
        self._recent_builds: list[Floats] = []

    def solve(self, scenario: int, program: LinearProgram | None = None) -> Outcome:
        program = program or self._scaled.linear_program(scenario)
        if len(self._switches.on):
            return self._solve_lumpy(scenario, program)
        return self._solve_continuous(scenario, program)

    def _solve_continuous(
        self, scenario: int, program: LinearProgram, best_known: float | None = None
    ) -> Outcome:
        priced = self.engine.solve(program)
        names = [*self._later_goals, *(n for n in TIE_BREAKS if self._has_ties[n][scenario])]
        if priced.status != "optimal" or not names:
            return Outcome(priced.status, program, priced, priced)
        goals = [self._scaled.goals[name][scenario] for name in names]
        if self._is_lean:
            worth = priced.worth(program.goal)
            floor = self._floor(scenario, worth if best_known is None else best_known)
            lean, aside = program.keeping(min(floor, worth)).toward(goals[0]), Engine()
            plan = break_ties(aside, lean, aside.solve(lean), goals[1:])
        else:
            plan = break_ties(self.engine, program, priced, goals)
            if plan is not priced:
                priced = self.engine.solve(program)
        return Outcome(plan.status, program, plan, priced)

    def _floor(self, scenario: int, best: float) -> float:
        given_up = self._tolerance[scenario] if self._is_lean else 0
        return float(best - max(given_up, _SAME_WORTH) * abs(best))

    def _solve_lumpy(self, scenario: int, program: LinearProgram) -> Outcome:
        switches = self._switches
        found = search_builds(program, switches, self._limits, self._recent_builds)
        if found.status in ("infeasible", "unbounded"):
            return Outcome(found.status, program, Vertex(found.status), Vertex(found.status))
        best, builds = float(program.goal @ found.values), found.values[switches.on].round()
        self._recent_builds = [builds, *self._recent_builds[:3]]
        status, gap = found.status, 0.0
        if self._later_goals:
            goal = self._scaled.goals[self._later_goals[0]][scenario]
            kept = program.keeping(self._floor(scenario, best)).toward(goal)
            second = search(kept, switches.on, self._limits, start=found.values)
            if second.status == "unbounded":
                return Outcome("unbounded", program, Vertex("unbounded"), Vertex("unbounded"))
            if second.status == "infeasible":
                raise SolverFailed("the best plan was lost on the way to the second goal")
            builds = second.values[switches.on].round()
            if second.status == "feasible":
                status, gap = "feasible", _gap(second.bound, float(goal @ second.values))
        outcome = self._without_idle_builds(scenario, program, builds, best)
        if outcome.status != "optimal":
            raise SolverFailed("the builds found do not hold once they are rounded")
        gap = max(gap, _gap(found.bound, max(best, outcome.priced.worth(program.goal))))
        if gap > self._limits.mip_gap + 1e-6:
            status = "feasible"
        return replace(outcome, status=status, gap=gap)

    def _without_idle_builds(
        self, scenario: int, program: LinearProgram, builds: Floats, best: float
    ) -> Outcome:
        """A search that stops within its gap, or builds that are free, can leave such builds."""
        goals = np.array(
            [self._scaled.goals[name][scenario] for name in self._scaled.program.goals]
        )

        def attempt(chosen: Floats) -> tuple[Outcome, Floats]:
            outcome = self._solve_continuous(
                scenario, fix_builds(program, self._switches, chosen), best
            )
            if outcome.status != "optimal":
                return outcome, np.full(len(goals), -np.inf)
            return outcome, goals @ outcome.plan.values[: goals.shape[1]]

        _, score = attempt(builds)
        for build in np.flatnonzero(builds)[::-1]:
            fewer = np.where(np.arange(len(builds)) == build, 0.0, builds)
            outcome, new_score = attempt(fewer)
            if (
                outcome.status == "optimal"
                and (new_score >= score - _SAME_WORTH * abs(score)).all()
            ):
                builds, score = fewer, new_score
        return attempt(builds)[0]


def break_ties(
    engine: Engine, program: LinearProgram, vertex: Vertex, goals: list[Floats]
) -> Vertex:
    """Holding whatever has a dual in place keeps exactly the plans that are optimal so far."""
    settled: list[Ints] = []
    for goal in goals:
        if vertex.status != "optimal":
            break
        at = np.flatnonzero(goal)
        if (
            vertex.values[at] == np.where(goal[at] > 0, program.upper[at], program.lower[at])
        ).all():
            settled.append(at)  # nothing could do better, so there is no need to solve
            continue
        held = np.concatenate([np.flatnonzero(np.abs(vertex.duals) > NOISE), *settled])
        program = program.fixed(held, vertex.values[held]).toward(goal)
        vertex = engine.solve(program)
        if vertex.status == "infeasible":
            raise SolverFailed("the best plan was lost while choosing among equals")
    return vertex


def _gap(bound: float, worth: float) -> float:
    return max(bound - worth, 0) / max(abs(worth), 1)
