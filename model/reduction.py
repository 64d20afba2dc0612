"""Exact reduction: leave outside items out, and bring back those that the plan leaves short.

An outside item's production costs the firm nothing and draws on nothing, since its components
follow its need. So it can keep up exactly when its stock would hold if it made all that it can.
If every item left out keeps up, the plan is feasible for the whole tree and optimal for a
relaxation of it. It is then the optimum, with the same duals.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from . import paths
from .arrays import Flags, Floats, Ints, shifted, somewhere
from .explosion import Explosion
from .formulation.backorders import WAITING
from .formulation.demand import MADE, NEED, SERVED
from .formulation.substitution import SWAP
from .inputs import Inputs
from .solver.engine import Engine, SolverFailed
from .solver.program import Plans, Program
from .solver.scaling import Scaled

_TOLERANCE = 1e-9
_FEWEST_BROUGHT_BACK = 3

Result = TypeVar("Result")


class Headroom(NamedTuple):
    """How far the items left out are from falling short."""

    items: Ints
    spare: Floats  # by item, scenario and period: stock above safety, if it made all it can
    shortfall: Floats  # by item and scenario, as a share of its need; 0 if it keeps up

    @property
    def holds(self) -> Flags:
        """By scenario."""
        return ~somewhere(self.shortfall)


def limited_items(inputs: Inputs) -> Flags:
    """The items of the unreduced program: the firm's, and any that could fall short."""
    structure, tree = inputs.structure, inputs.tree
    if inputs.settings.output.detail == "all":
        return np.ones(tree.size, dtype=bool)
    limited = tree.is_firm | np.isfinite(inputs.values("items", "capacity")).any(axis=0)
    limited |= tree.delay > 0
    limits = structure.tables["schedules"]["parameter"].is_in(["capacity", "in_transit"])
    limited[structure.items("schedules")[limits.to_numpy()]] = True
    short_handed = np.isfinite(inputs.values("labor", "hours_available")).any(axis=0)
    limited[structure.items("labor")[short_handed]] = True
    return _with_colleagues(inputs, limited | _must_be_kept(inputs))


def _must_be_kept(inputs: Inputs) -> Flags:
    structure, kept = inputs.structure, inputs.tree.is_firm.copy()
    must_build = structure.numbers("expansions", "min_count") > 0
    kept[structure.items("expansions", "resource")[must_build]] = True
    for column in ("outage_length", "max_wait"):
        kept |= structure.wholes("items", column) > 0
    return kept


def _with_colleagues(inputs: Inputs, items: Flags) -> Flags:
    """Items that lend each other hours come and go together."""
    structure, size = inputs.structure, inputs.tree.size
    is_open = inputs.values("labor_substitutions", "max_share").any(axis=0)
    ends = [
        structure.items("labor_substitutions", f"{end}_item")[is_open] for end in ("from", "to")
    ]
    arcs = sparse.csr_array((np.ones(is_open.sum()), tuple(ends)), shape=(size, size))
    return np.isfinite(inputs.tree.steps(items, arcs + arcs.T))


class Reduction:
    """The program of a batch. Its set of kept items only grows."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.tree = inputs, inputs.tree
        self.limited = limited_items(inputs)
        self.kept = _with_colleagues(inputs, _must_be_kept(inputs))
        if not inputs.settings.reduce.exact or inputs.settings.output.detail == "all":
            self.kept = self.limited
        self._program: Program | None = None

    @property
    def program(self) -> Program:
        if self._program is None or self._program.kept is not self.kept:
            self._program = Program(self.inputs, self.kept)
        return self._program

    def scaled(self, inputs: Inputs) -> Scaled:
        return Scaled(self.program, self.program.numerics(inputs))

    def settle(self, attempt: Callable[[], tuple[Result, list[Plans]]]) -> Result:
        """Repeats an attempt on `program` until the plans that it rests on hold in the tree."""
        while True:
            result, witnesses = attempt()
            if not self.bring_back([self.headroom(plans) for plans in witnesses]):
                return result

    def probe(self) -> None:
        """Finds most binding items cheaply, from a few scenarios with their builds relaxed."""
        count = self.inputs.count
        inputs = self.inputs.subset(sorted({0, count // 2, count - 1}))

        def attempt() -> tuple[None, list[Plans]]:
            scaled, engine = self.scaled(inputs), Engine()
            vertices = [engine.solve(scaled.linear_program(n)) for n in range(inputs.count)]
            solved = [n for n, vertex in enumerate(vertices) if vertex.status == "optimal"]
            values = [vertices[n].values for n in solved]
            return None, [scaled.plans(inputs.subset(solved), values)] if solved else []

        if (self.limited & ~self.kept).any():
            with suppress(SolverFailed):  # the solve that counts deals with it
                self.settle(attempt)

    def keep(self, items: Ints) -> None:
        kept = self.kept.copy()
        kept[items] = True
        self.kept = _with_colleagues(self.inputs, kept)

    def bring_back(self, headrooms: list[Headroom]) -> bool:
        """Only the worst: once they hold the plan back, most of the others keep up."""
        worst = np.zeros(self.tree.size)
        for items, _, shortfall in headrooms:
            worst[items] = np.maximum(worst[items], shortfall.max(axis=1))
        short = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst)]
        if len(short):
            already_back = int((self.kept & ~self.tree.is_firm).sum())
            self.keep(short[: max(_FEWEST_BROUGHT_BACK, already_back)])
        return len(short) > 0

    def headroom(self, plans: Plans) -> Headroom:
        inputs, tree = plans.inputs, self.tree
        items = np.flatnonzero(self.limited & ~plans.program.kept)
        if not len(items):
            return Headroom(items, np.zeros((0, inputs.count, 0)), np.zeros((0, inputs.count)))
        needed = self._need(plans)[items]
        np.cumsum(needed, axis=2, out=needed)
        needed += paths.item_path(inputs, "safety_stock", items).swapaxes(0, 1)
        most = paths.most_made(inputs, items)
        for lead_time, rows in tree.by_lead_time(items):
            group = items.searchsorted(rows)
            most[:, group] = shifted(most[:, group], lead_time)
        supply = np.cumsum(most + paths.in_transit(inputs, items), axis=2)
        supply = supply + inputs.values("items", "initial_inventory")[:, items, None]
        spare = supply.swapaxes(0, 1) - needed
        shortfall = np.zeros(spare.shape[:2])
        suspect = spare.min(axis=2) < 0
        shortfall[suspect] = (-spare[suspect] / np.maximum(needed[suspect], 1e-300)).max(axis=1)
        return Headroom(items, spare, np.where(shortfall > _TOLERANCE, shortfall, 0.0))

    def against_ray(self, ray: Plans) -> Headroom:
        """Every item left out counts as short: first those that an endless plan draws on."""
        items = np.flatnonzero(self.limited & ~ray.program.kept)
        at_rest = Plans(ray.program, ray.inputs, 0 * ray.columns)
        drawn = (self._need(ray) - self._need(at_rest))[items].sum(axis=2)
        return Headroom(items, np.zeros((len(items), 1, 0)), 1.0 + (drawn > 0))

    @cached_property
    def _explosion(self) -> Explosion:
        return Explosion(self.tree)

    def _need(self, plans: Plans) -> Floats:
        inputs, tree = plans.inputs, self.tree
        in_demand, _ = inputs.structure.demand_rows
        direct = np.zeros((tree.size, inputs.count, tree.periods))
        direct[in_demand] = served(plans).swapaxes(0, 1)
        rows = [block.subject.row for block in plans.program.blocks(SWAP.name)]
        swaps, swapped = tree.swaps, plans.variable(SWAP, rows).swapaxes(0, 1)
        np.add.at(direct, swaps.component[rows], -swaps.saved[rows, None, None] * swapped)
        np.add.at(direct, swaps.substitute[rows], swaps.taken[rows, None, None] * swapped)
        rows = [block.subject.row for block in plans.program.blocks(WAITING.name)]
        direct[rows] -= np.diff(plans.variable(WAITING, rows), prepend=0).swapaxes(0, 1)
        index = driver_index(plans.program, inputs)
        driver = np.where(index >= 0, plans.columns[:, index], 0.0)
        return self._explosion.outside_need(direct, driver.swapaxes(0, 1))


def served(plans: Plans) -> Floats:
    """For all of `Structure.demand_rows`. Demand that has no column is served to its minimum."""
    inputs = plans.inputs
    index = plans.program.index(SERVED.name, inputs.structure.demand_rows[0].tolist())
    least = paths.demand(inputs) * inputs.setting("min_fill_rate")[:, None, None]
    return np.where(index >= 0, plans.columns[:, index], least)


def driver_index(program: Program, inputs: Inputs) -> Ints:
    """The column that drives each of the firm's items' components in each period, or -1."""
    tree = inputs.tree
    if inputs.settings.plan.materials_follow == "production":
        return program.index(MADE.name, tree.firm.tolist())
    index = program.index(NEED.name, tree.firm.tolist())
    later = np.minimum(np.arange(tree.periods) + tree.lead_time[tree.firm, None], tree.periods)
    return np.take_along_axis(np.pad(index, ((0, 0), (0, 1)), constant_values=-1), later, axis=1)
