"""A plan as the firm's builds, and how to hold a scenario's program to it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from ..arrays import Floats, Ints
from ..formulation.capacity import BUILT, SIZE
from ..solver.linear import LinearProgram
from ..solver.scaling import NOISE, Scaled

_ROUNDING = 1e-9


class Start(NamedTuple):
    resource: str
    option: str
    period: int


#: Sizes. A lumpy build of size 0 counts as a build, which `min_count` can ask for.
Builds = dict[Start, float]


@dataclass(frozen=True)
class Plan:
    id: int
    name: str
    kind: str
    builds: Builds
    adapts_from: int | None = None  # builds from this period on are left to each scenario
    scenario_id: int | None = None


def builds_of(rows: pl.DataFrame) -> Builds:
    listed = rows.select(*Start._fields, "size").iter_rows()
    return dict(sorted((Start(*row[:3]), row[3]) for row in listed))


def builds_frame(builds: Builds) -> pl.DataFrame:
    schema = {"resource": pl.String, "option": pl.String, "period": pl.Int64, "size": pl.Float64}
    return pl.DataFrame([(*start, size) for start, size in builds.items()], schema, orient="row")


def before(builds: Builds, period: int) -> Builds:
    return {start: size for start, size in builds.items() if start.period < period}


class Held(NamedTuple):
    """Scaled values for some of a program's columns."""

    positions: Ints
    values: Floats

    def on(self, program: LinearProgram) -> LinearProgram | None:
        """None if a value is outside its own bounds, which fixing it would overwrite."""
        lower, upper = program.lower[self.positions], program.upper[self.positions]
        allowed = np.clip(self.values, lower, upper)
        if (np.abs(allowed - self.values) > _ROUNDING * self.values).any():
            return None
        return program.fixed(self.positions, allowed)


class BuildColumns:
    """The firm's builds in a program. Outside items' builds are not its choice, and stay free."""

    def __init__(self, scaled: Scaled) -> None:
        program = scaled.program
        self.starts: list[Start] = []
        size: list[int] = []
        built: list[int] = []
        for block in program.blocks(SIZE.name):
            row, resource, _, option, is_firm = block.subject[:5]
            if is_firm:
                periods = block.periods.tolist()
                self.starts += [Start(str(resource), str(option), period) for period in periods]
                size += block.positions.tolist()
                built += program.index(BUILT.name, [row])[0, periods].tolist()
        self.size = np.array(size, dtype=np.int64)
        self.built = np.array(built, dtype=np.int64)  # -1 unless the option is lumpy
        self.unit = scaled.unit[self.size]
        self.periods = np.array([start.period for start in self.starts], dtype=np.int64)
        self.horizon = program.tree.horizon
        self._known = set(self.starts)

    def of_option(self, resource: str, option: str) -> Ints:
        return np.flatnonzero([start[:2] == (resource, option) for start in self.starts])

    def missing(self, builds: Iterable[Start]) -> list[Start]:
        """The builds that have no column: the option is closed, or they would end too late."""
        return [start for start in builds if start not in self._known]

    def held(self, builds: Builds, adapts_from: int | None = None) -> Held:
        """Exactly these builds and no others, in every period before `adapts_from`."""
        sizes = np.array([builds.get(start, 0.0) for start in self.starts]) / self.unit
        chosen = np.array([start in builds for start in self.starts], dtype=float)
        fixed = self.periods < (self.horizon + 1 if adapts_from is None else adapts_from)
        lumpy = fixed & (self.built >= 0)
        return Held(
            np.concatenate([self.size[fixed], self.built[lumpy]]),
            np.concatenate([sizes[fixed], chosen[lumpy]]),
        )

    def read(self, values: Floats) -> Builds:
        sizes = np.where(values[self.size] > NOISE, values[self.size], 0.0) * self.unit
        chosen = (sizes > 0) | ((self.built >= 0) & (values[self.built] > 0.5))
        return {self.starts[n]: float(sizes[n]) for n in np.flatnonzero(chosen)}
