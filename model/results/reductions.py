"""What each reduction rule removed."""

import numpy as np
import pyarrow as pa

from ...schemas import results
from ..arrays import Ints
from ..formulation import formulate
from ..inputs import Inputs
from ..reduction import Reduction, limited_items
from ..rules import Shape, describe_removed
from ..solver.program import Program
from .rows import Labels, arrow_table


class Reductions:
    def __init__(self, shape: Shape, reduction: Reduction) -> None:
        steps, written = shape.steps, Inputs(shape.written, reduction.inputs.overrides)
        self._steps, self._reduction = steps, reduction
        self._calendar, self._is_exact = written.settings.calendar, written.settings.reduce.exact
        stages = [written, *(Inputs(step.after, written.overrides) for step in steps)]
        self._shapes = [formulate(inputs, limited_items(inputs)).shape for inputs in stages]

    def table(self, program: Program, ids: Ints) -> pa.Table:
        rules = [(step.rule, len(step.removed), step.detail) for step in self._steps]
        shapes = list(self._shapes)
        if self._is_exact:
            left_out = np.flatnonzero(self._reduction.limited & ~program.kept)
            names = [program.tree.names[item] for item in left_out]
            rules.append(("exact", len(names), describe_removed(names, "outside item")))
            shapes.append((program.row_count, program.column_count))
        rows, columns = np.array(shapes).T
        return arrow_table(
            results.REDUCTIONS,
            self._calendar,
            np.ones((len(ids), len(rules)), dtype=bool),
            scenario_id=ids[:, None],
            step=1 + np.arange(len(rules)),
            rule=Labels.of(rule for rule, _, _ in rules),
            removed=[removed for _, removed, _ in rules],
            detail=Labels.of(detail for _, _, detail in rules),
            rows_before=rows[:-1],
            rows_after=rows[1:],
            columns_before=columns[:-1],
            columns_after=columns[1:],
        )
