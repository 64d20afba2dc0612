"""Capacity, builds and commitments, on made-up cases worked by hand. A pump earns 22."""

import pytest
from planning import binds, known_case, make_case, near, solve

PUMP = "item,firm,capacity,price,unit_cost,holding_cost; pump,true,100,30,8,40"


def pumps(demand, option, **rest):
    option = {"resource": "pump", "option": "line"} | option
    return make_case(items=PUMP, demand={"pump": demand}, expansions=[option], **rest)


def sizes(plan):
    return {period: size for (_, _, period), size in plan.builds.items()}


@pytest.mark.parametrize(("period", "rate"), [("year", 1.12), ("quarter", 1.03), ("month", 1.01)])
def test_capacity_compounds_by_period_unless_it_is_scheduled(period, rate):
    case = make_case(
        items="item,firm,capacity,capacity_growth,price; pump,true,100,0.12,30",
        schedules="item,parameter,period,value; pump,capacity,1,70",
        demand={"pump": [500] * 4},
        period=period,
    )
    assert solve(case).path("production", "made") == near([100, 70, 100 * rate**2, 100 * rate**3])


@binds("spending")
def test_a_build_is_paid_for_a_build_time_before_it_is_used():
    plan = solve(pumps([120, 120, 130, 145], {"cost_per_unit": 15, "build_time": 2}, marr=0.1))
    assert sizes(plan) == near({0: 30, 1: 15})
    assert plan.path("expansions", "ready_period") == [2, 3]
    assert plan.path("production", "capacity") == near([100, 100, 130, 145])
    assert plan.path("cash_flows", "outlay") == near([450, 225, 0, 0])
    assert plan.value == near(1750 + 1975 / 1.1 + 22 * 130 / 1.1**2 + 22 * 145 / 1.1**3)
    assert (plan["total_outlay"], plan["mip_gap"]) == near((675, 0))


@binds("max_size")
def test_a_small_max_size_makes_builds_start_early():
    plan = solve(pumps([90, 95, 145], {"cost_per_unit": 15, "max_size": 20}, marr=0.1))
    assert sizes(plan) == near({0: 5, 1: 20, 2: 20})
    last = plan.limit("max_size", option="line", period=2)
    assert (last["dual"], last["allowable_increase"]) == near((15 - 15 / 1.21, 5))
    assert not last["is_conditional"]


@binds("min_size")
def test_a_build_is_as_large_as_its_minimum_or_does_not_happen():
    case = pumps([100, 130], {"cost_per_unit": 10, "min_size": 50, "max_size": 80}, marr=0.1)
    plan = solve(case)
    assert sizes(plan) == near({1: 50})
    assert plan.value == near(2200 + (22 * 130 - 500) / 1.1)
    assert plan.limit("min_size")["dual"] == near(-10 / 1.1)
    assert plan.duals["is_conditional"].all() and plan.variable_ranges["is_conditional"].all()
    assert solve(case, min_size=67).builds == {}  # 670 for 660


def test_a_fixed_cost_joins_two_builds_into_one():
    # Putting off 20 units for a year saves 200 - 200 / 1.1 = 18.18, and costs a second fixed cost.
    case = pumps([130, 150], {"cost_per_unit": 10, "fixed_cost": 21, "max_size": 80}, marr=0.1)
    plan = solve(case)
    assert sizes(plan) == near({0: 50})
    assert plan.row("expansions")["outlay"] == near(521)
    assert sizes(solve(case, fixed_cost=19)) == near({0: 30, 1: 20})


@binds("max_count")
def test_at_most_so_many_builds():
    option = {"cost_per_unit": 10, "max_size": 25, "max_count": 2}
    plan = solve(pumps([125, 150, 175], option, marr=0.1))
    assert sizes(plan) == near({0: 25, 1: 25})


@binds("min_count")
def test_a_build_that_must_happen_comes_last_and_smallest():
    option = {"cost_per_unit": 10, "min_size": 7, "max_size": 25, "fixed_cost": 33, "min_count": 1}
    plan = solve(pumps([60, 70, 80], option | {"build_time": 1}, marr=0.1))
    assert sizes(plan) == near({1: 7})
    assert plan.value == near(22 * (60 + 70 / 1.1 + 80 / 1.21) - 103 / 1.1)


def test_the_cheaper_of_two_options_is_used_up_first():
    case = make_case(
        items=PUMP,
        demand={"pump": [160]},
        expansions="""resource,option,cost_per_unit,fixed_cost,max_size
                      pump,refit,6,,15; pump,plant,9,120,90""",
    )
    plan = solve(case)
    assert plan.builds == near({("pump", "refit", 0): 15, ("pump", "plant", 0): 45})
    assert plan.value == near(22 * 160 - 90 - 405 - 120)


@pytest.mark.parametrize("exact", [True, False])
def test_a_suppliers_build_is_free_and_no_larger_than_needed(exact):
    case = make_case(
        items="item,firm,capacity,price,holding_cost; pump,true,,30,40; casting,false,50,4,",
        bom="parent,component,quantity; pump,casting,1",
        expansions="resource,option,cost_per_unit,build_time; casting,foundry,900,1",
        demand={"pump": [80, 75]},
        exact=exact,
    )
    plan = solve(case)
    assert plan.value == near(26 * (50 + 75))
    build = plan.row("expansions")
    assert (build["size"], build["outlay"], build["is_firm"]) == (near(25), 0, False)


@pytest.mark.parametrize(
    "option",
    [{}, {"max_size": 60, "max_count": 3}, {"max_size": 60, "min_size": 30}],
    ids=["continuous", "counted", "lumpy"],
)
def test_no_build_is_idle_even_if_it_is_free(option):
    case = pumps([80, 90, 130, 95], {"cost_per_unit": 0} | option)
    assert list(solve(case).builds.values()) == near([30])
    assert solve(case, demand_scale=0.7).builds == {}


def test_a_search_that_stops_early_is_feasible_and_says_how_far_off_it_may_be():
    """No machine gets anywhere in this limit, so the search keeps the plan it started from."""
    plan = solve(known_case("lumpy"), time_limit=1e-9)
    assert plan.status == "feasible"
    assert plan["mip_gap"] > 0.0001
    assert plan.value <= 26509.35 <= plan.value * (1 + plan["mip_gap"])


COMMITTED = {
    "items": PUMP,
    "demand": {"pump": [150] * 4},
    "tax_rate": 0.25,
    "depreciation_years": 4,
}
COMMITMENTS = "resource,commitment,size,ready,remaining_outlay,due,cost"


def test_a_commitment_adds_capacity_when_ready_and_is_paid_when_due():
    case = make_case(
        **COMMITTED, commitments=f"{COMMITMENTS}; pump,hall,30,1,200,0,600", residual_share=0.5
    )
    plan = solve(case)
    assert plan.path("production", "capacity") == near([100, 130, 130, 130])
    assert plan.path("cash_flows", "outlay") == near([200, 0, 0, 0])
    assert plan.path("cash_flows", "depreciation") == near([0, 0, 150, 150])
    assert plan.value == near(16.5 * 490 - 200 + 0.25 * 300 + 0.5 * 300)
    assert (plan.builds, plan["total_outlay"]) == ({}, near(200))


def test_a_commitment_of_the_past_is_paid_and_partly_written_off():
    case = make_case(
        **COMMITTED, commitments=f"{COMMITMENTS}; pump,hall,30,-3,200,,", residual_share=0.5
    )
    plan = solve(case)
    assert plan.path("cash_flows", "depreciation") == near([50, 50, 0, 0])
    assert plan.value == near(16.5 * 520 + 0.25 * 100)
    assert (plan["total_outlay"], plan["residual"]) == near((0, 0))


def test_a_commitment_takes_its_part_of_the_budget():
    commitments = f"{COMMITMENTS}; pump,hall,30,0,200,,"
    case = pumps([150], {"cost_per_unit": 10}, commitments=commitments, total_budget=270)
    assert sizes(solve(case)) == near({0: 7})
