"""Which limits are worth relaxing, and which of them lost demand."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas import results
from ..arrays import Floats, Ints
from ..formulation.capacity import CAPACITY, MAX_SIZE, SIZE
from ..formulation.demand import DEMAND
from ..formulation.finance import CASH_BALANCE, CREDIT_LIMIT, PAYBACK, PERIOD_BUDGET, TOTAL_BUDGET
from ..formulation.resources import SHARED_CAPACITY
from ..formulation.stock import BALANCE, SAFETY_STOCK
from ..solver.sensitivity import Sensitivity
from .duals import Duals
from .lost_demand import causes, losses
from .plan import PlanTables
from .rows import Labels, arrow_table

_MOST_LIMITS = 100
_HOLD_BACK_BUILDS = (MAX_SIZE, PAYBACK, CREDIT_LIMIT, PERIOD_BUDGET, TOTAL_BUDGET)


class Bottlenecks:
    def __init__(self, plan: PlanTables, duals: Duals, basis: Sensitivity) -> None:
        self._plan, self._duals, self._basis = plan, duals, basis
        self._inputs, self._limits = plan.inputs, duals.limits
        self._held_back = self._what_holds_back()

    def table(self) -> pa.Table:
        return pa.concat_tables([self._ranked_limits(), self._lost_demand()])

    def _by_block(self, values: Any, combine: np.ufunc = np.add) -> Any:
        return combine.reduceat(values, self._limits.starts, axis=-1)

    def _rows(
        self, kind: str, scenario: Ints, block: Ints, size: Floats, **columns: Any
    ) -> pa.Table:
        """Ranked by `size` within each scenario. A block of -1 has no keys."""
        order = np.lexsort((-size, scenario))
        rank = np.empty(len(order), dtype=np.int64)
        rank[order] = 1 + np.arange(len(order)) - scenario[order].searchsorted(scenario[order])
        keys = {
            key: Labels(np.where(block >= 0, labels.codes, -1), labels.names)
            for key, labels in self._limits.keys_at(block).items()
        }
        held_back = np.where(block >= 0, self._held_back[scenario, block], -1)
        return arrow_table(
            results.BOTTLENECKS,
            self._inputs.settings.calendar,
            (rank <= _MOST_LIMITS) | (kind != "limit"),
            scenario_id=self._plan.ids[scenario],
            kind=kind,
            rank=rank,
            held_back_by=Labels(held_back, [family.name for family in _HOLD_BACK_BUILDS]),
            **keys,
            **columns,
        )

    def _ranked_limits(self) -> pa.Table:
        limits, duals = self._limits, self._duals
        # A balance is no limit: its dual is a price, which the true limits explain.
        binds = (duals.dual != 0) & ~limits.of_family(BALANCE, CASH_BALANCE)
        binds &= ~limits.of_family(SAFETY_STOCK) | (duals.rhs > 0)  # there is no less than none
        # Where more demand would cost money, the limit is the share that must be served.
        is_floor = limits.of_family(DEMAND) & (duals.dual < 0)
        ends = np.stack([binds & ~is_floor, binds & is_floor] if is_floor.any() else [binds])
        gain = np.abs(duals.dual) * ends
        periods_binding = self._by_block(ends.astype(np.int64))
        floor, scenario, block = found = np.nonzero(periods_binding)
        relief = np.where(binds & (duals.rhs != 0), 0.01 * np.abs(duals.rhs), 1.0)
        worth = self._by_block(gain * relief)[found]
        never, names = self._inputs.tree.periods, [*limits.names.names, "min_fill_rate"]
        return self._rows(
            "limit",
            scenario,
            block,
            worth,
            constraint_name=Labels(
                np.where(floor, len(names) - 1, limits.names.codes[block]), names
            ),
            period=self._by_block(np.where(ends, limits.periods, never), np.minimum)[found],
            periods_binding=periods_binding[found],
            worth_per_unit=self._by_block(gain)[found],
            worth=worth,
        )

    def _what_holds_back(self) -> Ints:
        """By scenario and block of capacity that the firm can build: see `_HOLD_BACK_BUILDS`."""
        blocks, options = self._limits.blocks, self._plan.plans.program.blocks(SIZE.name)
        binds = self._by_block(self._duals.dual != 0, np.logical_or)
        can_grow = {each.subject.item for each in options if each.subject.is_firm}
        capacities = [
            n
            for n, each in enumerate(blocks)
            if each.family in (CAPACITY, SHARED_CAPACITY) and each.subject.item in can_grow
        ]
        held = np.full(binds.shape, -1)
        for code, family in enumerate(_HOLD_BACK_BUILDS):
            for n in (n for n, each in enumerate(blocks) if each.family is family):
                item = blocks[n].subject.item
                affected = [m for m in capacities if item in (None, blocks[m].subject.item)]
                held[np.ix_(binds[:, n], np.array(affected, dtype=int))] = code
        return held

    def _lost_demand(self) -> pa.Table:
        lost, limits = losses(self._plan, self._basis), self._limits
        block, when = causes(lost, self._duals)
        names = ["lead_time" if name == BALANCE.name else name for name in limits.names.names]
        # Demand that the priced plan serves at a gain can only have been given up for less stock.
        no_limit = len(names) + (lost.margin > 0)
        cause = np.where(block >= 0, limits.names.codes[block], no_limit)
        items, item = np.unique(lost.item, return_inverse=True)
        return self._rows(
            "lost_demand",
            lost.scenario,
            block,
            lost.units,
            constraint_name=Labels(cause, [*names, "unprofitable", "lean_inventory"]),
            period=when,
            demand_item=Labels(item, [self._inputs.tree.names[each] for each in items]),
            demand_period=lost.period,
            lost=lost.units,
        )
