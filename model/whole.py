"""One scenario's whole program: exact reduction leaves nothing out of it."""

import numpy as np

from ..schemas.case import Case
from ..schemas.scenarios import Scenario
from .inputs import Inputs
from .reduction import Reduction
from .rules import Shape
from .solver.program import Program


def whole_program(
    case: Case, scenario: Scenario, item: str | None = None
) -> tuple[Program, Inputs]:
    """Rules under [reduce] still apply. `item` gets its rows even if nothing limits it."""
    inputs = Shape(case, scenario.overrides).inputs([scenario.overrides])
    reduction = Reduction(inputs)
    is_named = np.array([name == item for name in inputs.tree.names])
    reduction.keep(np.flatnonzero(reduction.limited | is_named))
    return reduction.program, inputs
