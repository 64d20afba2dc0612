"""Which limits are worth relaxing and what lost demand, on made-up cases worked by hand."""

import pytest
from planning import make_case, near, solve

ITEMS = "item,firm,capacity,price,unit_cost,holding_cost,lead_time"


def limits(plan, *columns):
    rows = plan.rows("bottlenecks", kind="limit").sort("rank")
    assert rows["rank"].to_list() == list(range(1, rows.height + 1))
    return rows.select("constraint_name", "item", *columns).rows()


def losses(plan):
    """By the item and period of the demand: the units, the cause, its item and its period."""
    rows = plan.rows("bottlenecks", kind="lost_demand").sort("rank")
    assert rows["lost"].is_sorted(descending=True)
    return {
        (row["demand_item"], row["demand_period"]): (
            round(row["lost"], 6),
            *(row[column] for column in ("constraint_name", "item", "period")),
        )
        for row in rows.iter_rows(named=True)
    }


@pytest.fixture(scope="module")
def surge():
    """A tire earns 30 - 8 - 2 * 3 = 16. Belts suffice for 140 tires, and the line for 150."""
    return make_case(
        items=f"{ITEMS}; car,false,,,,,0; tire,true,150,30,8,40,0; belt,false,280,3,,,0",
        bom="parent,component,quantity; car,tire,4; tire,belt,2",
        schedules="item,parameter,period,value; tire,capacity,2,90",
        demand={"car": [35.5, 20, 30]},
    )


def test_limits_are_ranked_by_the_worth_of_one_percent(surge):
    plan = solve(surge)
    assert limits(plan, "period", "periods_binding", "worth_per_unit", "worth") == [
        ("capacity", "belt", 0, 1, near(8), near(22.4)),
        ("capacity", "tire", 2, 1, near(16), near(14.4)),
        ("demand", "car", 1, 1, near(64), near(12.8)),
    ]
    assert losses(plan) == {
        ("car", 2): (7.5, "capacity", "tire", 2),
        ("car", 0): (0.5, "capacity", "belt", 0),
    }


def test_in_a_surge_the_supplier_fails_first(surge):
    assert losses(solve(surge, demand_scale=2, marr=0.1)) == {
        ("car", 0): (36, "capacity", "belt", 0),
        ("car", 1): (5, "capacity", "belt", 1),
        ("car", 2): (37.5, "capacity", "tire", 2),
    }


def test_demand_that_does_not_pay_is_not_blamed_on_a_limit():
    # Both need the scarce casting. The valve would earn 2 with it; the cap would lose 1.
    case = make_case(
        items=f"""{ITEMS}
                  pump,true,,30,8,,0; valve,true,,9,3,,0; cap,true,,5,2,,0
                  casting,false,70,4,,,0""",
        bom="parent,component,quantity; pump,casting,1; valve,casting,1; cap,casting,1",
        demand={"pump": [100], "valve": [20], "cap": [10]},
    )
    assert losses(solve(case)) == {
        ("pump", 0): (30, "capacity", "casting", 0),
        ("valve", 0): (20, "capacity", "casting", 0),
        ("cap", 0): (10, "unprofitable", None, None),
    }


def test_a_cause_lies_its_lead_times_before_the_loss():
    case = make_case(
        items=f"{ITEMS}; car,false,,,,,1; tire,true,,30,8,40,2",
        bom="parent,component,quantity; car,tire,4",
        labor="item,labor_class,hours_per_unit,hours_available; tire,skilled,0.5,60",
        demand={"car": [9, 11, 13, 45]},
        horizon=2,
    )
    plan = solve(case)
    assert losses(plan) == {
        ("car", 1): (11, "lead_time", "tire", 0),
        ("car", 2): (13, "lead_time", "tire", 1),
        ("car", 3): (15, "labor", "tire", 0),
    }
    assert plan.row("bottlenecks", demand_period=3)["labor_class"] == "skilled"


def test_a_budget_is_named_only_for_capacity_that_could_be_built():
    case = make_case(
        items=f"{ITEMS}; pump,true,100,30,8,,0; valve,true,10,9,3,,0",
        expansions="resource,option,cost_per_unit; pump,line,10",
        demand={"pump": [150], "valve": [25]},
        total_budget=200,
    )

    def held_back(plan):
        return dict(
            plan.rows("bottlenecks", kind="lost_demand").select("item", "held_back_by").rows()
        )

    assert held_back(solve(case)) == {"pump": "total_budget", "valve": None}
    assert held_back(solve(case, max_size=5)) == {"pump": "max_size", "valve": None}
    assert held_back(solve(case, cost_per_unit=23)) == {"pump": None, "valve": None}


def test_credit_can_lose_demand_that_pays():
    # 160 of credit starts 20 pumps. Valves would pay too, and caps would not.
    case = make_case(
        items=f"{ITEMS}; pump,true,,30,8,,1; valve,true,,9,7,,1; cap,true,,5,6,,1",
        demand={"pump": [0, 50], "valve": [0, 12], "cap": [0, 4]},
        credit_limit=160,
    )
    assert losses(solve(case)) == {
        ("pump", 1): (30, "credit_limit", None, 0),
        ("valve", 1): (12, "credit_limit", None, 0),
        ("cap", 1): (4, "unprofitable", None, None),
    }


def test_demand_given_up_for_less_stock():
    case = make_case(
        items=f"{ITEMS}; pump,true,100,30,8,3,0",
        demand={"pump": [60, 130]},
        objective="lean_inventory",
        worth_tolerance=0.5,
    )
    assert losses(solve(case)) == {("pump", 1): (30, "lean_inventory", None, None)}


def test_demand_that_must_be_served_at_a_loss_ranks_as_the_fill_rate():
    case = make_case(
        items=f"{ITEMS}; pump,true,,30,8,40,0",
        schedules="item,parameter,period,value; pump,price,1,3",
        demand={"pump": [50, 80]},
        min_fill_rate=0.6,
    )
    assert limits(solve(case), "period", "worth") == [
        ("demand", "pump", 0, near(11)),
        ("min_fill_rate", "pump", 1, near(0.01 * 48 * 5)),
    ]


@pytest.fixture(scope="module")
def shared_line():
    """An hour of the press earns 11 on pumps, and would earn 6 on valves."""
    return make_case(
        items=f"{ITEMS}; pump,true,,30,8,,0; valve,true,,9,3,,0; cap,true,,5,6,,0",
        resources="resource,capacity; press,140",
        routings="item,resource,usage; pump,press,2; valve,press,1; cap,press,3",
        demand={"pump": [100], "valve": [20], "cap": [10]},
    )


@pytest.mark.parametrize("rivals_cover", [False, True])
def test_a_shared_line_loses_demand_or_cedes_it_to_rivals(shared_line, rivals_cover):
    assert losses(solve(shared_line, rivals_cover=rivals_cover)) == {
        ("pump", 0): (30, "shared_capacity", "press", 0),
        ("valve", 0): (20, "shared_capacity", "press", 0),
        ("cap", 0): (10, "unprofitable", None, None),
    }


def test_an_outage_loses_demand(surge):
    outage = {"outage_start[belt]": 1, "outage_length[belt]": 1, "outage_share[belt]": 0.75}
    assert losses(solve(surge, outage))["car", 1] == (20 - 70 / 8, "outage", "belt", 1)


def test_a_scheduled_share_counts_in_its_own_period():
    case = make_case(
        items="item,firm,capacity,price,market_share,holding_cost; pump,true,10,30,0,40",
        schedules="item,parameter,period,value; pump,market_share,1,0.5",
        demand={"pump": [0, 50]},
    )
    assert losses(solve(case)) == {("pump", 1): (30, "capacity", "pump", 1)}


def test_duals_are_flagged_where_a_unit_more_and_a_unit_less_differ():
    # In period 0 a unit less of either limit loses 22, and a unit more of one gains nothing.
    case = make_case(items=f"{ITEMS}; pump,true,100,30,8,40,0", demand={"pump": [100, 130, 70]})
    plan = solve(case)
    for name in ("demand", "capacity"):
        assert plan.path("duals", "is_degenerate", constraint_name=name) == [True, False, False]
