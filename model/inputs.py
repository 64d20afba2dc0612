"""The numbers of some scenarios that share a structure."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..schemas.overrides import ColumnTarget
from .arrays import Floats, Ints, times, widened
from .structure import Structure, is_structural


class Inputs:
    def __init__(
        self,
        structure: Structure,
        overrides: Sequence[Mapping[str, Any]],
        expected_output: Floats | None = None,
    ) -> None:
        #: By scenario, item of the firm and period: the output that learning is reckoned along.
        self.expected_output = expected_output
        self.structure = structure
        self.settings = structure.settings
        self.tree = structure.tree
        self.overrides = overrides
        self.count = len(overrides)
        self._values: dict[tuple[str, str], Floats] = {}

    def subset(self, scenarios: Ints | Sequence[int]) -> "Inputs":
        if np.array_equal(scenarios, np.arange(self.count)):
            return self
        output = None if self.expected_output is None else self.expected_output[scenarios]
        return Inputs(self.structure, [self.overrides[scenario] for scenario in scenarios], output)

    def setting(self, name: str) -> Floats:
        """A numeric setting by scenario. Unlimited is infinite."""
        written = self.settings[name]
        base = np.inf if written is None else float(written)
        given = self.given.get(name)
        return np.array([base]) if given is None else np.where(np.isnan(given), base, given)

    def values(self, table: str, column: str) -> Floats:
        """A numeric column by scenario and row. Unlimited is infinite."""
        if (table, column) not in self._values:
            values = self._overridden(self.structure.numbers(table, column)[None], table, column)
            for pin in self.structure.pins:
                if (pin.table, pin.column) == (table, column):
                    values = np.where(pin.rows, pin.value, values)
            self._values[table, column] = values
        return self._values[table, column]

    def of_holders(self, column: str) -> Floats:
        """A column that items and shared resources both have, by scenario and holder."""
        parts = [self.values(table, column) for table in ("items", "resources")]
        return np.hstack([widened(part, max(map(len, parts))) for part in parts])

    def multiplier(self, table: str, column: str) -> Floats:
        """What the `_scale` overrides multiply a column by. It applies to schedules too."""
        ones = np.ones((1, self.structure.tables[table].height))
        return self._overridden(ones, table, column, multipliers_only=True)

    @cached_property
    def given(self) -> dict[str, Floats]:
        """Each numeric override by scenario, and NaN where a scenario does not give it."""
        names = sorted({name for overrides in self.overrides for name in overrides})
        given = {}
        for name in names:
            if not is_structural(name, self.structure.target(name)):
                values = np.array([each.get(name, np.nan) for each in self.overrides], float)
                given[name] = values[:1] if (values == values[0]).all() else values
        return given

    @cached_property
    def _column_overrides(self) -> list[tuple[ColumnTarget, Floats]]:
        targets = ((self.structure.target(name), given) for name, given in self.given.items())
        found = [(target, given) for target, given in targets if target is not None]
        return sorted(found, key=lambda pair: pair[0].precedence)

    def _overridden(
        self, values: Floats, table: str, column: str, multipliers_only: bool = False
    ) -> Floats:
        for target, given in self._column_overrides:
            if (target.table, target.column.name) != (table, column):
                continue
            if multipliers_only and not target.multiplies:
                continue
            values = widened(values, len(given))
            old, value = values[:, target.rows], given[:, None]
            new = times(old, value) if target.multiplies else value
            untouched = np.isnan(value) | (target.multiplies & np.isnan(old))
            values[:, target.rows] = np.where(untouched, old, new)
        return values
