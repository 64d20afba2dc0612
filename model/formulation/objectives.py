"""Objectives

All are maximised. `d[t]` is `(1 + marr per period)^-t`.

| `objective` | First | Then | The duals price |
|---|---|---|---|
| `present_worth` | `sum_t d[t] * net_flow[t] + d[N] * residual` | | present worth |
| `terminal_worth` | `d[N] * (cash[N] - debt[N] + residual)`, as in the thesis's listings | | terminal worth |
| `lean_inventory` | Present worth | The least stock in the firm, giving up at most `worth_tolerance` of it | the best present worth, before stock is cut |
| `growth` | The firm's revenue over the horizon, not discounted | Present worth | revenue |

Among plans of equal value, the one that serves the most units wins, and then the one with the least
of whatever is free of charge. So no plan holds a build that adds nothing, or borrows and lends at
once for no gain.
"""  # noqa: E501

from .. import paths
from .finance import CASH, DEBT, RESIDUAL
from .formulation import Formulation
from .parts import FIRM, ONCE, Expression
from .stock import STOCK

#: The goals of each objective, most important first.
GOALS = {
    "present_worth": ("present_worth",),
    "terminal_worth": ("terminal_worth",),
    "lean_inventory": ("present_worth", "leanness", "present_worth"),
    "growth": ("revenue", "present_worth"),
}
#: They choose among the plans that are best by those.
TIE_BREAKS = ("service", "tidiness")


def declare(f: Formulation) -> None:
    discount, last = f.numbers("discount", paths.discount), f.horizon[-1]

    def present_worth() -> Expression:
        flows = sum(discount[t] * f.total("net_flow", t) for t in f.horizon)
        return flows + discount[last] * f.of(RESIDUAL)[-1]

    def terminal_worth() -> Expression:
        return discount[last] * (f.of(CASH)[last] - f.of(DEBT)[last] + f.of(RESIDUAL)[-1])

    def revenue() -> Expression:
        return sum(f.total("revenue", t) for t in f.horizon)

    def leanness() -> Expression:
        return -sum(f.of(STOCK, item)[t] for item in f.tree.firm.tolist() for t in f.horizon)

    def service() -> Expression:
        return f.total("service", 0)

    def tidiness() -> Expression:
        return -f.total("untidiness", 0)

    for goal in (present_worth, terminal_worth, revenue, leanness, service, tidiness):
        f.goals[goal.__name__] = goal
    f.report("present_worth", FIRM, ONCE, lambda _: present_worth())
    f.report("terminal_worth", FIRM, ONCE, lambda _: terminal_worth())
    f.report("discount_factor", FIRM, f.horizon, discount.__getitem__)
