"""Sales and costs

For the firm's items only. One of the firm's items that goes into another is not bought.

    revenue[t]         = sum_i price[i,t] * sold[i,t]
    material_cost[t]   = sum over the firm's parents p and outside c of price[c,t] * use[p,c,t]
    production_cost[t] = sum_i unit_cost[i,t] * made[i,t]
    holding_cost[t]    = sum_i holding_cost[i,t] * stock[i,t]

Inflation raises each price and cost by its own rate, unless the schedules give that period's. A
foreign price is multiplied by the period's `exchange_rate`, and an outside one by `1 + tariff`.

With learning, `unit_cost` and `hours_per_unit` are multiplied by the average of
`(X / cumulative_output)^log2(learning_curve)` over the units X that the period is expected to make.
"""

import numpy as np

from .. import prices
from ..arrays import Floats
from ..inputs import Inputs
from .demand import MADE, driver
from .formulation import Formulation
from .stock import STOCK


def declare(f: Formulation) -> None:
    firm = f.tree.firm
    bill = f.tree.bill[firm]
    bought = np.unique(bill.indices).astype(np.int64)
    bill = bill[:, bought]

    def materials(inputs: Inputs) -> Floats:
        paid = prices.purchase_price(inputs, bought)
        return np.stack([bill @ scenario for scenario in paid])

    price, unit_cost = f.numbers("price", prices.sale_price), f.numbers("cost", prices.unit_cost)
    holding = f.numbers("holding_cost", lambda i: prices.material_path(i, "holding_cost", firm))
    material = f.numbers("materials_per_unit", materials)

    def declare_item(n: int, item: int) -> None:
        f.add("revenue", lambda t: price[n, t] * f.total(("ordered", item), t))
        f.add("material_cost", lambda t: material[n, t] * driver(f, item, t))
        f.add("production_cost", lambda t: unit_cost[n, t] * f.of(MADE, item)[t])
        f.add("holding_cost", lambda t: holding[n, t] * f.of(STOCK, item)[t])

    for n, item in enumerate(firm.tolist()):
        declare_item(n, item)
