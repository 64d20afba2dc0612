"""The search over lumpy builds."""

import numpy as np

from ...schemas.settings import Solver
from ..arrays import Floats
from .engine import Found, search
from .linear import LinearProgram
from .program import Switches


def fix_builds(program: LinearProgram, switches: Switches, builds: Floats) -> LinearProgram:
    """The linear program that is left once each 0/1 variable is chosen."""
    size, links = switches.size, np.concatenate([switches.ceilings, switches.floors])
    lower = np.maximum(program.lower[size], switches.smallest * builds)
    sized = program.bounded(size, lower, program.upper[size] * builds)
    return sized.fixed(switches.on, builds).bounded(links, -np.inf, np.inf)


def search_builds(
    program: LinearProgram, switches: Switches, limits: Solver, neighbours: list[Floats]
) -> Found:
    return search(program, switches.on, limits)
