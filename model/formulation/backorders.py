"""Backorders

At any level, orders for an item can wait up to `max_wait` periods. `ordered` is the firm's
`sold`, or an outside item's `market`. The firm's own production never waits for a part, and
nothing is still waiting at the horizon.

    delivered[i,t]    = ordered[i,t] + waiting[i,t-1] - waiting[i,t]
    revenue[t]       += price[i,t-1] * waiting[i,t-1] - price[i,t] * waiting[i,t]
    backorder_cost[t] = sum_i backorder_cost[i] * waiting[i,t]

So an order is paid for on delivery, and waiting for a higher price gains nothing.
"""

import numpy as np

from .. import prices
from .formulation import Formulation
from .parts import Constraint, Expression, Variable

WAITING = Variable("waiting", "Units ordered and not yet delivered.", is_decision=True)

MAX_WAIT = Constraint(
    "max_wait",
    "waiting[i,t] <= sum over the last max_wait periods u of ordered[i,u]",
    "The oldest order is delivered first.",
    stored="binding",
)
DELIVERY = Constraint("delivery", "delivered[i,t] >= 0", "What was delivered is not taken back.")


def declare(f: Formulation) -> None:
    longest = f.structure.wholes("items", "max_wait")
    items = f.kept[longest[f.kept] > 0]
    if not len(items):
        return
    price = f.numbers("price", prices.sale_price)
    cost = f.numbers(
        "backorder_cost",
        lambda i: prices.inflated(i, i.values("items", "backorder_cost")[:, items], "price"),
    )

    def declare_item(n: int, item: int) -> None:
        subject, reaches, wait = f.item(item), f.tree.reaches_firm[item], int(longest[item])
        # An order that the firm supplied before period 0 cannot wait and be sold a second time.
        periods = [t for t in f.horizon[:-1] if reaches[t] or not reaches.any()]
        waiting = f.variable(WAITING, subject, periods)

        def caught_up(t: int) -> Expression:
            return waiting[t - 1] - waiting[t]

        def ordered(t: int) -> Expression:
            return f.total(("ordered", item), t)

        def overdue(t: int) -> Expression:
            return waiting[t] - sum(ordered(u) for u in range(max(t + 1 - wait, 0), t + 1))

        f.add(("caught_up", item), caught_up)
        f.constrain(MAX_WAIT, subject, periods, overdue, upper=0)
        f.constrain(DELIVERY, subject, periods, lambda t: ordered(t) + caught_up(t), lower=0)
        f.add("backorder_cost", lambda t: cost[n, t] * waiting[t])
        f.prefer_less(waiting, lambda _: 1)
        if subject.is_firm:
            row = int(np.searchsorted(f.tree.firm, item))

            def unpaid(t: int) -> Expression:
                return price[row, t] * waiting[t] if t >= 0 else 0

            f.add("revenue", lambda t: unpaid(t - 1) - unpaid(t))

    for n, item in enumerate(items.tolist()):
        declare_item(n, item)
