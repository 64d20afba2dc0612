"""From the solver's outcomes to all of their tables."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...schemas.results import Results
from ...schemas.scenarios import Scenario
from ..arrays import Floats, Ints
from ..formulation.finance import OUTLAY, RESIDUAL
from ..inputs import Inputs
from ..narrowing import safe_moves
from ..solver.engine import Ranges
from ..solver.program import Plans
from ..solver.scaling import Scaled
from ..solver.sensitivity import Sensitivity
from ..solver.stages import Outcome
from .bottlenecks import Bottlenecks
from .duals import Duals, priced_limits, variable_ranges
from .plan import PlanTables
from .scenarios import scenario_tables


class Answer(NamedTuple):
    number: int  # the scenario, among those that `Scaled` has numbers for
    outcome: Outcome
    ranges: Ranges
    seconds: float


class Answers:
    def __init__(self, scaled: Scaled, inputs: Inputs, each: list[Answer]) -> None:
        self._scaled, self._all_inputs, self.each = scaled, inputs, each
        self._numbers = np.array([answer.number for answer in each])
        self.inputs = inputs.subset(self._numbers)

    def subset(self, chosen: Ints) -> "Answers":
        if len(chosen) == len(self.each):
            return self
        return Answers(self._scaled, self._all_inputs, [self.each[n] for n in chosen])

    @cached_property
    def plans(self) -> Plans:
        return self._scaled.plans(self.inputs, [each.outcome.plan.values for each in self.each])

    @property
    def witnesses(self) -> list[Plans]:
        """The plans that must hold in the whole tree: first the priced ones, then the answers."""
        if all(each.outcome.plan is each.outcome.priced for each in self.each):
            return [self.plans]
        priced = [each.outcome.priced.values for each in self.each]
        return [self._scaled.plans(self.inputs, priced), self.plans]

    def tables(self, scenarios: Sequence[Scenario], strain: tuple[Floats, Floats]) -> Results:
        plans, inputs, program = self.plans, self.inputs, self._scaled.program
        ids = np.array([scenario.id for scenario in scenarios])
        basis, plan = self._sensitivity(strain), PlanTables(plans, ids)
        duals = Duals(program, inputs, basis)

        def once(name: str) -> Floats:
            return plans.figure(name)[:, 0, -1]

        objective = inputs.settings.plan.objective
        worth = once("terminal_worth" if objective == "terminal_worth" else "present_worth")
        revenue = plans.figure("revenue").sum(axis=(1, 2))
        described = scenario_tables(
            inputs.settings,
            scenarios,
            [answer.outcome.status for answer in self.each],
            objective_value=revenue if objective == "growth" else worth,
            present_worth=once("present_worth"),
            terminal_worth=once("terminal_worth"),
            residual=plans.variable(RESIDUAL)[:, 0, -1],
            total_outlay=plans.variable(OUTLAY).sum(axis=(1, 2)),
            fill_rate=plan.fill_rate,
            learning_error=plan.learning_error,
            mip_gap=[answer.outcome.gap for answer in self.each],
            solve_seconds=[answer.seconds for answer in self.each],
            priced_value=basis.priced_value,
        )
        return {
            **described,
            **plan.tables(),
            "duals": duals.table(ids),
            "variable_ranges": variable_ranges(program, inputs, basis, ids),
            "bottlenecks": Bottlenecks(plan, duals, basis).table(),
        }

    def _sensitivity(self, strain: tuple[Floats, Floats]) -> Sensitivity:
        scaled, ranges = self._scaled, [answer.ranges for answer in self.each]
        safe = np.full((2, len(ranges), scaled.program.size), np.inf)
        if strain[0].any() or strain[1].any():
            at = np.unique(priced_limits(scaled.program).positions)
            safe[0][:, at], safe[1][:, at] = safe_moves(scaled, self._numbers, ranges, strain, at)
        return Sensitivity.of(scaled, [each.outcome for each in self.each], ranges, *safe)
