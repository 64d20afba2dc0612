"""Units in which a program's numbers are all of about the same size.

HiGHS's tolerances are absolute, and its own scaling looks at the matrix alone. Without this, a
case in cents could get another plan than the same case in millions. The method is that of
Curtis and Reid (1972), with the bounds taking part. Powers of two lose no digits.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from ..arrays import Floats, Ints
from ..inputs import Inputs
from .linear import LinearProgram, Pattern
from .program import Numerics, Plans, Program

#: A scaled value or dual below this is rounding error.
NOISE = 1e-8
_TYPICAL_VALUE = 6  # as a power of two
_LARGEST_GOAL = 4
_NEGLIGIBLE = 1e-13


class Scaled:
    """A program's numbers for some scenarios. A scaled value times its `unit` is the true one."""

    def __init__(self, program: Program, numerics: Numerics) -> None:
        self.program = program
        width = program.column_count
        self.pattern = Pattern(program.row_count, width, program.entry_rows, program.entry_columns)
        self.unit = _units(self.pattern, numerics, program.switches.on)
        ratio = self.unit[self.pattern.columns] / self.unit[width + self.pattern.rows]
        self.entries = numerics.entries * ratio
        self.lower, self.upper = numerics.lower / self.unit, numerics.upper / self.unit
        self.goals, self.goal_unit = {}, {}
        for name, goal in numerics.goals.items():
            # Tidiness has no true unit: its weights compare variables of a typical size.
            scaled = goal if name == "tidiness" else goal * self.unit[:width]
            self.goal_unit[name] = goal_unit(scaled)
            self.goals[name] = scaled / self.goal_unit[name]
        self.first_goal = program.goals[0]
        smallest = program.switches.smallest / self.unit[program.switches.size]
        self.switches = replace(program.switches, smallest=smallest)

    def linear_program(self, scenario: int) -> LinearProgram:
        goal = self.goals[self.first_goal][scenario]
        return LinearProgram(
            self.pattern, self.entries[scenario], goal, self.lower[scenario], self.upper[scenario]
        )

    def plans(self, inputs: Inputs, values: Sequence[Floats]) -> Plans:
        """From the scaled values of each scenario of `inputs`."""
        width = self.pattern.column_count
        columns = np.array([each[:width] for each in values])
        columns[np.abs(columns) < NOISE] = 0
        return Plans(self.program, inputs, columns * self.unit[:width])


def goal_unit(goal: Floats) -> float:
    largest = np.abs(goal).max(initial=0)
    return float(2 ** (np.round(np.log2(largest)) - _LARGEST_GOAL)) if largest else 1.0


def _units(pattern: Pattern, numerics: Numerics, binary: Ints) -> Floats:
    """Least squares on logarithms: entries near 1, and bounds near the typical value."""
    width, size = pattern.column_count, pattern.column_count + pattern.row_count
    entries = np.abs(numerics.entries).max(axis=0)
    on_binary = np.isin(pattern.columns, binary)
    plain, switched = (entries > _NEGLIGIBLE) & ~on_binary, (entries > _NEGLIGIBLE) & on_binary
    ends = np.abs(np.concatenate([numerics.lower[0], numerics.upper[0]]))
    bounded = np.flatnonzero((ends > _NEGLIGIBLE) & np.isfinite(ends))

    # A 0/1 variable keeps its unit, so its entries act as bounds on their rows.
    anchors = np.concatenate([bounded % size, width + pattern.rows[switched]])
    sizes = np.log2(np.concatenate([ends[bounded], entries[switched]])) - _TYPICAL_VALUE
    pairs = np.arange(plain.sum())
    equations = np.concatenate([pairs, pairs, len(pairs) + np.arange(len(anchors))])
    unknowns = np.concatenate([width + pattern.rows[plain], pattern.columns[plain], anchors])
    signs = np.repeat([1.0, -1.0, 1.0], [len(pairs), len(pairs), len(anchors)])
    norm = np.sqrt(np.maximum(np.bincount(unknowns, minlength=size), 1))
    shape = len(pairs) + len(anchors), size
    system = sparse.csr_array((signs / norm[unknowns], (equations, unknowns)), shape=shape)
    wanted = np.concatenate([np.log2(entries[plain]), sizes])
    exponents = np.round(lsmr(system, wanted, atol=1e-4, btol=1e-4, maxiter=100)[0] / norm)
    exponents[binary] = 0
    units: Floats = 2.0**exponents
    return units
