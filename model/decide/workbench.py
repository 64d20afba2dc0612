"""Some scenarios of one structure, compiled once, for solving variations of their programs."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import fields
from typing import TypeVar

import numpy as np

from ...schemas.case import Case
from ..arrays import Floats, Ints
from ..formulation.objectives import GOALS
from ..inputs import Inputs
from ..reduction import Reduction
from ..rules import Shape
from ..solver.engine import SolverFailed
from ..solver.program import Plans, Switches
from ..solver.scaling import Scaled
from ..solver.stages import Stages
from .builds import BuildColumns, Held

Result = TypeVar("Result")


class Endless(SolverFailed):
    """A program is unbounded, perhaps only for want of the items that were left out."""


class Workbench:
    """Under `lean_inventory` it seeks present worth alone: cutting stock only gives some away."""

    def __init__(self, case: Case, scenario_ids: Ints) -> None:
        overrides = [case.scenarios[scenario].overrides for scenario in scenario_ids.tolist()]
        objective = overrides[0].get("objective", case.settings.plan.objective)
        self.is_lean = objective == "lean_inventory"
        self.measure = GOALS[objective][0]
        plain = {"objective": self.measure if self.is_lean else objective, "detail": "firm"}
        self.inputs = Shape(case, overrides[0] | plain).inputs(overrides)
        #: What each scenario's own best plan makes, if anything learns.
        self.own_output = self.inputs.expected_output
        self.reduction = Reduction(self.inputs)
        self.reduction.probe()
        self._lay_out()

    @property
    def is_whole(self) -> bool:
        return not (self.reduction.limited & ~self.scaled.program.kept).any()

    def settle(self, attempt: Callable[[], tuple[Result, list[Plans]]]) -> Result:
        return settle([self], lambda: _for_one(*attempt()))

    def plans(self, numbers: Sequence[int], values: Sequence[Floats]) -> list[Plans]:
        """As witnesses: one `Plans`, or none if there are no values."""
        return [self.scaled.plans(self.inputs.subset(numbers), values)] if len(values) else []

    def stages(self, held: Held, careful: bool = False) -> Stages:
        """With every 0/1 variable held there is nothing to search, and each solve starts warm."""
        scaled, switches = self.scaled, self.scaled.switches
        if np.isin(switches.on, held.positions).all():
            scaled = copy(scaled)
            scaled.switches = Switches(*(getattr(switches, f.name)[:0] for f in fields(switches)))
        return Stages(scaled, self.inputs, careful)

    def goal(self, number: int, name: str | None = None) -> Floats:
        """What a scaled unit of each column adds, in true money."""
        name = name or self.measure
        goal: Floats = self.scaled.goals[name][number] * self.scaled.goal_unit[name]
        return goal

    def expect(self, output: Floats) -> None:
        """Reckons learning along this output from now on."""
        self.inputs = Inputs(self.inputs.structure, self.inputs.overrides, output)
        self._lay_out()

    def refresh(self) -> None:
        if self.reduction.program is not self.scaled.program:
            self._lay_out()

    def _lay_out(self) -> None:
        self.scaled: Scaled = self.reduction.scaled(self.inputs)
        self.columns = BuildColumns(self.scaled)


def settle(
    benches: Sequence[Workbench], attempt: Callable[[], tuple[Result, list[list[Plans]]]]
) -> Result:
    """Repeats an attempt until the plans that it rests on, by bench, hold in the whole tree."""
    while True:
        for bench in benches:
            bench.refresh()
        try:
            result, witnesses = attempt()
        except Endless:
            if all(bench.is_whole for bench in benches):
                raise
            for bench in benches:
                bench.reduction.keep(np.flatnonzero(bench.reduction.limited))
            continue
        grew = [
            bench.reduction.bring_back([bench.reduction.headroom(each) for each in plans])
            for bench, plans in zip(benches, witnesses, strict=False)
        ]
        if not any(grew):
            return result


def _for_one(result: Result, plans: list[Plans]) -> tuple[Result, list[list[Plans]]]:
    return result, [plans]
