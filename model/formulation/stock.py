"""Stock

`stock[i,-1]` is `initial_inventory`. What is started in t arrives in t + `lead_time`, and
nothing is started that would arrive after the item's last period. Before `lead_time` has
passed, arrivals are `in_transit` from the schedules. Where that is not given it is zero for the
firm's items. For an outside item it is the most that its capacity and its own labor allow in
period 0, since the supply chain is already running. A `delay` adds to the lead time, and
moves what is in transit later by as much.
"""

import numpy as np

from .. import paths
from ..arrays import Floats
from ..inputs import Inputs
from .demand import MADE, need
from .formulation import Formulation
from .parts import Constraint, Expression, Variable

STOCK = Variable("stock", "Units held at the end of a period.", is_decision=True)
SCRAPPED = Variable("scrapped", "Units thrown away, free of charge.", is_decision=True)

BALANCE = Constraint(
    "balance",
    "stock[i,t] = stock[i,t-1] + arrivals[i,t] - need[i,t] - scrapped[i,t]",
    "Its dual is the worth of a unit that turns up for free.",
    stored="always",
)
SAFETY_STOCK = Constraint(
    "safety_stock",
    "stock[i,t] >= safety_stock[i,t]",
    "Stock never falls below its safety level.",
    stored="always",
    gives=4,
)


def declare(f: Formulation) -> None:
    def supply(inputs: Inputs, at_least: bool) -> Floats:
        transit = paths.in_transit(inputs, f.kept)
        if at_least:  # an unlimited pipeline brings as much as is wanted
            transit = np.where(np.isinf(transit), 0.0, transit)
        opening = inputs.values("items", "initial_inventory")[:, f.kept, None]
        return transit + np.where(np.arange(f.tree.periods) == 0, opening, 0.0)

    def is_free(inputs: Inputs) -> Floats:
        costs = (paths.item_path(inputs, name, f.kept) for name in ("unit_cost", "holding_cost"))
        free = (np.minimum(*costs)[:, :, f.horizon] == 0).any(axis=2)
        return 1.0 * np.where(f.tree.is_firm[f.kept], free, f.settings.output.detail == "all")

    safety = f.numbers("safety_stock", lambda i: paths.item_path(i, "safety_stock", f.kept))
    least = f.numbers("least_supply", lambda inputs: supply(inputs, at_least=True))
    most = f.numbers("most_supply", lambda inputs: supply(inputs, at_least=False))
    free = f.numbers("stock_is_free", is_free)

    def declare_item(n: int, item: int) -> None:
        subject, life, lead_time = f.item(item), f.life(item), int(f.tree.lead_time[item])
        made = f.variable(MADE, subject, f.starts(item))
        stock = f.variable(STOCK, subject, life, lower=safety.row(n))
        scrapped = f.variable(SCRAPPED, subject, life)

        def outflow(t: int) -> Expression:
            return stock[t] - stock[t - 1] - made[t - lead_time] + need(f, item, t) + scrapped[t]

        f.constrain(BALANCE, subject, life, outflow, least.row(n), most.row(n))
        f.bound(SAFETY_STOCK, stock, "lower")
        if free.values[:, n].any():
            # Make late and little, and keep a unit rather than scrap it.
            f.prefer_less(made, lambda _: free[n])
            f.prefer_less(scrapped, lambda _: free[n])
            f.prefer_less(stock, lambda _: free[n] * (0.5 / len(life)))

    for n, item in enumerate(f.kept.tolist()):
        declare_item(n, item)
