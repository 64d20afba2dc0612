"""Findings in a planner's words."""

from typing import Any

import numpy as np

from ...schemas.calendar import Calendar
from ...schemas.wording import limit_name, number
from ..audit import Breach
from ..formulation.parts import Subject
from ..solver.elastic import Finding

Record = dict[str, Any]

_SHORT = "{limit} is {amount} short{when}"
_INFEASIBLE = {
    "labor": "{limit} is {amount} hours short{when}",
    "safety_stock": "{item}: stock falls {amount} below safety stock{when}",
    "min_fill_rate": "{item}: {amount} of the demand that must be served cannot be{when}",
    "own_fill_rate": "{item}: {amount} of the orders that the firm must fill cannot be{when}",
    "shared_capacity": "{item}: capacity is {amount} short{when}",
    "outage": "{item}: its outage leaves deliveries {amount} short{when}",
    "payback_required": "debt of {amount} cannot be paid back{when}",
    "min_count": "{limit} must be {amount} lower",
    "max_count": "{limit} must be {amount} higher",
}
_UNLIMITED = {
    "size": "{item}: nothing limits the size of {option}, and every unit built adds worth. "
    "Give it a max_size, set a budget, or check that it is not written off at more than it costs",
    "debt": "nothing limits debt, and borrowing in order to lend pays. Set a credit_limit",
}
_BROKEN = {
    "supply": "{item} runs up to {amount} short{first}",
    "labor": "{limit} is up to {amount} hours short{first}",
    "capacity": "{item}: starts are up to {amount} beyond capacity or too late to arrive{first}",
    "balance": "{item}: stock is off by up to {amount}{first}",
    "market_share": "{item}: sales are up to {amount} off what its market takes{first}",
    "outage": "{item}: its outage leaves deliveries up to {amount} short{first}",
}


def infeasible(calendar: Calendar, scenario_id: int, remedy: int, finding: Finding) -> Record:
    wording = _INFEASIBLE.get(finding.name, _SHORT)
    return _record(calendar, scenario_id, "infeasible", finding, wording) | {"remedy": remedy}


def unbounded(calendar: Calendar, scenario_id: int, finding: Finding) -> Record:
    wording = _UNLIMITED.get(finding.name, "{limit} is unlimited, and every unit adds worth")
    return _record(calendar, scenario_id, "unbounded", finding, wording)


def broken(calendar: Calendar, scenario_id: int, breach: Breach) -> Record:
    wording = _BROKEN.get(breach.name, "{limit} is off by up to {amount}{first}")
    subject = Subject(0, breach.item, breach.labor_class, breach.option)
    finding = Finding(breach.name, subject, breach.period, breach.amount)
    return _record(calendar, scenario_id, "reduction", finding, "in the full model, " + wording)


def unsound(calendar: Calendar, breach: Breach) -> str:
    message: str = broken(calendar, 0, breach)["message"]
    return "the plan failed its audit: " + message.removeprefix("in the full model, ")


def failed(scenario_id: int, reason: str) -> Record:
    return {"scenario_id": scenario_id, "kind": "failed", "message": reason}


def _record(
    calendar: Calendar, scenario_id: int, kind: str, finding: Finding, wording: str
) -> Record:
    subject, period = finding.subject, None if finding.period < 0 else finding.period
    keys = {"item": subject.item, "labor_class": subject.labor_class, "option": subject.option}
    message = wording.format(
        limit=limit_name(finding.name, **keys),
        amount=number(finding.amount),
        when="" if period is None else f" in {calendar.label(period)}",
        first="" if period is None else f", first in {calendar.label(period)}",
        **keys,
    )
    return {
        "scenario_id": scenario_id,
        "kind": kind,
        "constraint_name": finding.name,
        "period": period,
        "amount": finding.amount if np.isfinite(finding.amount) else None,
        "message": message,
        **keys,
    }
