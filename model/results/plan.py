"""The tables that say what the plan does."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas import results
from ...schemas.results import Results
from ...schemas.table import Table
from .. import learning, paths, prices
from ..arrays import Flags, Floats, Ints
from ..explosion import wanted
from ..formulation.backorders import WAITING
from ..formulation.capacity import BUILT, SIZE
from ..formulation.demand import MADE, SOLD
from ..formulation.finance import CASH, COSTS, DEBT, DEPRECIATION, OUTLAY
from ..formulation.labor import HIRED, LENT
from ..formulation.parts import Variable
from ..formulation.rivals import CEDED
from ..formulation.stock import SCRAPPED, STOCK
from ..formulation.substitution import SWAP
from ..formulation.tax import TAX_CARRIED
from ..formulation.upkeep import RETIRED
from ..investment import ready_after
from ..reduction import served
from ..solver.program import Plans
from .rows import Labels, arrow_table, from_records

_BELOW_THE_LINE = ("interest", "tax", "tax_credit", "reserve", "net_flow", "interest_earned")
_MONEY = ("revenue", *COSTS, *_BELOW_THE_LINE, "discount_factor")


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
            "resources": self._resources(),
            "retirements": self._retirements(),
            "backorders": self._backorders(),
            "learning": self._learning(),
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
        if self.inputs.settings.plan.rivals_cover:
            sold, ceded = (
                self.plans.variable(v, self.tree.firm).sum((1, 2)) for v in (SOLD, CEDED)
            )
            rate = rate * (1 - ceded / np.where(ceded > 0, sold + ceded, 1))
        return rate

    @cached_property
    def learning_error(self) -> Floats:
        if not learning.learners(self.inputs).any():
            return np.zeros(1)
        error: Floats = (self._cost_error().sum(axis=1) * paths.discount(self.inputs)).sum(axis=1)
        return error

    def _cost_error(self) -> Floats:
        inputs, firm = self.inputs, self.tree.firm
        made = self.plans.variable(MADE, firm)
        pay = inputs.values("labor", "hours_per_unit") * inputs.values("labor", "wage")
        pay = pay @ (self.structure.items("labor")[:, None] == firm)
        pay = pay * (1 + inputs.values("items", "overhead_rate")[:, firm])
        cost = prices.material_path(inputs, "unit_cost", firm) + prices.inflated(
            inputs, pay, "wage"
        )
        return made * cost * (learning.true_factor(inputs, made) - learning.planned_factor(inputs))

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
            ready_period=self.periods + ready_after(self.structure)[rows, None],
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
            ceded=plans.variable(CEDED, items),
            wanted=all_wanted,
            is_firm=tree.is_firm[items, None],
        )

    def _resources(self) -> pa.Table:
        shared = self.structure.shared
        return self._table(
            results.RESOURCES,
            self._alive(self.tree.firm[:1].repeat(len(shared))),
            resource=Labels(
                shared[:, None] - self.tree.size, self.structure.texts("resources", "resource")
            ),
            capacity=self.plans.figure("capacity", shared),
            load=self.plans.figure("load", shared),
        )

    def _retirements(self) -> pa.Table:
        holders = self._rows(RETIRED)
        size = self.plans.variable(RETIRED, holders)
        names = Labels.of(self.structure.holder_names[holder] for holder in holders)
        return self._table(
            results.RETIREMENTS, size > 0, resource=names.at((slice(None), None)), size=size
        )

    def _backorders(self) -> pa.Table:
        items = self._rows(WAITING)
        waiting = self.plans.variable(WAITING, items)
        keys = self._keys("items", items, "item")
        return self._table(results.BACKORDERS, waiting > 0, **keys, waiting=waiting)

    def _learning(self) -> pa.Table:
        inputs, firm = self.inputs, self.tree.firm
        learns = inputs.values("items", "learning_curve")[:, firm, None] < 1
        if not learns.any():
            return from_records(results.LEARNING, inputs.settings.calendar, [])
        made = self.plans.variable(MADE, firm)
        return self._table(
            results.LEARNING,
            learns & self._alive(firm),
            **self._keys("items", firm, "item"),
            cumulative_output=learning.experience(inputs, made),
            planned_factor=learning.planned_factor(inputs),
            true_factor=learning.true_factor(inputs, made),
            cost_error=self._cost_error(),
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
        for family in (DEPRECIATION, OUTLAY, DEBT, CASH, TAX_CARRIED):
            money[family.name] = self.plans.variable(family)
        return self._table(results.CASH_FLOWS, self._alive(self.tree.firm[:1]), **money)
