"""The tables that say what limits and decisions are worth at the margin."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas import results
from .. import paths
from ..arrays import Flags, Floats, Ints
from ..formulation.capacity import MAX_SIZE, MIN_SIZE
from ..formulation.demand import DEMAND
from ..formulation.parts import Constraint, Variable
from ..inputs import Inputs
from ..solver.program import BOTH, LOWER, UPPER, Block, Program, joined
from ..solver.sensitivity import Sensitivity
from .rows import Labels, arrow_table


class Listing:
    """Blocks laid end to end, with the keys that results name each entry by."""

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        lengths = np.array([len(block.periods) for block in blocks], dtype=np.int64)
        self.starts = np.cumsum(lengths) - lengths
        self.block = np.repeat(np.arange(len(blocks)), lengths)
        self.positions = joined(block.positions for block in blocks)
        self.periods = joined(block.periods for block in blocks)
        self.names = Labels.of(block.family.name for block in blocks)
        self.keys = {
            key: Labels.of(getattr(block.subject, key) for block in blocks)
            for key in ("item", "labor_class", "option")
        }

    def each(self, values: list[Any]) -> Any:
        """A value for each block, as one for each entry."""
        return np.array(values)[self.block]

    def of_family(self, *families: Constraint) -> Flags:
        found: Flags = self.each([block.family in families for block in self.blocks])
        return found

    def keys_at(self, blocks: Ints) -> dict[str, Labels]:
        return {key: labels.at(blocks) for key, labels in self.keys.items()}


def priced_limits(program: Program) -> Listing:
    return Listing(
        [block for block in program.limits if _stored(block) != "never" and len(block.periods)]
    )


class Duals:
    """By scenario and limit. A dual is the goal's change per unit increase of the limit."""

    def __init__(self, program: Program, inputs: Inputs, basis: Sensitivity) -> None:
        self.inputs, self.is_conditional = inputs, len(program.switches.on) > 0
        self.limits = limits = priced_limits(program)
        at, self._basis = limits.positions, basis
        side = limits.each([block.side for block in limits.blocks])
        value, lower, upper = basis.values[:, at], basis.lower[:, at], basis.upper[:, at]
        #: The position's own dual, whichever of its ends it belongs to.
        self.push = push = basis.duals[:, at]
        is_basic, self._noise = basis.is_basic[:, at], basis.noise[at]

        self.rhs = np.where(side == LOWER, lower, upper)
        with np.errstate(invalid="ignore"):
            self.slack = self._clean(side * (self.rhs - value))
        self.dual = np.where(side * push >= 0, push, 0.0)
        holds = ~is_basic & (side * push >= 0) & (self.slack == 0)
        # An equality moves both of its ends; an inequality cannot pass its other end.
        room = np.where(side == BOTH, np.inf, upper - lower)
        rise, fall = basis.rise[:, at], basis.fall[:, at]
        rise_loosens, fall_loosens = side == UPPER, side == LOWER
        rise_is_ranged = holds & ~(rise_loosens & (self.dual == 0))
        fall_is_ranged = holds & ~(fall_loosens & (self.dual == 0))
        self.increase = np.where(
            rise_is_ranged,
            np.where(rise_loosens, rise, np.minimum(rise, room)),
            np.where(rise_loosens, np.inf, self.slack),
        )
        self.decrease = np.where(
            fall_is_ranged,
            np.where(fall_loosens, fall, np.minimum(fall, room)),
            np.where(fall_loosens, np.inf, self.slack),
        )
        self.is_narrowed = (rise_is_ranged & basis.is_rise_narrowed[:, at]) | (
            fall_is_ranged & basis.is_fall_narrowed[:, at]
        )
        self._reaches_firm = np.zeros(len(at), dtype=bool)
        self._price_demand(np.flatnonzero(limits.of_family(DEMAND)))
        # The size limits of a build that does not happen are not limits of anything.
        self.dual[limits.of_family(MAX_SIZE, MIN_SIZE) & (self.rhs == 0)] = 0
        cannot_fall = rise_loosens & (self.rhs == 0)
        self.is_degenerate = (self.increase == 0) | ((self.decrease == 0) & ~cannot_fall)

    def _clean(self, distance: Floats, entries: Ints | slice = slice(None)) -> Floats:
        return np.where(distance > self._noise[entries], distance, 0.0)

    def _price_demand(self, entries: Ints) -> None:
        """Demand moves both ends of `served`: its ceiling, and its floor by the fill rate."""
        inputs, basis, limits = self.inputs, self._basis, self.limits
        at, periods = limits.positions[entries], limits.periods[entries]
        items = limits.each([block.subject.row for block in limits.blocks])[entries]
        demand = paths.demand(inputs)[
            :, inputs.structure.demand_rows[0].searchsorted(items), periods
        ]
        reaches = self._reaches_firm[entries] = inputs.tree.reaches_firm[items, periods]
        fill = inputs.setting("min_fill_rate")[:, None]
        served, push, nonbasic = basis.values[:, at], self.push[:, entries], ~basis.is_basic[:, at]
        unserved = self._clean(demand - served, entries)
        on_ceiling = nonbasic & reaches & (push >= 0) & (unserved == 0)
        on_floor = nonbasic & ~on_ceiling & (fill > 0)
        rise, fall = basis.rise[:, at], basis.fall[:, at]
        with np.errstate(divide="ignore", invalid="ignore"):
            until_floor = np.where(fill > 0, self._clean(served / fill - demand, entries), np.inf)
            increase = np.where(on_floor, rise / fill, until_floor)
            decrease = np.where(on_floor, fall / fill, unserved)
        self.rhs[:, entries] = demand
        self.dual[:, entries] = np.where(on_ceiling, push, on_floor * fill * push)
        self.slack[:, entries] = np.where(self.dual[:, entries] == 0, unserved, 0.0)
        self.increase[:, entries] = np.where(on_ceiling & (push > 0), rise, increase)
        self.decrease[:, entries] = np.minimum(np.where(on_ceiling, fall, decrease), demand)
        self.is_narrowed[:, entries] = (on_ceiling | on_floor) & (
            basis.is_rise_narrowed[:, at] | basis.is_fall_narrowed[:, at]
        )

    def table(self, ids: Ints) -> pa.Table:
        inputs, limits = self.inputs, self.limits
        everything = inputs.settings.output.detail == "all"
        listed = limits.each(
            [
                _stored(block) == "always" and (block.subject.is_firm or everything)
                for block in limits.blocks
            ]
        )
        discount = paths.discount(inputs)[:, np.maximum(limits.periods, 0)]
        is_discounted = inputs.settings.plan.objective != "growth"
        return arrow_table(
            results.DUALS,
            inputs.settings.calendar,
            np.isfinite(self.rhs) & (listed | self._reaches_firm | (self.dual != 0)),
            scenario_id=ids[:, None],
            constraint_name=limits.names.at(limits.block),
            **limits.keys_at(limits.block),
            period=limits.periods,
            rhs=self.rhs,
            slack=self.slack,
            dual=self.dual,
            dual_in_period=self.dual / discount if is_discounted else self.dual,
            allowable_increase=self.increase,
            allowable_decrease=self.decrease,
            is_conditional=self.is_conditional,
            is_degenerate=self.is_degenerate,
            is_range_narrowed=self.is_narrowed,
        )


def variable_ranges(program: Program, inputs: Inputs, basis: Sensitivity, ids: Ints) -> pa.Table:
    decisions = Listing(
        [
            block
            for block in program.variables
            if isinstance(block.family, Variable)
            and block.family.is_decision
            and block.subject.is_firm
        ]
    )
    at = decisions.positions
    is_fixed = basis.lower[:, at] == basis.upper[:, at]
    return arrow_table(
        results.VARIABLE_RANGES,
        inputs.settings.calendar,
        np.ones((len(ids), len(at)), dtype=bool),
        scenario_id=ids[:, None],
        variable_name=decisions.names.at(decisions.block),
        **decisions.keys_at(decisions.block),
        period=decisions.periods,
        value=basis.values[:, at],
        reduced_cost=basis.duals[:, at],
        allowable_increase=np.where(is_fixed, np.inf, basis.worth_rise[:, at]),
        allowable_decrease=np.where(is_fixed, np.inf, basis.worth_fall[:, at]),
        is_conditional=len(program.switches.on) > 0,
    )


def _stored(block: Block) -> str:
    return block.family.stored if isinstance(block.family, Constraint) else "never"
