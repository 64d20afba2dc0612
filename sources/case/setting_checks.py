"""Settings against the tables and each other, for the case and for every scenario alike."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from ...schemas.problems import Problem, suggest
from ...schemas.settings import SECTION_OF
from .facts import Facts
from .findings import listed, shown
from .periods_given import first_gaps


@dataclass(frozen=True)
class Fault:
    message: str
    cure: str
    is_warning: bool = False


@dataclass(frozen=True)
class SettingRule:
    names: tuple[str, ...]  # the problem is reported at the first
    check: Callable[..., Fault | None]  # takes the facts, and a value for each name


def lending_is_no_money_pump(
    _: Facts, lend_rate: float, borrow_rate: float, credit_limit: float | None
) -> Fault | None:
    if lend_rate <= borrow_rate or credit_limit not in (None, math.inf):
        return None
    return Fault(
        f"A lend_rate of {lend_rate:g} is above the borrow_rate of {borrow_rate:g} and there is no "
        "credit_limit, so borrowing to lend would gain without end.",
        "Lower lend_rate, raise borrow_rate, or set credit_limit.",
    )


def demand_covers_a_longer_horizon(facts: Facts, horizon: int) -> Fault | None:
    assert facts.settings is not None
    calendar = facts.settings.calendar
    # Gaps within the case's own horizon are reported in the demand's file.
    if horizon <= calendar.horizon or not facts.trusts("demand", "item", "period"):
        return None
    gaps = first_gaps(facts["demand"], calendar, int(horizon))
    if gaps.is_empty():
        return None
    item, gap = gaps["item", "gap"].row(0)
    cure = f"Extend {facts.file('demand')} for {listed(gaps['item'])}, or shorten the horizon."
    return Fault(f"{item} has no demand for {gap}.", cure)


def quantile_is_given(facts: Facts, quantile: float | None, horizon: int) -> Fault | None:
    assert facts.settings is not None
    if quantile is None or not facts.trusts("demand_quantiles", "item", "period", "quantile"):
        return None
    rows = facts["demand_quantiles"]
    if not (rows["quantile"] == quantile).any():
        known = listed((f"{found:g}" for found in rows["quantile"].unique().sort()), most=20)
        cure = f"Use one of {known}." if known else "Add that table, or forecast under [derive]."
        return Fault("The table demand_quantiles does not have this quantile.", cure)
    chosen = rows.with_columns(period=pl.when(quantile=quantile).then("period"))
    gaps = first_gaps(chosen, facts.settings.calendar, int(horizon))
    if gaps.is_empty():
        return None
    item, gap = gaps["item", "gap"].row(0)
    message = f"The table demand_quantiles lacks this quantile of {item} for {gap}."
    return Fault(message, "Give it for every period up to the horizon.")


def labor_classes_exist(facts: Facts, classes: list[str] | None) -> Fault | None:
    known = set(facts["labor"]["labor_class"])
    unknown = [name for name in classes or () if name not in known]
    if not unknown or not facts.trusts("labor", "labor_class"):
        return None
    cure = suggest(unknown[0], known) or f"The classes are: {listed(sorted(known)) or 'none'}."
    return Fault(f"No labor pool is of the class {listed(unknown)}.", cure)


def write_off_is_at_most_the_outlay(_: Facts, shares: list[float] | None) -> Fault | None:
    if (total := math.fsum(shares or ())) <= 1 + 1e-9:
        return None
    message = f"These shares add up to {total:g}, so more is written off than was paid."
    return Fault(message, "Give shares per period, not per year.", is_warning=True)


def reserve_has_a_budget(_: Facts, contingency: float, *budgets: float | None) -> Fault | None:
    if not contingency or any(budget not in (None, math.inf) for budget in budgets):
        return None
    message = "With no budget, a contingency changes nothing."
    return Fault(message, "Set period_budget or total_budget.", is_warning=True)


def opening_loss_is_carried(_: Facts, loss: float, is_carried: bool) -> Fault | None:
    if not loss or is_carried:
        return None
    message = "This is ignored while losses are refunded."
    return Fault(message, "Set carry_losses_forward = true.", is_warning=True)


def real_rate_has_its_inflation(_: Facts, inflation: float, basis: str) -> Fault | None:
    if inflation and basis == "nominal":
        cure = 'Set marr_basis = "real", or use price_inflation and its like to raise prices.'
        return Fault("This is ignored while marr is nominal.", cure, is_warning=True)
    if not inflation and basis == "real":
        message = "With no general_inflation, a real marr is taken as it stands."
        return Fault(message, "Give the inflation that marr leaves out.", is_warning=True)
    return None


SETTING_RULES = [
    SettingRule(("contingency", "period_budget", "total_budget"), reserve_has_a_budget),
    SettingRule(("opening_loss", "carry_losses_forward"), opening_loss_is_carried),
    SettingRule(("general_inflation", "marr_basis"), real_rate_has_its_inflation),
    SettingRule(("lend_rate", "borrow_rate", "credit_limit"), lending_is_no_money_pump),
    SettingRule(("horizon",), demand_covers_a_longer_horizon),
    SettingRule(("demand_quantile", "horizon"), quantile_is_given),
    SettingRule(("labor_classes",), labor_classes_exist),
    SettingRule(("depreciation_schedule",), write_off_is_at_most_the_outlay),
]


def rules_for(facts: Facts) -> list[SettingRule]:
    """The rules whose settings could all be read."""
    rules = SETTING_RULES if facts.settings else []
    return [rule for rule in rules if facts.doubtful_settings.isdisjoint(rule.names)]


def settings_fit_the_tables(facts: Facts) -> Iterator[Problem]:
    for rule in rules_for(facts):
        assert facts.settings is not None
        values: list[Any] = [facts.settings[name] for name in rule.names]
        if fault := rule.check(facts, *values):
            place = f"{SECTION_OF[rule.names[0]]}.{rule.names[0]}"
            file, value = facts.file("settings"), shown(values[0])
            yield Problem(file, fault.message, fault.cure, None, place, value, fault.is_warning)
