"""MACRS, lives, the investment credit and losses carried forward, worked by hand."""

from datetime import date

import pytest
from planning import binds, make_case, near, solve

from capwright.schemas.macrs import MACRS


def investor(periods=7, **more):
    """It builds 10 units for 1,000 in period 0, and they are ready in period 1."""
    return make_case(
        items="item,firm,capacity,price,holding_cost; pump,true,0,300,999",
        demand={"pump": [0] + [10] * (periods - 1)},
        expansions="resource,option,cost_per_unit,build_time; pump,line,100,1",
        tax_rate=0.3,
        **more,
    )


@pytest.mark.parametrize("years", MACRS)
def test_a_table_writes_off_everything(years):
    assert len(MACRS[years]) == years + 1
    assert sum(MACRS[years]) == near(100)
    # Twice the straight-line rate, for half a year.
    assert MACRS[years][0] == pytest.approx(100 / years, abs=0.005)


def test_macrs_starts_in_the_year_of_first_use():
    plan, plain = solve(investor(marr=0.1), macrs=5), solve(investor(marr=0.1))
    written_off = [0, 200, 320, 192, 115.2, 115.2, 57.6]
    assert plan.path("cash_flows", "depreciation") == near(written_off)
    sooner = [new - old for new, old in zip(written_off, [0, 0, *[200] * 5], strict=True)]
    assert plan.value - plain.value == near(sum(0.3 * x / 1.1**t for t, x in enumerate(sooner)))


def test_the_first_years_share_falls_in_what_is_left_of_the_tax_year():
    case = investor(period="quarter", start=date(2027, 4, 1))
    assert solve(case, macrs=5).path("cash_flows", "depreciation") == near([0, 100, 100, *[80] * 4])
    from_october = solve(case, macrs=5, tax_year_start=10)
    assert from_october.path("cash_flows", "depreciation") == near([0, 200, *[80] * 4, 48])


def test_an_option_has_its_own_life():
    plan = solve(investor(depreciation_schedule=[0.9, 0.1]), life=2.5)
    assert plan.path("cash_flows", "depreciation") == near([0, 0, 400, 400, 200, 0, 0])


def test_a_commitment_goes_on_along_its_table():
    case = make_case(
        items="item,firm,capacity; pump,true,1",
        demand={"pump": [0, 0, 0]},
        commitments="resource,commitment,ready,cost,macrs,tax_credit;"
        "pump,old,-2,1000,3,0.5; pump,new,2,200,10,0.1",
    )
    plan = solve(case)
    assert plan.path("cash_flows", "depreciation") == near([148.1, 74.1, 20])
    assert plan.path("cash_flows", "tax_credit") == near([0, 0, 20])


@binds("investment_credit")
def test_the_credit_comes_when_the_build_is_ready():
    plan, plain = solve(investor(marr=0.1), tax_credit=0.25), solve(investor(marr=0.1))
    assert plan.path("cash_flows", "tax_credit") == near([0, 250, 0, 0, 0, 0, 0])
    assert plan.value - plain.value == near(250 / 1.1)


def seasonal(profits, **more):
    """A running cost of 100 a period, and sales that make up each profit."""
    return make_case(
        items="item,firm,capacity,price,running_cost; pump,true,1000,1,0.1",
        demand={"pump": [100 + profit for profit in profits]},
        tax_rate=0.3,
        carry_losses_forward=True,
        **more,
    )


@pytest.mark.parametrize("marr", [0, 0.1])
def test_a_loss_waits_for_a_profit(marr):
    case = seasonal([40, -90, 50, 70, -20], marr=marr, initial_cash=500)
    plan, refunded = solve(case), solve(case, carry_losses_forward=False)
    assert plan.path("cash_flows", "tax") == near([12, 0, 0, 9, 0])
    assert plan.path("cash_flows", "tax_carried") == near([0, 27, 12, 0, 6])
    extra = [0, 27, -15, -12, 6]
    assert refunded.value - plan.value == near(
        sum(x / (1 + marr) ** t for t, x in enumerate(extra))
    )


@binds("carry_forward")
def test_a_loss_recovers_tax_of_the_same_year_only():
    case = seasonal([40, 60, -90, 30, -80, 10], period="quarter", start=date(2027, 10, 1))
    plan = solve(case, opening_loss=10, initial_cash=500)
    assert plan.path("cash_flows", "tax") == near([9, 18, -18, 0, 0, 0])


def test_an_unused_credit_waits_too():
    plan = solve(investor(4, carry_losses_forward=True, depreciable_share=0), tax_credit=0.95)
    assert plan.path("cash_flows", "tax") == near([0, 0, 850, 900])
