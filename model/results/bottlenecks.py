"""Which limits are worth relaxing, and which of them lost demand."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas import results
from ..arrays import Floats, Ints, shifted
from ..formulation.capacity import CAPACITY, MAX_SIZE
from ..formulation.demand import SERVED
from ..formulation.finance import CASH_BALANCE, CREDIT_LIMIT, PAYBACK, PERIOD_BUDGET, TOTAL_BUDGET
from ..formulation.labor import LABOR
from ..formulation.stock import BALANCE
from ..inputs import Inputs
from ..solver.sensitivity import Sensitivity
from .duals import Duals
from .plan import PlanTables
from .rows import Labels, arrow_table

_MOST_LIMITS = 100
_HOLD_BACK_BUILDS = (MAX_SIZE, PAYBACK, CREDIT_LIMIT, PERIOD_BUDGET, TOTAL_BUDGET)
_OTHER_CAUSES = ("unprofitable", "lead_time", "lean_inventory")


class Bottlenecks:
    def __init__(self, plan: PlanTables, duals: Duals, basis: Sensitivity) -> None:
        self._plan, self._duals, self._basis = plan, duals, basis
        self._inputs, self._limits = plan.inputs, duals.limits
        self._binds = duals.dual != 0
        #: By scenario and block.
        self._periods_binding = self._by_block(self._binds.astype(np.int64))
        self._held_back = self._what_holds_back()

    def table(self) -> pa.Table:
        return pa.concat_tables([self._ranked_limits(), self._lost_demand()])

    def _by_block(self, values: Any, combine: np.ufunc = np.add) -> Any:
        return combine.reduceat(values, self._limits.starts, axis=1)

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
        is_limit = [block.family not in (BALANCE, CASH_BALANCE) for block in limits.blocks]
        scenario, block = np.nonzero((self._periods_binding > 0) & is_limit)
        gain = np.abs(duals.dual)
        relief = np.where(self._binds & (duals.rhs != 0), 0.01 * np.abs(duals.rhs), 1.0)
        worth = self._by_block(gain * relief)[scenario, block]
        never = self._inputs.tree.periods
        first = self._by_block(np.where(self._binds, limits.periods, never), np.minimum)
        return self._rows(
            "limit",
            scenario,
            block,
            worth,
            constraint_name=limits.names.at(block),
            period=first[scenario, block],
            periods_binding=self._periods_binding[scenario, block],
            worth_per_unit=self._by_block(gain)[scenario, block],
            worth=worth,
        )

    def _what_holds_back(self) -> Ints:
        """By scenario and block of the firm's capacity: a position in `_HOLD_BACK_BUILDS`."""
        blocks = self._limits.blocks
        held = np.full(self._periods_binding.shape, -1)
        capacities = [
            n for n, each in enumerate(blocks) if each.family is CAPACITY and each.subject.is_firm
        ]
        for code, family in enumerate(_HOLD_BACK_BUILDS):
            for n in (n for n, each in enumerate(blocks) if each.family is family):
                item = blocks[n].subject.item
                affected = [m for m in capacities if item in (None, blocks[m].subject.item)]
                held[np.ix_(self._periods_binding[:, n] > 0, np.array(affected, dtype=int))] = code
        return held

    def _lost_demand(self) -> pa.Table:
        """The cause is the limit whose dual takes the most from a lost unit's margin.

        If the margin would be nothing even with every limit free, the unit is unprofitable.
        """
        plan, limits = self._plan, self._limits
        scenario, row, period = np.nonzero((plan.lost > 0) & plan.reaches_firm)
        column = plan.plans.program.index(SERVED.name, plan.in_demand.tolist())[row, period]
        margin = self._basis.duals[scenario, column]
        was_worth_serving = margin > 0
        rents, largest = np.zeros(len(row)), np.zeros(len(row))
        block, when = np.full(len(row), -1), np.full(len(row), -1)
        for item, blocks in self._scarce_items().items() if len(row) else ():
            uses = _usage(self._inputs, item, plan.in_demand)
            for n in blocks:
                rent, delay = self._rent(n, item)
                for lag in np.flatnonzero(uses.any(axis=(0, 1))):
                    needed = period - lag
                    use = uses[scenario if len(uses) > 1 else 0, row, lag]
                    taken = use * rent[scenario, np.maximum(needed, 0)] * (needed >= 0)
                    rents += taken
                    more = taken > largest
                    largest[more], block[more], when[more] = taken[more], n, needed[more] - delay
        unexplained = margin + rents <= 1e-7 * rents
        block[unexplained], when[unexplained] = -1, -1
        self._blame_credit(unexplained, scenario, period, block, when)

        names = [*limits.names.names, *_OTHER_CAUSES]
        cause = np.where(block >= 0, limits.names.codes[block], names.index("unprofitable"))
        cause[cause == names.index(BALANCE.name)] = names.index("lead_time")
        cause[was_worth_serving] = names.index("lean_inventory")
        block[was_worth_serving], when[was_worth_serving] = -1, -1
        lost = plan.lost[scenario, row, period]
        return self._rows(
            "lost_demand",
            scenario,
            block,
            lost,
            constraint_name=Labels(cause, names),
            period=when,
            demand_item=Labels(row, [self._inputs.tree.names[item] for item in plan.in_demand]),
            demand_period=period,
            lost=lost,
        )

    def _scarce_items(self) -> dict[int, list[int]]:
        """The blocks that bind somewhere and can make an item scarce."""
        tree, owner = self._inputs.tree, self._inputs.structure.items("labor")
        scarce = defaultdict(list)
        for n in np.flatnonzero(self._periods_binding.any(axis=0)).tolist():
            family, row = self._limits.blocks[n].family, self._limits.blocks[n].subject.row
            if family is CAPACITY or (family is BALANCE and tree.lead_time[row]):
                scarce[row].append(n)
            elif family is LABOR:
                scarce[int(owner[row])].append(n)
        return scarce

    def _path(self, block: int) -> Floats:
        entries = self._limits.block == block
        path = np.zeros((self._inputs.count, self._inputs.tree.periods))
        path[:, self._limits.periods[entries]] = self._duals.dual[:, entries]
        return path

    def _rent(self, n: int, item: int) -> tuple[Floats, int]:
        """What a block adds to the cost of a unit needed in each period, and how much earlier."""
        block, rent = self._limits.blocks[n], self._path(n)
        lead_time = int(self._inputs.tree.lead_time[item])
        if block.family is BALANCE:  # nothing new can arrive yet
            return rent * (np.arange(rent.shape[1]) < lead_time), 0
        if block.family is LABOR:
            rent = rent * self._inputs.values("labor", "hours_per_unit")[:, [block.subject.row]]
        return shifted(rent, lead_time), lead_time

    def _blame_credit(
        self, unexplained: Any, scenario: Ints, period: Ints, block: Ints, when: Ints
    ) -> None:
        """A unit ties up money while it is being made, which a credit limit can forbid."""
        tree = self._inputs.tree
        credit = next(
            n for n, each in enumerate(self._limits.blocks) if each.family is CREDIT_LIMIT
        )
        binds, sold = self._path(credit) > 0, period - (tree.periods - 1 - tree.horizon)
        for wait in range(1, tree.lead_time[tree.firm].max() + 1):
            paid = np.maximum(sold - wait, 0)
            found = unexplained & binds[scenario, paid] & (paid < period)
            block[found], when[found] = credit, paid[found]


def _usage(inputs: Inputs, item: int, in_demand: Ints) -> Floats:
    """Units of an item per unit of demand served, by scenario, item in demand and lag."""
    tree = inputs.tree
    share = np.where(tree.is_firm, inputs.values("items", "market_share"), 1.0).T[:, :, None]
    relevant = tree.above(np.arange(tree.size) == item)
    lags = int(
        min(
            tree.periods, sum(tree.lead_time[t[relevant[t]]].max(initial=0) for t in tree.tiers) + 1
        )
    )
    per_need = np.zeros((tree.size, share.shape[1], lags))
    per_need[item, :, 0] = 1
    for tier in reversed(tree.tiers[: tree.depth[item]]):
        per_market = (per_need * share).reshape(tree.size, -1)
        for lead_time, parents in tree.by_lead_time(tier[relevant[tier]]):
            links = tree.links[parents]
            inside = links @ per_need.reshape(tree.size, -1)
            drawn = np.where(tree.is_firm[parents, None], inside, links @ per_market)
            per_need[parents] = shifted(drawn.reshape(len(parents), -1, lags), lead_time)
    uses: Floats = (per_need * share)[in_demand].swapaxes(0, 1)
    return uses
