"""The scenarios of a case, numbered: base, then grid, sweep, named and sampled."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .problems import BadInput, Problem
from .sampling import draw_samples

MAX_SCENARIOS = 10_000_000

Overrides = dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    id: int
    name: str
    overrides: Overrides


class ScenarioSet:
    """Works out a grid's scenario from its id, so a grid of any size takes no memory.

    Raises `BadInput` if the tables have the wrong shape. Names and values are not checked here.
    """

    def __init__(self, tables: Mapping[str, Any], file: str = "case.toml") -> None:
        self._file = file
        self._problems: list[Problem] = []
        self.grid = self._axes(tables, "grid")
        self.sweep = self._axes(tables, "sweep")
        self.grid_size = math.prod(map(len, self.grid.values())) if self.grid else 0
        self._refuse_overlapping_axes()
        self._labels = [[describe(point) for point in axis] for axis in self.grid.values()]
        self._listed = [(describe(point), point) for axis in self.sweep.values() for point in axis]
        self._weights: dict[int, float] = {}
        self._add_named(self._section(tables, "scenarios"))
        self._first_sample = 1 + self.grid_size + len(self._listed)
        samples = draw_samples(self._section(tables, "sample"), self._refuse)
        self._listed += [(f"sample {n}", point) for n, point in enumerate(samples, 1)]
        if (count := 1 + self.grid_size + len(self._listed)) > MAX_SCENARIOS:
            message = f"{count:,} scenarios are more than the limit of {MAX_SCENARIOS:,}."
            self._refuse("[grid]", message, "Use fewer values, or [sample].")
        if self._problems:
            raise BadInput(self._problems)

    def __len__(self) -> int:
        return 1 + self.grid_size + len(self._listed)

    def __iter__(self) -> Iterator[Scenario]:
        return (self[scenario_id] for scenario_id in range(len(self)))

    def __getitem__(self, scenario_id: int) -> Scenario:
        if not 0 <= scenario_id < len(self):
            raise IndexError(scenario_id)
        if scenario_id == 0:
            return Scenario(0, "base", {})
        if scenario_id > self.grid_size:
            return Scenario(scenario_id, *self._listed[scenario_id - 1 - self.grid_size])
        position = self.position(scenario_id)
        overrides: Overrides = {}
        for axis, step in zip(self.grid.values(), position, strict=True):
            overrides |= axis[step]
        name = ", ".join([axis[step] for axis, step in zip(self._labels, position, strict=True)])
        return Scenario(scenario_id, name, overrides)

    def position(self, scenario_id: int) -> list[int]:
        """A grid scenario's step along each axis. The last axis moves fastest."""
        rest, steps = scenario_id - 1, []
        for axis in reversed(self._labels):
            rest, step = divmod(rest, len(axis))
            steps.append(step)
        return steps[::-1]

    def points(self) -> Iterator[tuple[str, Overrides]]:
        """Each group of overrides as it is written, with its place in the file."""
        for axis, points in self.grid.items():
            yield from ((f"[grid] {axis}", point) for point in points)
        yield from ((f'scenario "{name}"', point) for name, point in self._listed)

    def weights(self) -> dict[int, float]:
        """Each scenario's chance: as written, else equal over the samples, the grid, or all."""
        if self._weights:
            total = sum(self._weights.values())
            return {key: weight / total for key, weight in self._weights.items() if weight}
        ids = range(self._first_sample, len(self)) or range(1, 1 + self.grid_size)
        ids = ids or range(len(self))
        return dict.fromkeys(ids, 1 / len(ids))

    def _refuse(self, place: str, message: str, cure: str) -> None:
        self._problems.append(Problem(self._file, message, cure, column=place))

    def _section(self, tables: Mapping[str, Any], name: str) -> Mapping[str, Any]:
        section = tables.get(name, {})
        if isinstance(section, Mapping):
            return section
        self._refuse(name, "This must be a table.", f"Put [{name}] on a line of its own.")
        return {}

    def _axes(self, tables: Mapping[str, Any], section: str) -> dict[str, list[Overrides]]:
        axes = {}
        for name, values in self._section(tables, section).items():
            place = f"[{section}] {name}"
            if isinstance(values, Mapping):
                values = self._span(place, values)
            elif not isinstance(values, list) or not values:
                self._refuse(place, "An axis needs a list of values.", "Write it like [1, 2].")
                values = []
            axes[name] = [dict(v) if isinstance(v, Mapping) else {name: v} for v in values]
        return axes

    def _span(self, place: str, span: Mapping[str, Any]) -> list[float]:
        first, last, steps = (span.get(key, "") for key in ("from", "to", "steps"))
        if (
            len(span) == 3
            and all(type(end) in (int, float) and math.isfinite(end) for end in (first, last))
            and type(steps) is int
            and 2 <= steps <= 1_000_000
        ):
            # Rounded so that 0.9 to 1.1 gives 0.95, not 0.9500000000000001.
            return [float(f"{first + (last - first) * n / (steps - 1):.14g}") for n in range(steps)]
        cure = "Write it like { from = 0.9, to = 1.1, steps = 5 }, with 2 to 1,000,000 steps."
        self._refuse(place, "This is not a span of values.", cure)
        return []

    def _refuse_overlapping_axes(self) -> None:
        axis_of: dict[str, str] = {}
        for axis, points in self.grid.items():
            for name in dict.fromkeys(name for point in points for name in point):
                if axis_of.setdefault(name, axis) != axis:
                    message = f"The axis {axis_of[name]} also sets {name}."
                    self._refuse(f"[grid] {axis}", message, "Set it on one axis only.")

    def _add_named(self, named: Mapping[str, Any]) -> None:
        for name, values in named.items():
            place = f"[scenarios.{name}]"
            if not isinstance(values, Mapping):
                self._refuse(place, "This must be a table.", f"Put its overrides under {place}.")
                continue
            overrides = {key: value for key, value in values.items() if key != "weight"}
            if name != "base":
                self._listed.append((name, overrides))
            elif overrides:
                message = "The base scenario is the case as written."
                self._refuse(place, message, "Give it a weight alone, or choose another name.")
            if "weight" in values:
                weight = values["weight"]
                if type(weight) in (int, float) and 0 <= weight < math.inf:
                    scenario_id = 0 if name == "base" else self.grid_size + len(self._listed)
                    self._weights[scenario_id] = weight
                else:
                    self._refuse(place, f"{weight!r} is not a weight.", "Give a number from 0 up.")
        if self._weights and not any(self._weights.values()):
            self._refuse("[scenarios]", "Every weight is zero.", "Give one a weight above zero.")


def describe(overrides: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={spell(value)}" for name, value in overrides.items()) or "unchanged"


def spell(value: Any) -> str:
    """A value as TOML would have it, without quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.14g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spell, value))}]"
    return str(value)
