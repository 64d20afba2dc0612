"""Audits the cash flows, and that they add up to the objective."""

import numpy as np

from ..arrays import Floats
from .facts import Facts
from .flows import Flows
from .limits import Builds, Hours
from .reading import Stored
from .verdict import Verdict, size_of
from .write_offs import Books


def check_money(
    facts: Facts, stored: Stored, verdict: Verdict, flows: Flows, builds: Builds, hours: Hours
) -> None:
    rows, last = stored.cash_flows, facts.tree.horizon
    inside, now = facts.time <= last, slice(last, last + 1)
    cash, debt = rows["cash"], rows["debt"]
    tax_rate, books = facts.setting("tax_rate"), Books(facts, builds)
    costs = _costs(facts, stored, flows, hours)
    revenue = _of_firm(facts, stored, "sold", facts.path("price", facts.firm))
    interest = _before(debt) * facts.setting("borrow_rate") / facts.per_year
    operating = revenue - sum(costs.values())
    tax = tax_rate * (operating - interest - books.depreciation)
    net_flow = (operating - interest - tax - books.outlay) * inside
    earned = _before(cash) * facts.setting("lend_rate") / facts.per_year * (1 - tax_rate)
    expected = {
        "revenue": revenue,
        **costs,
        "depreciation": books.depreciation,
        "interest": interest,
        "tax": tax,
        "outlay": books.outlay,
        "net_flow": net_flow,
        "interest_earned": earned,
    }
    initial = facts.setting("initial_cash")
    scale = size_of(revenue, operating, books.outlay, interest, earned)
    for name, amount in expected.items():
        verdict.equal(name, None, rows[name], amount * inside, scale)

    scale = size_of(scale, cash, debt, initial)
    opening = _before(cash - debt) + initial * (facts.time == 0)
    verdict.equal("cash", None, cash - debt, (opening + net_flow + earned) * inside, scale)
    verdict.at_most("negative", None, -np.minimum(cash, debt), 0, scale)
    verdict.at_most("credit_limit", None, debt, facts.setting("credit_limit"), scale)
    verdict.at_most("period_budget", None, books.outlay, facts.setting("period_budget"))
    total_outlay = _total(books.outlay)
    verdict.at_most("total_budget", None, total_outlay, facts.setting("total_budget"))
    if facts.settings.finance.payback_required:
        verdict.at_most("payback_required", None, debt * (facts.time == last), 0, scale)

    discount = np.power(1 + facts.setting("marr") / facts.per_year, -facts.time) * inside
    verdict.equal("discount_factor", None, rows["discount_factor"], discount)
    residual = facts.setting("residual_share") * books.closing_value
    totals = {
        "residual": residual,
        "total_outlay": total_outlay,
        "present_worth": _total(discount * net_flow) + discount[:, :, now] * residual,
        "terminal_worth": (discount * (cash - debt + residual))[:, :, now],
    }
    objective = facts.settings.plan.objective
    by_objective = {"growth": _total(revenue), "terminal_worth": totals["terminal_worth"]}
    totals["objective_value"] = by_objective.get(objective, totals["present_worth"])
    for name, amount in totals.items():
        verdict.equal(name, None, stored.scenario[name][:, :, :1], amount, scale)


def _costs(facts: Facts, stored: Stored, flows: Flows, hours: Hours) -> dict[str, Floats]:
    bought = np.flatnonzero(~facts.tree.is_firm & flows.used.any(axis=(1, 2)))
    materials = flows.used[bought] * facts.path("price", bought)
    return {
        "material_cost": materials.sum(axis=0, keepdims=True),
        "production_cost": _of_firm(facts, stored, "made", facts.path("unit_cost", facts.firm)),
        "holding_cost": _of_firm(facts, stored, "stock", facts.path("holding_cost", facts.firm)),
        "labor_cost": hours.wages[None],
        "overhead_cost": hours.overhead[None],
        "hiring_cost": hours.hiring[None],
    }


def _of_firm(facts: Facts, stored: Stored, column: str, each: Floats) -> Floats:
    units = stored.production[column][stored.production.rows.searchsorted(facts.firm)]
    money: Floats = (units * each).sum(axis=0, keepdims=True)
    return money


def _before(path: Floats) -> Floats:
    return np.concatenate([0 * path[:, :, :1], path[:, :, :-1]], axis=2)


def _total(path: Floats) -> Floats:
    total: Floats = path.sum(axis=2, keepdims=True)
    return total
