"""Check every scenario before any is solved, without visiting every scenario.

Each value is checked once. A rule that spans several names sees only the combinations of the axes
that set those names.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...schemas.inputs import INPUT_TABLES
from ...schemas.overrides import BadOverride, ColumnTarget, resolve
from ...schemas.problems import Problem
from ...schemas.scenarios import Overrides, describe
from ...schemas.table import Column
from .facts import Facts
from .findings import shown
from .override_values import column_fault, setting_fault, surprises
from .row_rules import ROW_RULES, Numbers, RowRule, numbers_of
from .setting_checks import Fault, SettingRule, rules_for
from .table_checks import out_of_range

_MOST_A_NAME = 5


@dataclass(frozen=True)
class Point:
    """Overrides that are written together."""

    place: str
    overrides: Overrides


class ScenarioChecker:
    """`axes` combine with each other; each of `others` is a scenario by itself."""

    def __init__(
        self, facts: Facts, file: str, axes: Sequence[list[Point]], others: list[Point]
    ) -> None:
        self._facts, self._file = facts, file
        self._targets: dict[str, ColumnTarget | None] = {}
        self._unknown: set[str] = set()
        self._checked: dict[tuple[str, str], Fault | None] = {}
        self._reported: Counter[str] = Counter()
        self.problems: list[Problem] = []
        self._axes = [[self._valid_part(point) for point in axis] for axis in axes]
        self._others = [self._valid_part(point) for point in others]
        for setting_rule in rules_for(facts):
            self._check_settings(setting_rule)
        for row_rule in [*ROW_RULES, *self._scaling_rules()]:
            self._check_rows(row_rule)
        self._warn_of_surprises()

    def values_of(self, name: str) -> list[Any]:
        """The valid values that some scenario gives to a name."""
        points = (point for group in (*self._axes, self._others) for point in group)
        return [point.overrides[name] for point in points if name in point.overrides]

    def _report(self, point: Point, fault: Fault, group: str) -> bool:
        """False once enough has been said about this name or rule."""
        self._reported[group] += 1
        if self._reported[group] > _MOST_A_NAME:
            return False
        place, value = point.place, shown(describe(point.overrides))
        if len(point.overrides) == 1:
            ((name, only),) = point.overrides.items()
            place = place if place.endswith(f" {name}") else f"{place} {name}".strip()
            value = shown(only)
        else:
            place, value = f"{place} with {describe(point.overrides)}".strip(), None
        problem = Problem(
            self._file, fault.message, fault.cure, None, place, value, fault.is_warning
        )
        self.problems.append(problem)
        return True

    def _valid_part(self, point: Point) -> Point:
        valid = {n: v for n, v in point.overrides.items() if self._is_valid(point.place, n, v)}
        return point if len(valid) == len(point.overrides) else Point(point.place, valid)

    def _is_valid(self, place: str, name: str, value: Any) -> bool:
        if name not in self._targets and not self._resolve(place, name, value):
            return False
        # By repr, which tells true from 1 and takes lists.
        key = (name, repr(value))
        if key not in self._checked:
            target = self._targets[name]
            fault = column_fault(target, value) if target else setting_fault(name, value)
            self._checked[key] = fault
            if fault:
                self._report(Point(place, {name: value}), fault, name)
        return self._checked[key] is None

    def _resolve(self, place: str, name: str, value: Any) -> bool:
        if name in self._unknown:
            return False
        try:
            self._targets[name] = resolve(name, self._facts.tables)
        except BadOverride as error:
            self._unknown.add(name)
            cure = error.cure
            if isinstance(value, Mapping) and value:
                cure = f'Put a name with a dot in quotes: "{name}.{next(iter(value))}".'
            if not self._echoes_a_table(error):
                self._report(Point(place, {name: None}), Fault(error.message, cure), name)
            return False
        return True

    def _echoes_a_table(self, error: BadOverride) -> bool:
        """A row cannot be found in a table that could not be read."""
        doubtful = (name for name in INPUT_TABLES if not self._facts.trusts(name))
        no_firm = not any(self._facts.is_firms.values()) and "the firm's" in error.message
        return no_firm or any(f"table {name} " in error.message for name in doubtful)

    def _combinations(self, names: set[str], ends_suffice: bool) -> Iterator[Point]:
        """Each distinct way in which scenarios set these names."""
        if not names & self._targets.keys():
            return
        axes = [_distinct(axis, names, ends_suffice) for axis in self._axes]
        axes = [axis for axis in axes if any(point.overrides for point in axis)]
        for points in product(*axes):
            overrides = {name: v for point in points for name, v in point.overrides.items()}
            if overrides:
                yield Point(points[0].place if len(points) == 1 else "[grid]", overrides)
        yield from (p for p in _distinct(self._others, names, ends_suffice) if p.overrides)

    def _check_settings(self, rule: SettingRule) -> None:
        assert self._facts.settings is not None
        base = {name: self._facts.settings[name] for name in rule.names}
        known = rule.check(self._facts, *base.values())
        for point in self._combinations(set(rule.names), ends_suffice=False):
            fault = rule.check(self._facts, *(base | point.overrides).values())
            if fault and fault != known and not self._report(point, fault, rule.check.__name__):
                return

    def _check_rows(self, rule: RowRule) -> None:
        targets = {
            name: target
            for name, target in self._targets.items()
            if target and target.table == rule.table and target.column.name in rule.columns
        }
        if not targets or not self._facts.trusts(rule.table, *rule.columns):
            return
        frame, key = self._facts.tables[rule.table], INPUT_TABLES[rule.table].key
        base = {column: numbers_of(frame, rule.table, column) for column in rule.columns}
        was_sound = ~rule.is_broken(*base.values())
        for point in self._combinations(set(targets), rule.ends_suffice):
            changed = _apply(base, point.overrides, targets)
            broken = np.flatnonzero(rule.is_broken(*changed.values()) & was_sound)
            if broken.size:
                row = ", ".join(map(str, frame[key].row(int(broken[0]))))
                fault = Fault(f"For {row}: {rule.message}", rule.cure)
                if not self._report(point, fault, rule.message):
                    return

    def _scaling_rules(self) -> Iterator[RowRule]:
        scaled = {(t.table, t.column): None for t in self._targets.values() if t and t.multiplies}
        for table, column in scaled:
            rule: Callable[..., RowRule] = partial(RowRule, table, (column.name,))
            if column.at_most is not None or column.above is not None or column.at_least:
                message = f"Once scaled, {column.name} must still be {column.allowed}."
                yield rule(partial(out_of_range, column), message, "Use a scale nearer to 1.")
            if column.unlimited:
                message = f"An unlimited {column.name} cannot be scaled by 0."
                yield rule(np.isnan, message, f"Set {column.name} to 0 instead.")
            if column.kind == "whole":
                message = f"Once scaled, {column.name} must still be a whole number."
                yield rule(_is_fraction, message, f"Give {column.name} itself a value.", False)

    def _warn_of_surprises(self) -> None:
        targets = {name: target for name, target in self._targets.items() if target}
        plain: set[Column] = {t.column for t in targets.values() if not t.multiplies}
        for name, target in targets.items():
            if self._facts.trusts(target.table, target.column.name):
                for fault in surprises(self._facts, target, target.column in plain):
                    self._report(Point("", {name: None}), fault, f"surprises of {target.column}")


def _distinct(points: Iterable[Point], names: set[str], ends_suffice: bool) -> list[Point]:
    """The points cut down to some names. Of those that set one name, only the ends may be kept."""
    by_names: dict[tuple[str, ...], dict[str, Point]] = {}
    for point in points:
        overrides = {name: value for name, value in point.overrides.items() if name in names}
        alike = by_names.setdefault(tuple(overrides), {})
        alike.setdefault(repr(overrides), Point(point.place, overrides))
    kept: list[Point] = []
    for set_names, alike in by_names.items():
        found = list(alike.values())
        if ends_suffice and len(set_names) == 1 and len(found) > 2:
            found.sort(key=lambda point: list(point.overrides.values()))
            found = [found[0], found[-1]]
        kept += found
    return kept


def _apply(
    base: dict[str, Numbers], overrides: Overrides, targets: dict[str, ColumnTarget]
) -> dict[str, Numbers]:
    columns = dict(base)
    for name in sorted(overrides, key=lambda name: targets[name].precedence):
        target = targets[name]
        old, value = columns[target.column.name], float(overrides[name])
        with np.errstate(invalid="ignore"):
            new = old * value if target.multiplies else value
        columns[target.column.name] = np.where(target.rows, new, old)
    return columns


def _is_fraction(values: Numbers) -> Any:
    return np.isfinite(values) & ~np.isclose(values, np.round(values), rtol=0, atol=1e-9)
