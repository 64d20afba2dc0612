"""The search over lumpy builds."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from ...schemas.settings import Solver
from ..arrays import Floats
from .engine import Engine, Found, search
from .linear import LinearProgram
from .program import Switches
from .scaling import NOISE

_MOST_TIGHTENED = 1000  # each takes a linear solve
_MARGIN = 1e-5  # well above the solver's tolerances
_PRIMAL = 4


def fix_builds(program: LinearProgram, switches: Switches, builds: Floats) -> LinearProgram:
    """The linear program that is left once each 0/1 variable is chosen."""
    size, links = switches.size, np.concatenate([switches.ceilings, switches.floors])
    lower = np.maximum(program.lower[size], switches.smallest * builds)
    sized = program.bounded(size, lower, program.upper[size] * builds)
    return sized.fixed(switches.on, builds).bounded(links, -np.inf, np.inf)


def search_builds(
    program: LinearProgram, switches: Switches, limits: Solver, neighbours: list[Floats]
) -> Found:
    """`neighbours` are the builds that scenarios like this one chose."""
    began = perf_counter()
    start = _best_start(program, switches, neighbours)
    if start is None:
        return search(program, switches.on, limits)
    if len(switches.on) <= _MOST_TIGHTENED:
        deadline = began + (limits.time_limit or np.inf) / 4
        program = _tightened(program, switches, start, deadline)
    return search(program, switches.on, limits, start)


def _best_start(program: LinearProgram, switches: Switches, tried: list[Floats]) -> Floats | None:
    engine, on = Engine(), switches.on
    relaxed = engine.solve(program)
    if relaxed.status != "optimal":
        return None
    size = relaxed.values[switches.size]
    rounded = (size > NOISE) & (size >= switches.smallest / 2)
    choices = np.clip([*tried, rounded, np.zeros(len(on))], program.lower[on], program.upper[on])
    plans = [
        engine.solve(fix_builds(program, switches, each)) for each in np.unique(choices, axis=0)
    ]
    sound = [plan.values[: len(program.goal)] for plan in plans if plan.status == "optimal"]
    return max(sound, key=lambda plan: float(program.goal @ plan), default=None)


def _tightened(
    program: LinearProgram, switches: Switches, start: Floats, deadline: float
) -> LinearProgram:
    """Cuts each `max_size` to the most that any plan as good as `start` could build."""
    worth, pattern = float(program.goal @ start), program.pattern
    as_good, engine = program.keeping(worth - _MARGIN * max(abs(worth), 1)), Engine()
    engine.highs.setOptionValue("simplex_strategy", _PRIMAL)  # only the goal changes
    largest = program.upper[switches.size].copy()
    for n, column in enumerate(switches.size.tolist()):
        if largest[n] > program.lower[column] and perf_counter() < deadline:
            vertex = engine.solve(as_good.toward(1.0 * (np.arange(len(start)) == column)))
            if vertex.status == "optimal":
                most = max(vertex.values[column] * (1 + _MARGIN) + _MARGIN, start[column])
                largest[n] = min(largest[n], most)

    # A ceiling reads `size - max_size * built <= 0`, in scaled units.
    link = np.full(pattern.row_count, -1)
    link[switches.ceilings - pattern.column_count] = np.arange(len(largest))
    at = np.flatnonzero(link[pattern.rows] >= 0)
    on_size = at[pattern.columns[at] == switches.size[link[pattern.rows[at]]]]
    on_switch, per_size = np.setdiff1d(at, on_size), np.zeros(len(largest))
    per_size[link[pattern.rows[on_size]]] = program.entries[on_size]
    entries = program.entries.copy()
    tight = -(per_size * largest)[link[pattern.rows[on_switch]]]
    entries[on_switch] = np.maximum(entries[on_switch], tight)
    tighter = replace(program, entries=entries)
    return tighter.bounded(switches.size, program.lower[switches.size], largest)
