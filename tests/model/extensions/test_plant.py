"""Shared resources, running costs, retirement and the market, worked by hand."""

from planning import binds, make_case, near, solve


def shared(**more):
    return make_case(
        items="item,firm,price,holding_cost; pump,true,50,99; valve,true,12,99",
        resources="resource,capacity; lathe,100",
        routings="item,resource,usage; pump,lathe,5; valve,lathe,2",
        demand={"pump": [12, 12], "valve": [30, 30]},
        **more,
    )


@binds("shared_capacity")
def test_a_line_goes_to_the_item_that_earns_most_an_hour():
    plan = solve(shared())
    assert plan.path("production", "made", item="valve") == near([20, 20])
    assert plan.path("resources", "load") == near([100, 100])
    assert plan.value == near(2 * (600 + 240))
    limit = plan.limit("shared_capacity", item="lathe", period=1)
    assert [limit[c] for c in ("dual", "allowable_increase", "allowable_decrease")] == near(
        [6, 20, 40]
    )


def test_a_line_is_built_and_committed_as_an_item_is():
    plan = solve(
        shared(
            expansions="resource,option,cost_per_unit; lathe,second,7",
            commitments="resource,commitment,size,ready; lathe,ordered,4,0",
        )
    )
    assert plan.builds == near({("lathe", "second", 0): 16})
    assert plan.path("resources", "capacity") == near([120, 120])
    assert plan.value == near(2 * (600 + 360) - 16 * 7)


def test_a_line_is_an_axis():
    assert solve(shared(), {"capacity[lathe]": 110}).value == near(2 * (600 + 300))
    assert solve(shared(), {"usage[valve]": 1}).value == near(2 * (600 + 360))
    assert solve(shared(), {"resources.running_cost": 3}).value == near(2 * (840 - 300))


def test_a_line_that_is_too_small_is_named():
    plan = solve(shared(min_fill_rate=1))
    short = plan.rows("diagnoses", constraint_name="shared_capacity", item="lathe")
    assert plan.status == "infeasible"
    assert short["amount"].to_list() == near([20, 20])


def shrinking(**more):
    return make_case(
        items="item,firm,capacity,price,holding_cost,running_cost,max_retire,retire_cost,lead_time;"
        "pump,true,100,50,99,4,45,3,0",
        demand={"pump": [100, 30, 30]},
        **more,
    )


@binds("max_retire")
def test_idle_capacity_is_retired_as_fast_as_allowed():
    assert solve(shrinking(), max_retire=0).value == near(160 * 50 - 3 * 400)
    plan = solve(shrinking())
    assert plan.path("retirements", "size") == near([45, 25])
    assert plan.path("production", "capacity") == near([100, 55, 30])
    assert plan.value == near(160 * 50 - 4 * 185 - 3 * 70)
    assert plan.limit("max_retire", item="pump", period=1)["dual"] == near(4)


def test_no_more_is_retired_than_there_is():
    plan = solve(shrinking(), lead_time=1, max_retire=900)
    assert plan.path("production", "capacity") == near([30, 30, 0])


def test_a_share_changes_by_period():
    case = make_case(
        items="item,firm,price,market_share; pump,true,50,0.2",
        schedules="item,parameter,period,value; pump,market_share,1,0.35",
        demand={"pump": [100, 100, 100]},
    )
    plan = solve(case)
    assert (
        plan.path("production", "sold") == plan.path("production", "wanted") == near([20, 35, 20])
    )


def two_parts(**more):
    return make_case(
        items="item,firm,capacity,price,market_share; "
        "boiler,,,,; pump,true,5,50,0.2; valve,true,,7,0.5",
        bom="parent,component,quantity; boiler,pump,1; boiler,valve,2",
        demand={"boiler": [100]},
        **more,
    )


def test_with_rivals_a_shortage_of_one_item_spares_the_other():
    assert solve(two_parts()).value == near(5 * 50 + 25 * 7)
    plan = solve(two_parts(), rivals_cover=True)
    assert plan.value == near(5 * 50 + 100 * 7)
    assert plan.row("production", item="pump")["ceded"] == near(15)
    assert plan["fill_rate"] == near(105 / 120)


@binds("own_fill_rate")
def test_rivals_do_not_meet_the_firms_fill_rate():
    plan = solve(two_parts(rivals_cover=True, min_fill_rate=0.4))
    assert plan.value == near(5 * 50 + 62.5 * 7)
    assert plan.limit("own_fill_rate", item="pump", period=0)["dual"] == near(-7 / 0.2 / 0.4)
