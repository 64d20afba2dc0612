"""Money

    interest[t] = borrow_rate * debt[t-1]
    tax[t]      = tax_rate * (operating[t] - interest[t] - depreciation[t])     by default
    net_flow[t] = operating[t] - interest[t] - tax[t] - outlay[t]

Rates are per period here. A negative tax is a refund. Cash and debt are never negative.

With `outlay_phases`, a build's cost is paid in instalments from its start. Against the budgets,
each payment also holds a `reserve` of `contingency - overrun` times its estimate, if that is
positive.
"""

from functools import cache, partial

import numpy as np

from .. import paths
from ..arrays import Floats, somewhere
from ..inputs import Inputs
from ..investment import Commitments, instalments, place_in_tax_year, ready_after, write_off_shares
from .capacity import firm_options
from .formulation import Formulation
from .parts import FIRM, ONCE, Constraint, Expression, Series, Variable

COSTS = (
    "material_cost",
    "production_cost",
    "holding_cost",
    "labor_cost",
    "overhead_cost",
    "hiring_cost",
    "running_cost",
    "backorder_cost",
)

OPERATING = Variable("operating", "Revenue less costs, before interest and tax.")
OUTLAY = Variable("outlay", "Money spent on capacity.")
DEPRECIATION = Variable("depreciation", "Outlay written off.")
RESIDUAL = Variable("residual", "The book value that counts at the horizon.")
CASH = Variable("cash", "Cash at the end of a period.", is_decision=True)
DEBT = Variable("debt", "Debt at the end of a period.", is_decision=True)

EARNINGS = Constraint(
    "earnings",
    "operating[t] = revenue[t] - " + " - ".join(f"{cost}[t]" for cost in COSTS[:2]) + " - ...",
    "Every cost column of `cash_flows` is taken off.",
)
SPENDING = Constraint(
    "spending",
    "outlay[t] = sum over the firm's options of cost[o,t]",
    "`outlay_phases` spreads a cost from t on. A commitment adds its remaining outlay when due.",
)
WRITE_OFF = Constraint(
    "write_off",
    "depreciation[t] = sum over builds of share[t - ready] * the build's cost",
    "From the period after a build is ready, `depreciable_share` of its cost is written off: in "
    "equal parts over `depreciation_years`, or by `depreciation_schedule`. An option's own "
    "`life` or `macrs` table goes before both.",
)
BOOK_VALUE = Constraint(
    "book_value",
    "residual = residual_share * (sum of outlay - sum of depreciation)",
    "A commitment brings along its book value from before period 0.",
)
CASH_BALANCE = Constraint(
    "cash",
    "cash[t] - debt[t] = net_flow[t] + (1 + lend_rate * (1 - tax_rate)) * cash[t-1] - debt[t-1]",
    "Period 0 adds `initial_cash`. Its dual is the worth of a unit more cash in that period; "
    "present worth counts only the borrowing that this saves.",
    stored="always",
)
CREDIT_LIMIT = Constraint(
    "credit_limit", "debt[t] <= credit_limit", "The most debt.", stored="always", gives=3
)
PAYBACK = Constraint(
    "payback_required", "debt[N] = 0", "No debt outlasts the plan.", stored="always", gives=3
)
PERIOD_BUDGET = Constraint(
    "period_budget",
    "outlay[t] + reserve[t] <= period_budget",
    "A period's budget.",
    stored="always",
    gives=3,
)
TOTAL_BUDGET = Constraint(
    "total_budget",
    "sum_t (outlay[t] + reserve[t]) <= total_budget",
    "Not discounted.",
    stored="always",
    gives=3,
)


def declare(f: Formulation) -> None:
    for name in ("revenue", *COSTS, "reserve"):
        f.report(name, FIRM, f.horizon, partial(f.total, name))
    operating = f.define(
        EARNINGS,
        OPERATING,
        FIRM,
        f.horizon,
        lambda t: f.total("revenue", t) - sum(f.total(cost, t) for cost in COSTS),
    )
    outlay, depreciation = _declare_investment(f)
    _declare_cash(f, operating, outlay, depreciation)


def _declare_investment(f: Formulation) -> tuple[Series, Series]:
    owed = f.numbers("committed_outlay", lambda inputs: Commitments(inputs).outlay)
    ageing = f.numbers("committed_depreciation", lambda inputs: Commitments(inputs).depreciation)
    opening = f.numbers("opening_book_value", lambda i: Commitments(i).opening_book_value)
    for row in firm_options(f):
        _book_option(f, row)
    outlay = f.define(SPENDING, OUTLAY, FIRM, f.horizon, lambda t: owed[t] + f.total("paid", t))
    depreciation = f.define(
        WRITE_OFF, DEPRECIATION, FIRM, f.horizon, lambda t: ageing[t] + f.total("written_off", t)
    )
    residual_share = f.setting("residual_share")

    def residual(_: int) -> Expression:
        change = sum(outlay[t] - depreciation[t] for t in f.horizon)
        return residual_share[0] * (opening[0] + change)

    f.define(BOOK_VALUE, RESIDUAL, FIRM, ONCE, residual)
    _declare_budgets(f, outlay)
    return outlay, depreciation


def _book_option(f: Formulation, row: int) -> None:
    cost, wait = cache(partial(f.total, ("cost_of_build", row))), int(ready_after(f.structure)[row])
    is_macrs = f.structure.wholes("expansions", "macrs")[row] > 0
    places = f.settings.calendar.periods_per_year if is_macrs else 1
    share = f.numbers("written_off", lambda inputs: write_off_shares(inputs, row, places))
    is_written_off, payments = somewhere(share.values), instalments(f.structure, row)

    def written_off(t: int) -> Expression:
        readies = ((u, place_in_tax_year(f.settings, u) % places) for u in range(wait, t + 1))
        return sum(
            share[place, t - ready] * cost(ready - wait)
            for ready, place in readies
            if is_written_off[place, t - ready]
        )

    def paid(t: int) -> Expression:
        return sum(part * cost(t - after) for after, part in payments.items())

    def unspent(inputs: Inputs) -> Floats:
        """An overrun uses up the reserve. As a share of the cost, which includes the overrun."""
        overrun = inputs.values("expansions", "overrun")[:, row]
        return (np.maximum(inputs.setting("contingency") - overrun, 0) / (1 + overrun))[:, None]

    f.add("written_off", written_off)
    f.add("paid", paid)
    if f.inputs.setting("contingency").any():
        reserve = f.numbers("reserve", unspent)
        f.add("reserve", lambda t: reserve[0] * paid(t))


def _declare_budgets(f: Formulation, outlay: Series) -> None:
    each, total = f.setting("period_budget"), f.setting("total_budget")

    def charged(t: int) -> Expression:
        return outlay[t] + f.total("reserve", t)

    def charged_in_all(_: int) -> Expression:
        return sum(charged(t) for t in f.horizon)

    if f.has("reserve"):
        f.constrain(PERIOD_BUDGET, FIRM, f.horizon, charged, upper=lambda _: each[0])
    else:
        outlay.upper = lambda _: each[0]
        f.bound(PERIOD_BUDGET, outlay, "upper")
    if np.isfinite(total.values).any():
        f.constrain(TOTAL_BUDGET, FIRM, ONCE, charged_in_all, upper=lambda _: total[0])


def _declare_cash(f: Formulation, operating: Series, outlay: Series, depreciation: Series) -> None:
    tax_rate, credit = f.setting("tax_rate"), f.setting("credit_limit")
    initial = f.setting("initial_cash")
    borrow_rate = f.numbers("borrow_rate", lambda i: paths.period_rate(i, "borrow_rate")[:, None])
    lend_rate = f.numbers("lend_rate", lambda i: paths.period_rate(i, "lend_rate")[:, None])
    cash = f.variable(CASH, FIRM, f.horizon)
    debt = f.variable(DEBT, FIRM, f.horizon, upper=lambda _: credit[0])

    def interest(t: int) -> Expression:
        return borrow_rate[0] * debt[t - 1]

    def tax(t: int) -> Expression:
        return f.total("tax", t)

    def net_flow(t: int) -> Expression:
        return operating[t] - interest(t) - tax(t) - outlay[t]

    def interest_earned(t: int) -> Expression:
        return lend_rate[0] * (1 - tax_rate[0]) * cash[t - 1]

    def unexplained(t: int) -> Expression:
        change = cash[t] - debt[t] - cash[t - 1] + debt[t - 1]
        return change - net_flow(t) - interest_earned(t)

    def brought_in(t: int) -> Expression:
        return initial[0] if t == 0 else 0

    f.constrain(CASH_BALANCE, FIRM, f.horizon, unexplained, brought_in, brought_in)
    f.add("taxable", lambda t: operating[t] - interest(t) - depreciation[t])
    f.add("net_flow", net_flow)
    for rule in (interest, tax, net_flow, interest_earned):
        f.report(rule.__name__, FIRM, f.horizon, rule)

    f.bound(CREDIT_LIMIT, debt, "upper")
    if f.settings.finance.payback_required:
        f.constrain(PAYBACK, FIRM, f.horizon[-1:], debt.__getitem__, upper=0)
    f.prefer_less(debt, f.numbers("debt_is_free", _debt_is_free).__getitem__)


def _debt_is_free(inputs: Inputs) -> Floats:
    """Where borrowing in order to lend may cost nothing."""
    no_spread = inputs.setting("borrow_rate") <= inputs.setting("lend_rate")
    refunded = inputs.setting("tax_rate") == 1
    # The last period's debt bears no interest within the plan.
    last = np.arange(inputs.tree.horizon + 1) == inputs.tree.horizon
    outlasts = last & (not inputs.settings.finance.payback_required)
    return np.where((no_spread | refunded)[:, None] | outlasts, 1.0, 0.0)
