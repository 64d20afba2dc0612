"""The tables that say what the plan does."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas import results
from ...schemas.results import Results
from ...schemas.table import Table
from .. import paths
from ..arrays import Flags, Floats, Ints
from ..explosion import wanted
from ..formulation.capacity import BUILT, SIZE
from ..formulation.demand import MADE
from ..formulation.finance import CASH, COSTS, DEBT, DEPRECIATION, OUTLAY
from ..formulation.labor import HIRED, LENT
from ..formulation.parts import Variable
from ..formulation.stock import SCRAPPED, STOCK
from ..formulation.substitution import SWAP
from ..reduction import served
from ..solver.program import Plans
from .rows import Labels, arrow_table

_MONEY = ("revenue", *COSTS, "interest", "tax", "net_flow", "interest_earned", "discount_factor")


class PlanTables:
    def __init__(self, plans: Plans, ids: Ints) -> None:
        self.plans, self.ids = plans, ids
        self.inputs, self.structure = plans.inputs, plans.inputs.structure
        self.tree = self.inputs.tree
        self.periods = np.arange(self.tree.periods)
        self.everything = self.inputs.settings.output.detail == "all"

        self.in_demand, _ = self.structure.demand_rows
        self.reaches_firm = self.tree.reaches_firm[self.in_demand]
        self.demand, self.served = paths.demand(self.inputs), served(plans)
        lost = self.demand - self.served
        self.lost = np.where(lost > 1e-9 * self.demand, lost, 0.0)

    def tables(self) -> Results:
        return {
            "expansions": self._expansions(),
            "production": self._production(),
            "demand": self._demand(),
            "labor": self._labor(),
            "labor_transfers": self._transfers(),
            "substitutions": self._substitutions(),
            "cash_flows": self._cash_flows(),
        }

    @property
    def fill_rate(self) -> Floats:
        total = (self.demand * self.reaches_firm).sum(axis=(1, 2))
        lost = (self.lost * self.reaches_firm).sum(axis=(1, 2))
        rate: Floats = 1 - lost / np.where(total > 0, total, 1)
        return rate

    def _table(self, definition: Table, where: Flags, **columns: Any) -> pa.Table:
        where = np.broadcast_to(where, (len(self.ids), *where.shape[-2:]))
        return arrow_table(
            definition,
            self.inputs.settings.calendar,
            where,
            scenario_id=self.ids[:, None, None],
            period=self.periods,
            **columns,
        )

    def _keys(self, table: str, rows: Ints, *columns: str) -> dict[str, Labels]:
        texts = {column: self.structure.texts(table, column) for column in columns}
        return {
            column: Labels.of(texts[column][row] for row in rows).at((slice(None), None))
            for column in columns
        }

    def _rows(self, family: Variable) -> Ints:
        return np.array(
            [block.subject.row for block in self.plans.program.blocks(family.name)], int
        )

    def _alive(self, items: Ints) -> Flags:
        return self.periods <= self.tree.end[items, None]

    def _expansions(self) -> pa.Table:
        rows = self._rows(SIZE)
        size, built = self.plans.variable(SIZE, rows), self.plans.variable(BUILT, rows)
        return self._table(
            results.EXPANSIONS,
            (size > 0) | (built > 0.5),
            **self._keys("expansions", rows, "resource", "option"),
            size=size,
            outlay=self.plans.figure("cost_of_build", rows),
            ready_period=self.periods
            + self.structure.wholes("expansions", "build_time")[rows, None],
            is_firm=self.tree.is_firm[self.structure.items("expansions", "resource")[rows], None],
        )

    def _production(self) -> pa.Table:
        plans, tree = self.plans, self.tree
        items = np.arange(tree.size) if self.everything else tree.firm
        firm_wanted = wanted(self.inputs)
        all_wanted = np.full((len(firm_wanted), len(items), tree.periods), np.nan)
        all_wanted[:, tree.is_firm[items]] = firm_wanted
        return self._table(
            results.PRODUCTION,
            self._alive(items),
            **self._keys("items", items, "item"),
            capacity=plans.figure("capacity", items),
            made=plans.variable(MADE, items),
            sold=plans.figure("shipped", items),
            used=plans.figure("used", items),
            stock=plans.variable(STOCK, items),
            scrapped=plans.variable(SCRAPPED, items),
            wanted=all_wanted,
            is_firm=tree.is_firm[items, None],
        )

    def _demand(self) -> pa.Table:
        return self._table(
            results.DEMAND,
            self._alive(self.in_demand) if self.everything else self.reaches_firm,
            **self._keys("items", self.in_demand, "item"),
            demand=self.demand,
            served=self.served,
            lost=self.lost,
            reaches_firm=self.reaches_firm,
        )

    def _labor(self) -> pa.Table:
        plans, owner = self.plans, self.structure.items("labor")
        shown = self.tree.is_firm[owner] | self.everything
        # An outside pool is shown if the plan can rest on what it hires, lends or borrows.
        shown[self._rows(HIRED)] = True
        for end in self.structure.transfers:
            shown[end[self._rows(LENT)]] = True
        pools = np.flatnonzero(shown)
        return self._table(
            results.LABOR,
            self._alive(owner[pools]),
            **self._keys("labor", pools, "item", "labor_class"),
            available=plans.figure("available", pools),
            worked=plans.figure("own_hours", pools),
            hired=plans.variable(HIRED, pools),
            lent=plans.figure("lent_out", pools),
            borrowed=plans.figure("borrowed", pools),
        )

    def _transfers(self) -> pa.Table:
        rows = self._rows(LENT)
        hours = self.plans.variable(LENT, rows)
        keys = self._keys("labor_substitutions", rows, *results.LABOR_TRANSFERS.key[1:-1])
        return self._table(results.LABOR_TRANSFERS, hours > 0, **keys, hours=hours)

    def _substitutions(self) -> pa.Table:
        rows = self._rows(SWAP)
        swapped = self.plans.variable(SWAP, rows)
        return self._table(
            results.SUBSTITUTIONS,
            swapped > 0,
            **self._keys("substitutions", rows, "parent", "component", "substitute"),
            swapped=swapped,
            substitute_used=swapped * self.tree.swaps.taken[rows, None],
        )

    def _cash_flows(self) -> pa.Table:
        money = {name: self.plans.figure(name) for name in _MONEY}
        for family in (DEPRECIATION, OUTLAY, DEBT, CASH):
            money[family.name] = self.plans.variable(family)
        return self._table(results.CASH_FLOWS, self._alive(self.tree.firm[:1]), **money)
