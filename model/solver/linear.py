"""One linear program, as immutable arrays. It is maximised."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a matrix has entries, ordered by column."""

    row_count: int
    column_count: int
    rows: Ints
    columns: Ints


@dataclass(frozen=True, eq=False)
class LinearProgram:
    pattern: Pattern
    entries: Floats
    goal: Floats
    lower: Floats  # by position: columns, then rows
    upper: Floats

    @classmethod
    def of(
        cls, matrix: sparse.sparray, goal: Floats, lower: Floats, upper: Floats
    ) -> "LinearProgram":
        entries = sparse.csc_array(matrix).tocoo()
        height, width = entries.shape
        pattern = Pattern(height, width, entries.row.astype(int), entries.col.astype(int))
        return cls(pattern, entries.data, goal, lower, upper)

    @property
    def matrix(self) -> sparse.csc_array:
        pattern = self.pattern
        shape = pattern.row_count, pattern.column_count
        return sparse.csc_array((self.entries, (pattern.rows, pattern.columns)), shape=shape)

    def toward(self, goal: Floats) -> "LinearProgram":
        return replace(self, goal=goal)

    def bounded(
        self, positions: Ints, lower: Floats | float, upper: Floats | float
    ) -> "LinearProgram":
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[positions], new_upper[positions] = lower, upper
        return replace(self, lower=new_lower, upper=new_upper)

    def fixed(self, positions: Ints, values: Floats | float) -> "LinearProgram":
        return self.bounded(positions, values, values)

    def with_rows(
        self, rows: sparse.sparray, lower: Floats | float, upper: Floats | float
    ) -> "LinearProgram":
        ones = np.ones(rows.shape[0])
        return self.of(
            sparse.vstack([self.matrix, rows]),
            self.goal,
            np.append(self.lower, lower * ones),
            np.append(self.upper, upper * ones),
        )

    def with_columns(self, columns: sparse.sparray, lower: Floats | float = 0) -> "LinearProgram":
        """The new columns have no worth and no upper bound. Rows move to later positions."""
        width, ones = self.pattern.column_count, np.ones(columns.shape[1])
        return self.of(
            sparse.hstack([self.matrix, columns]),
            np.append(self.goal, 0 * ones),
            np.insert(self.lower, width, lower * ones),
            np.insert(self.upper, width, np.inf * ones),
        )

    def keeping(self, worth: float) -> "LinearProgram":
        """Only the points at which the goal is at least `worth`."""
        return self.with_rows(sparse.csr_array(self.goal[None]), worth, np.inf)


def picker(positions: Ints, width: int, weights: Floats | float = 1.0) -> sparse.csr_array:
    """A row for each position, with its one entry there."""
    count = len(positions)
    return sparse.csr_array(
        (weights * np.ones(count), (np.arange(count), positions)), (count, width)
    )
