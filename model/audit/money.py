"""Audits the cash flows, and that they add up to the objective."""

import numpy as np

from ..arrays import Floats
from .facts import Facts, before
from .flows import Flows
from .limits import Hours
from .reading import Stored
from .verdict import Verdict, size_of
from .write_offs import Books


def check_money(
    facts: Facts, stored: Stored, verdict: Verdict, trade: dict[str, Floats], books: Books
) -> None:
    rows, last = stored.cash_flows, facts.tree.horizon
    inside, now = facts.time <= last, slice(last, last + 1)
    cash, debt = rows["cash"], rows["debt"]
    tax_rate, revenue = facts.setting("tax_rate"), trade["revenue"]
    interest = before(debt) * facts.setting("borrow_rate") / facts.per_year
    operating = (revenue - sum(cost for name, cost in trade.items() if name != "revenue")) * inside
    due = tax_rate * (operating - interest - books.depreciation) - books.credit
    tax, carried = _settled(facts, due)
    net_flow = (operating - interest - tax - books.outlay) * inside
    earned = before(cash) * facts.setting("lend_rate") / facts.per_year * (1 - tax_rate)
    expected = {
        **trade,
        "depreciation": books.depreciation,
        "interest": interest,
        "tax": tax,
        "tax_credit": books.credit,
        "tax_carried": carried,
        "outlay": books.outlay,
        "reserve": books.reserve,
        "net_flow": net_flow,
        "interest_earned": earned,
    }
    initial = facts.setting("initial_cash")
    scale = size_of(revenue, operating, books.outlay, interest, earned, carried)
    for name, amount in expected.items():
        verdict.equal(name, None, rows[name], amount * inside, scale)

    scale = size_of(scale, cash, debt, initial)
    opening = before(cash - debt) + initial * (facts.time == 0)
    verdict.equal("cash", None, cash - debt, (opening + net_flow + earned) * inside, scale)
    verdict.at_most("negative", None, -np.minimum(cash, debt), 0, scale)
    verdict.at_most("credit_limit", None, debt, facts.setting("credit_limit"), scale)
    charged = books.outlay + books.reserve
    verdict.at_most("period_budget", None, charged, facts.setting("period_budget"))
    verdict.at_most("total_budget", None, _total(charged), facts.setting("total_budget"))
    if facts.settings.finance.payback_required:
        verdict.at_most("payback_required", None, debt * (facts.time == last), 0, scale)

    discount = np.power(1 + facts.setting("marr") / facts.per_year, -facts.time) * inside
    if facts.settings.finance.marr_basis == "real":
        discount = discount / facts.inflated(np.ones((1, 1, 1)), "general")
    verdict.equal("discount_factor", None, rows["discount_factor"], discount)
    residual = facts.setting("residual_share") * books.closing_value
    totals = {
        "residual": residual,
        "total_outlay": _total(books.outlay),
        "present_worth": _total(discount * net_flow) + discount[:, :, now] * residual,
        "terminal_worth": (discount * (cash - debt + residual))[:, :, now],
    }
    objective = facts.settings.plan.objective
    by_objective = {"growth": _total(revenue), "terminal_worth": totals["terminal_worth"]}
    totals["objective_value"] = by_objective.get(objective, totals["present_worth"])
    for name, amount in totals.items():
        verdict.equal(name, None, stored.scenario[name][:, :, :1], amount, scale)


def trading(
    facts: Facts, stored: Stored, flows: Flows, hours: Hours, learnt: Floats
) -> dict[str, Floats]:
    """Revenue, and the costs that follow from what is made."""
    firm, own = facts.firm, facts.tree.is_firm[flows.waits]
    sold, made, stock = (stored.of_firm_items(name) for name in ("sold", "made", "stock"))
    price, waiting = facts.price(firm, "price"), flows.waiting[own]
    # A late delivery earns the price of the period before, however often it has been put off.
    promised = price[firm.searchsorted(flows.waits[own])]
    correction = before(waiting) * (before(promised) - promised)
    bought = np.flatnonzero(~facts.tree.is_firm & flows.used.any(axis=(1, 2)))
    landed = facts.price(bought, "material") * (1 + facts.path("tariff", bought))
    penalty = facts.inflated(facts.column("items", "backorder_cost")[flows.waits], "price")
    by_row = {
        "revenue": np.concatenate([sold * price, correction]),
        "material_cost": flows.used[bought] * landed,
        "production_cost": made * learnt * facts.path("unit_cost", firm, "material"),
        "holding_cost": stock * facts.path("holding_cost", firm, "material"),
        "labor_cost": hours.wages[None],
        "overhead_cost": hours.overhead[None],
        "hiring_cost": hours.hiring[None],
        "backorder_cost": flows.waiting * penalty,
    }
    return {name: money.sum(axis=0, keepdims=True) for name, money in by_row.items()}


def _settled(facts: Facts, due: Floats) -> tuple[Floats, Floats]:
    """The tax paid, and the tax that losses and credits will save later."""
    if not facts.settings.finance.carry_losses_forward:
        return due, 0 * due
    owed = np.cumsum(due, axis=2) - facts.setting("tax_rate") * facts.setting("opening_loss")
    paid, in_past_years = np.zeros_like(owed), np.zeros(owed.shape[:2])
    for t in facts.time.tolist():
        if t and facts.month_of_tax_year(t) <= facts.month_of_tax_year(t - 1):
            in_past_years = paid[:, :, t - 1]
        paid[:, :, t] = np.maximum(in_past_years, owed[:, :, t])
    return paid - before(paid), paid - owed


def _total(path: Floats) -> Floats:
    total: Floats = path.sum(axis=2, keepdims=True)
    return total
