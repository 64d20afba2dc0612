"""What each scenario of a batch says about some early builds: their worth, and its slope."""

from functools import partial

import numpy as np
import polars as pl
from scipy import sparse

from ...schemas.case import Case
from ..arrays import Floats, Ints
from ..solver.engine import Engine
from ..solver.linear import LinearProgram, picker
from ..solver.program import Plans
from .builds import Start
from .jobs import Frames
from .workbench import Endless, Workbench


def slopes_at(starts: list[Start], sizes: Floats, case: Case, ids: Ints) -> Frames:
    """For continuous programs. A row's `value + slope @ (x - sizes)` holds for any sizes x.

    Where `holds`, it is at least the scenario's worth. Elsewhere it is at least 0 for every x
    that the scenario can carry out, and below 0 at `sizes`.
    """
    bench = Workbench(case, ids)
    return {"slopes": bench.settle(partial(_attempt, bench, starts, sizes, ids))}


def _attempt(
    bench: Workbench, starts: list[Start], sizes: Floats, ids: Ints
) -> tuple[pl.DataFrame, list[Plans]]:
    columns, scaled, count = bench.columns, bench.scaled, len(ids)
    exists = ~np.isin(np.arange(len(starts)), [starts.index(s) for s in columns.missing(starts)])
    at = [columns.starts.index(start) for start, own in zip(starts, exists, strict=True) if own]
    positions, unit = columns.size[at], columns.unit[at]
    none_early = columns.held({}, bench.inputs.settings.decide.commit_through + 1).positions
    barred = np.setdiff1d(none_early, positions)
    wanted = sizes[exists] / unit

    largest = np.zeros((count, len(starts)))
    largest[:, exists] = scaled.upper[:, positions] * unit
    value, slope = np.zeros(count), np.zeros((count, len(starts)))
    holds, values = np.zeros(count, dtype=bool), []
    engine, nearest = Engine(), Engine()
    for n in range(count):
        if (over := sizes > largest[n] * (1 + 1e-9)).any():
            value[n], slope[n, over] = (largest[n] - sizes)[over].sum(), -1
            continue
        program = scaled.linear_program(n).fixed(barred, 0)
        vertex = engine.solve(program.fixed(positions, wanted))
        if vertex.status == "unbounded":
            raise Endless
        if vertex.status == "optimal":
            money = scaled.goal_unit[scaled.first_goal]
            holds[n], value[n] = True, money * vertex.worth(program.goal)
            slope[n, exists] = money * vertex.duals[positions] / unit
            values.append(vertex.values)
            continue
        distance = _distance(program, positions, wanted)
        vertex = nearest.solve(distance)
        if vertex.status == "optimal":
            value[n] = vertex.worth(distance.goal)
            slope[n, exists] = vertex.duals[len(vertex.duals) - len(positions) :] / unit
        else:
            value[n] = -1  # it needs a build that another scenario cannot start
    rows = pl.DataFrame({"scenario_id": ids, "holds": holds, "value": value, "slope": slope})
    return rows, bench.plans(np.flatnonzero(holds).tolist(), values)


def _distance(program: LinearProgram, positions: Ints, wanted: Floats) -> LinearProgram:
    """Its optimum is minus the distance from the wanted sizes to the nearest that are feasible."""
    count, width = len(positions), program.pattern.column_count
    wider = program.with_columns(sparse.csc_array((program.pattern.row_count, 2 * count)))
    moves = sparse.eye_array(count)
    tied = wider.with_rows(sparse.hstack([picker(positions, width), moves, -moves]), wanted, wanted)
    return tied.toward(np.append(np.zeros(width), -np.ones(2 * count)))
