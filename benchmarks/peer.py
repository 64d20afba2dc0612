"""The same program in linopy, vectorised and built afresh for each scenario.

It covers the tree, stock, continuous builds and money: no labor, substitutes or extensions.
"""

import logging
import warnings
from time import perf_counter

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from contenders import Timing

from capwright.model import paths, prices
from capwright.model.inputs import Inputs
from capwright.model.investment import write_off_shares
from capwright.model.rules import Shape
from capwright.schemas.case import Case


def linopy_way(case: Case, ids: list[int]) -> Timing:
    logging.getLogger("linopy").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "Variable .* has absent slots")  # they count as zero
    optima, began = {}, perf_counter()
    for scenario_id in ids:
        overrides = case.scenarios[scenario_id].overrides
        model = _Peer(Shape(case, overrides).inputs([overrides])).model
        model.solve("highs", io_api="direct", output_flag=False)
        optima[scenario_id] = float(model.objective.value)
    return (perf_counter() - began) / len(ids), optima


class _Peer:
    """For a firm with one item."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.tree, self.model = inputs, inputs.tree, linopy.Model()
        (self.firm,) = self.tree.firm
        self.items, self.time = np.arange(self.tree.size), np.arange(self.tree.periods)
        self.axes = [pd.Index(self.items, name="item"), pd.Index(self.time, name="period")]
        self._flows()
        self._capacity()
        self._money()

    def _grid(self, values: np.ndarray) -> xr.DataArray:
        return xr.DataArray(np.broadcast_to(values, (len(self.items), len(self.time))), self.axes)

    def _path(self, values: np.ndarray) -> xr.DataArray:
        return xr.DataArray(values, self.axes[1:])

    def _flows(self) -> None:
        inputs, tree, model, grid = self.inputs, self.tree, self.model, self._grid
        alive = self.time <= tree.end[:, None]
        demand = np.zeros(alive.shape)
        demand[inputs.structure.demand_rows[0]] = paths.demand(inputs)[0]
        served = model.add_variables(0, grid(demand), name="served", mask=grid(demand > 0))
        self.need = need = model.add_variables(coords=self.axes, name="need", mask=grid(alive))
        in_time = self.time + tree.lead_time[:, None] <= tree.end[:, None]
        self.made = model.add_variables(0, coords=self.axes, name="made", mask=grid(in_time))
        safety = paths.item_path(inputs, "safety_stock", self.items)[0]
        self.stock = stock = model.add_variables(grid(safety), name="stock", mask=grid(alive))
        scrapped = model.add_variables(0, coords=self.axes, name="scrapped", mask=grid(alive))

        def by_lead_time(variable: linopy.Variable, sign: int) -> linopy.LinearExpression:
            leads = np.unique(tree.lead_time).tolist()
            return sum(
                variable.shift(period=sign * lead) * grid(1.0 * (tree.lead_time == lead)[:, None])
                for lead in leads
            )

        is_firm = grid(1.0 * tree.is_firm[:, None])
        driver = by_lead_time(need, -1) * (1 - is_firm) + self.made * is_firm
        arcs = tree.bill.tocoo()
        drawn = driver.isel(item=xr.DataArray(arcs.row, dims="arc")).drop_vars("item")
        drawn = drawn * xr.DataArray(arcs.data, dims="arc")
        market = drawn.groupby(xr.DataArray(arcs.col, dims="arc", name="item")).sum()
        market = market.reindex(item=self.items).fillna(0) + served
        share = np.ones(alive.shape)
        share[self.firm] = paths.market_share(inputs)[0, 0]
        model.add_constraints(need - market * grid(share) == 0, name="need", mask=grid(alive))

        supply = paths.in_transit(inputs, self.items)[0]
        supply[:, 0] += inputs.values("items", "initial_inventory")[0]
        supply[np.isinf(supply)] = 1e9
        outflow = stock - stock.shift(period=1) - by_lead_time(self.made, 1) + need + scrapped
        model.add_constraints(outflow == grid(supply), name="balance", mask=grid(alive))
        self.in_time = in_time

    def _capacity(self) -> None:
        inputs, model = self.inputs, self.model
        self.waits = inputs.structure.wholes("expansions", "build_time")
        self.option_axes = [pd.RangeIndex(len(self.waits), name="option"), self.axes[1]]
        may_start = self.time + self.waits[:, None] <= self.tree.horizon
        largest = np.where(may_start, inputs.values("expansions", "max_size").T, 0)
        self.size = model.add_variables(0, xr.DataArray(largest, self.option_axes), name="size")
        added = self._over_builds(1.0 * (self._age() >= 0))
        existing = paths.capacity(inputs, self.items)[0]
        own, limited = self.items[:, None] == self.firm, self.in_time & np.isfinite(existing)
        model.add_constraints(self.made <= self._grid(existing), mask=self._grid(limited & ~own))
        model.add_constraints(self._own(self.made) - added <= self._path(existing[self.firm]))

    def _age(self) -> np.ndarray:
        """By option, start and period: how long a build has been ready."""
        return self.time - self.time[:, None] - self.waits[:, None, None]

    def _over_builds(self, weights: np.ndarray) -> linopy.LinearExpression:
        axes = [self.option_axes[0], self.axes[1].rename("start"), self.axes[1]]
        return (self.size.rename(period="start") * xr.DataArray(weights, axes)).sum(
            ["option", "start"]
        )

    def _own(self, variable: linopy.Variable) -> linopy.Variable:
        return variable.sel(item=self.firm, drop=True)

    def _money(self) -> None:
        inputs, model, path, last = self.inputs, self.model, self._path, self.tree.horizon
        tax, inside = inputs.setting("tax_rate")[0], path(self.time <= last)
        materials = self.tree.bill[[self.firm]] @ prices.purchase_price(inputs, self.items)[0]
        holding = prices.material_path(inputs, "holding_cost", self.tree.firm)[0, 0]
        operating = (
            self._own(self.need) * path(prices.sale_price(inputs)[0, 0])
            - self._own(self.made) * path(materials[0] + prices.unit_cost(inputs)[0, 0])
            - self._own(self.stock) * path(holding)
        )
        price, age = inputs.values("expansions", "cost_per_unit")[0], self._age()
        shares = write_off_shares(inputs, 0, 1)[0, 0][np.clip(age, 0, last)]
        depreciation = self._over_builds(shares * price[:, None, None])
        outlay = (self.size * xr.DataArray(price, self.option_axes[:1])).sum("option")
        cash = model.add_variables(0, coords=self.axes[1:], name="cash")
        debt = model.add_variables(0, path(np.where(self.time < last, np.inf, 0)), name="debt")
        interest = debt.shift(period=1) * paths.period_rate(inputs, "borrow_rate")[0]
        net_flow = (operating - interest) * (1 - tax) + depreciation * tax - outlay
        kept = cash.shift(period=1) * (1 + paths.period_rate(inputs, "lend_rate")[0] * (1 - tax))
        opening = path(inputs.setting("initial_cash")[0] * (self.time == 0))
        change = cash - debt - net_flow - kept + debt.shift(period=1)
        model.add_constraints(change == opening, name="cash_balance", mask=inside)
        model.add_objective(
            (net_flow * (path(paths.discount(inputs)[0]) * inside)).sum(), sense="max"
        )
