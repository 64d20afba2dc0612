"""Cuts a reduced program's ranges back to where no item that was left out falls short.

Moving a limit moves the plan along a line. Each *driver* (a unit served, made or swapped) could
move some distance `h` on its own before an item beneath it runs out of headroom. The safe plans
form a convex set, so a move is safe while the drivers' shares of their `h` add up to at most 1.
That can understate a range, never overstate it.
"""

from collections import defaultdict

import numpy as np
from scipy import sparse

from .arrays import Flags, Floats, Ints
from .formulation.backorders import WAITING
from .formulation.demand import SERVED
from .formulation.substitution import SWAP
from .inputs import Inputs
from .reduction import Headroom, driver_index
from .solver.engine import Inverse, Ranges
from .solver.linear import picker
from .solver.program import Program
from .solver.scaling import Scaled

_CELLS_AT_ONCE = 4_000_000
_NO_HEADROOM = 1e-30


class Drivers:
    """The columns that draw on outside items, grouped into sources that draw alike."""

    def __init__(self, program: Program, inputs: Inputs, left_out: Flags) -> None:
        tree = self._tree = inputs.tree
        outside = sparse.diags_array(1.0 * ~tree.is_firm)
        served = [block.subject.row for block in program.blocks(SERVED.name)]
        rows = [block.subject.row for block in program.blocks(SWAP.name)]
        swaps, swap_index = tree.swaps, program.index(SWAP.name, rows)
        waiting = [block.subject.row for block in program.blocks(WAITING.name)]
        wait_index = program.index(WAITING.name, waiting)
        moved = picker(np.array(waiting, dtype=int), tree.size)
        #: By source and period. Swaps and backorders come twice: a rise draws more in one place,
        #: and a fall in another.
        self._index = np.vstack(
            [
                program.index(SERVED.name, served),
                driver_index(program, inputs),
                wait_index,
                swap_index,
                swap_index,
                wait_index,
            ]
        )
        self._rising = len(self._index) - len(rows) - len(waiting)
        direct = sparse.vstack(
            [
                picker(np.array(served, dtype=int), tree.size),
                tree.bill[tree.firm],
                moved,
                picker(swaps.substitute[rows], tree.size, swaps.taken[rows]),
                picker(swaps.component[rows], tree.size, swaps.saved[rows]),
                moved,
            ]
        )
        self._direct, self._bill = sparse.csr_array(direct @ outside), outside @ tree.bill @ outside
        self._left_out = np.flatnonzero(left_out)
        self._uses = self._explode()
        self._index[np.diff(self._uses.indptr) == 0] = -1
        #: By position.
        self.watch = np.zeros(program.size, dtype=bool)
        self.watch[self._index[self._index >= 0]] = True

    def strain(self, headroom: Headroom, scenarios: Ints) -> tuple[Floats, Floats]:
        """By scenario and position, 1 / h for a rise and for a fall."""
        spare = headroom.spare[:, scenarios]
        # A unit drawn in one period is missing in all that follow.
        least = np.minimum.accumulate(spare[:, :, ::-1], axis=2)[:, :, ::-1]
        periods, uses = self._tree.periods, self._uses
        # Headroom only grows from here on, so a large tree can safely look at fewer periods.
        stride = int(np.clip(uses.nnz * periods // (10 * _CELLS_AT_ONCE), 1, periods))
        tight = 1 / np.maximum(least[:, :, ::stride], _NO_HEADROOM)
        by_source = np.zeros((len(self._index), *tight.shape[1:]))
        for row in np.flatnonzero(np.diff(uses.indptr)):
            span = slice(uses.indptr[row], uses.indptr[row + 1])
            by_source[row] = (tight[uses.indices[span]] * uses.data[span, None, None]).max(axis=0)
        earliest = np.maximum(np.arange(periods) - self._longest_leads()[:, None], 0) // stride
        strain = np.zeros((2, len(scenarios), len(self.watch)))
        source, period = np.nonzero(self._index >= 0)
        falls = (source >= self._rising).astype(int)
        by_cell = by_source[source, :, earliest[source, period]]
        strain[falls, :, self._index[source, period]] = by_cell
        return strain[0], strain[1]

    def _explode(self) -> sparse.csr_array:
        """Units of each item left out, per unit of each source."""
        total, step = self._direct, self._direct
        while (step := step @ self._bill).nnz:
            total = total + step
        return sparse.csr_array(total[:, self._left_out])

    def _longest_leads(self) -> Ints:
        """How much earlier than a source the items beneath it can be needed."""
        tree, bill = self._tree, sparse.csr_array(self._bill)
        lead = np.zeros(tree.size, dtype=np.int64)
        for tier in reversed(tree.tiers):
            arcs = bill[tier]
            lead[tier] = _row_max(arcs, lead) + tree.lead_time[tier] * (np.diff(arcs.indptr) > 0)
        return _row_max(self._direct, lead)


def safe_moves(
    scaled: Scaled,
    scenarios: Ints,
    ranges: list[Ranges],
    strain: tuple[Floats, Floats],
    positions: Ints,
) -> tuple[Floats, Floats]:
    """By scenario, how far each nonbasic position can safely rise and fall, in scaled units."""
    pattern, width = scaled.pattern, scaled.pattern.column_count
    rising, falling = (each * scaled.unit for each in strain)
    load_up, load_down = rising[:, positions], falling[:, positions]
    sharing: dict[Inverse, list[int]] = defaultdict(list)
    for number, each in enumerate(ranges):
        if len(each.inverse.columns):
            sharing[each.inverse].append(number)

    # A basic column moves by its row of the inverse, times [-A | I] of the position.
    entries = np.flatnonzero(np.isin(pattern.columns, positions))
    rows = positions[positions >= width] - width
    starts = np.append(pattern.columns[entries], rows + width).searchsorted([*positions, np.inf])
    factors = np.ones(len(entries) + len(rows))
    pushes = sparse.csr_array(
        (factors, np.append(pattern.rows[entries], rows), starts),
        shape=(len(positions), pattern.row_count),
    )
    step = max(1, _CELLS_AT_ONCE // len(positions))
    for inverse, numbers in sharing.items():
        pushes.data[: len(entries)] = -scaled.entries[scenarios[numbers[0]], entries]
        for start in range(0, len(inverse.columns), step):
            drivers = inverse.columns[start : start + step]
            moves = (pushes @ inverse.rows[start : start + step].T).T
            moves[np.abs(moves) < 1e-11] = 0
            up, down = np.maximum(moves, 0), np.maximum(-moves, 0)
            when_rising, when_falling = rising[numbers][:, drivers], falling[numbers][:, drivers]
            load_up[numbers] += when_rising @ up + when_falling @ down
            load_down[numbers] += when_rising @ down + when_falling @ up
    with np.errstate(divide="ignore"):
        return 1 / load_up, 1 / load_down


def _row_max(matrix: sparse.csr_array, values: Ints) -> Ints:
    largest = np.zeros(matrix.shape[0], dtype=np.int64)
    rows = np.repeat(np.arange(len(largest)), np.diff(matrix.indptr))
    np.maximum.at(largest, rows, values[matrix.indices])
    return largest
