"""Yield, outages, delays and backorders, worked by hand."""

import pytest
from planning import binds, make_case, near, solve


def supplied(**more):
    return make_case(
        items="item,firm,capacity,price,holding_cost,lead_time; pump,true,14,50,3,0; seal,,40,4,,1",
        bom="parent,component,quantity; pump,seal,2",
        demand={"pump": [10, 10, 10, 10]},
        **more,
    )


@pytest.fixture(params=[True, False], ids=["reduced", "whole"])
def case(request):
    return supplied(exact=request.param)


def test_a_poor_yield_costs_money_and_supply(case):
    assert solve(case).value == near(40 * 42)
    assert solve(case, {"yield[pump,seal]": 0.8}).value == near(40 * (50 - 10))
    assert solve(case, {"yield[pump,seal]": 0.4}).value == near(32 * (50 - 20))


def test_a_substitute_does_not_share_the_poor_yield():
    case = make_case(
        items="item,firm,price; pump,true,50; seal,,4; ring,,3",
        bom="parent,component,quantity,yield; pump,seal,2,0.5",
        substitutions="parent,component,substitute,ratio; pump,seal,ring,1.5",
        demand={"pump": [10]},
    )
    assert solve(case).value == near(10 * (50 - 2 * 1.5 * 3))


@binds("outage")
def test_the_firm_builds_stock_ahead_of_an_outage(case):
    plan = solve(case, {"outage_start[seal]": 2, "outage_length[seal]": 1})
    assert plan.path("production", "made") == near([14, 14, 0, 10])
    assert plan.value == near(38 * 42 - 3 * (4 + 8))
    assert plan.limit("outage", item="seal", period=2)["dual"] == near(42 / 2)


def test_a_partial_outage_leaves_part_of_the_capacity(case):
    outage = {"outage_length[seal]": 2, "outage_share[seal]": 0.7}
    assert solve(case, outage).path("production", "made") == near([6, 6, 10, 10])


@pytest.mark.parametrize("capacity", [40, float("inf")])
def test_a_delay_holds_up_what_is_in_transit_too(case, capacity):
    plan = solve(case, {"delay[seal]": 2, "capacity[seal]": capacity})
    assert plan.path("production", "made") == near([0, 0, 10, 10])


def waiter(**more):
    return make_case(
        items="item,firm,capacity,price,max_wait,backorder_cost; pump,true,10,50,1,6",
        demand={"pump": [35, 0, 0, 0]},
        **more,
    )


@binds("max_wait")
def test_orders_wait_no_longer_than_allowed():
    values = [solve(waiter(), max_wait=wait).value for wait in (0, 1, 2, 3)]
    assert values == near([500, 1000 - 60, 1500 - 180, 1750 - 6 * (25 + 15 + 5)])
    plan = solve(waiter(), max_wait=2)
    assert plan.path("backorders", "waiting") == near([20, 10])
    assert plan.path("cash_flows", "revenue") == near([500, 500, 500, 0])
    # A unit that waited one more period could be made in period 3.
    assert plan.limit("max_wait", item="pump", period=2)["dual"] == near(50 - 3 * 6)


def test_an_order_that_waits_keeps_its_price():
    plan = solve(waiter(schedules="item,parameter,period,value; pump,price,1,80"))
    assert plan.path("cash_flows", "revenue") == near([500, 500, 0, 0])


@binds("delivery")
def test_a_delivery_is_not_taken_back():
    """Stock that is dear to hold in period 1 could otherwise be parked with the customer."""
    case = make_case(
        items="item,firm,capacity,price,holding_cost,max_wait; pump,true,10,50,9,3",
        schedules="item,parameter,period,value; pump,capacity,1,0; pump,safety_stock,1,4;"
        "pump,holding_cost,0,12",
        demand={"pump": [10, 0, 0, 0]},
    )
    plan = solve(case)
    assert plan.path("production", "stock")[:2] == near([4, 4])
    assert plan.value == near(500 - 4 * 12 - 4 * 9)


@pytest.mark.parametrize("exact", [True, False])
def test_the_customers_orders_can_wait_at_their_own_level(exact):
    case = make_case(
        items="item,firm,capacity,price,market_share,max_wait,backorder_cost;"
        "boiler,,,,,1,7; pump,true,10,50,0.25,,; valve,,70,,,,",
        bom="parent,component,quantity; boiler,pump,2; boiler,valve,3",
        demand={"boiler": [50, 0, 0]},
        exact=exact,
    )
    plan = solve(case)
    assert plan.row("backorders")["item"] == "boiler"
    assert plan.value == near(20 * 50 - 20 * 7)
    assert solve(case, {"capacity[valve]": 45}).value == near(15 * 50 - 15 * 7)
