"""Demand, the product tree, substitutes and stock, on made-up cases worked by hand."""

import pytest
from planning import binds, make_case, near, solve


def margins(limit):
    return [limit[name] for name in ("slack", "dual", "allowable_increase", "allowable_decrease")]


@binds("demand", "capacity", "earnings")
def test_sales_stop_at_demand_or_at_capacity():
    # A pump earns (30 - 8) * 0.75 = 16.5 after tax. Holding one costs more than that.
    case = make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,100,30,8,25",
        demand={"pump": [90, 130, 70]},
        tax_rate=0.25,
        marr=0.1,
    )
    plan = solve(case)
    assert plan.value == near(16.5 * (90 + 100 / 1.1 + 70 / 1.21))
    assert plan.path("demand", "lost") == near([0, 30, 0])
    assert plan.path("production", "wanted") == near([90, 130, 70])
    assert plan["fill_rate"] == near(260 / 290)
    assert margins(plan.limit("demand", period=0)) == near([0, 16.5, 10, 90])
    assert margins(plan.limit("demand", period=1)) == near([30, 0, None, 30])
    assert margins(plan.limit("demand", period=2)) == near([0, 16.5 / 1.21, 30, 70])
    assert margins(plan.limit("capacity", period=0)) == near([10, 0, None, 10])
    assert margins(plan.limit("capacity", period=1)) == near([0, 15, 30, 100])
    assert plan.limit("demand", period=2)["dual_in_period"] == near(16.5)
    assert str(plan.limit("demand", period=2)["period_start"]) == "2029-01-01"
    assert not plan.duals.filter(constraint_name="demand")["is_degenerate"].any()

    # Stock carried into period 1 costs 25 * 0.75 and frees a pump there, worth 22.5 / 1.1.
    stock = plan.row("variable_ranges", variable_name="stock", period=0)
    loss = (25 + 8) * 0.75 - 22.5 / 1.1
    assert [stock["reduced_cost"], stock["allowable_increase"]] == near([-loss, loss])
    assert stock["allowable_decrease"] is None


@binds("market_share")
def test_the_firm_has_its_share_of_a_market_that_looks_a_lead_time_ahead():
    case = make_case(
        items="item,firm,lead_time,price,market_share; car,false,1,,; tire,true,0,7,0.2",
        bom="parent,component,quantity; car,tire,4",
        demand={"car": [10, 20, 35], "tire": [15, 25]},
    )
    plan = solve(case)
    assert plan.path("production", "sold") == near([0.2 * (80 + 15), 0.2 * (140 + 25)])
    assert plan.value == near(7 * (19 + 33))
    assert plan.path("duals", "dual", constraint_name="demand", item="car") == near([5.6, 5.6])
    assert plan.path("demand", "period", item="car") == [1, 2]


def test_demand_past_the_last_period_given_repeats_it():
    case = make_case(
        items="item,firm,lead_time,price; car,false,1,; wheel,false,1,; tire,true,0,7",
        bom="parent,component,quantity; car,wheel,4; wheel,tire,1",
        demand={"car": [10, 20, 35]},
    )
    assert solve(case).path("production", "sold") == near([140, 140, 140])


@binds("requirement")
@pytest.mark.parametrize("follow", ["production", "demand"])
def test_the_firms_own_parts_are_drawn_in_full_and_not_paid_for(follow):
    # Of 70 spokes, the market takes 20 at 9 each. A wheel turns two into 11, and gets the rest.
    case = make_case(
        items="item,firm,capacity,price,market_share; wheel,true,,11,; spoke,true,70,9,0.5",
        bom="parent,component,quantity; wheel,spoke,2",
        demand={"wheel": [30], "spoke": [40]},
        materials_follow=follow,
    )
    plan = solve(case)
    spoke = plan.row("production", item="spoke")
    assert (spoke["sold"], spoke["used"], spoke["wanted"]) == near((20, 50, 80))
    assert plan.value == near(20 * 9 + 25 * 11)
    assert plan.limit("capacity", item="spoke")["dual"] == near(5.5)


@pytest.mark.parametrize(("follow", "paid"), [("production", [180, 300]), ("demand", [60, 420])])
def test_materials_are_paid_for_when_made_or_when_shipped(follow, paid):
    case = make_case(
        items="item,firm,capacity,price,holding_cost; pump,true,50,30,1; casting,false,,3,",
        bom="parent,component,quantity; pump,casting,2",
        demand={"pump": [10, 70]},
        materials_follow=follow,
    )
    assert solve(case).path("cash_flows", "material_cost") == near(paid)


def test_a_customer_does_not_pile_up_stock_to_buy_more():
    case = make_case(
        items="item,firm,capacity,price; car,false,500,; tire,true,900,7",
        bom="parent,component,quantity; car,tire,4",
        demand={"car": [10, 20]},
    )
    assert solve(case, exact=False).value == near(7 * 4 * 30)


@binds("balance")
def test_units_arrive_a_lead_time_after_they_are_started():
    case = make_case(
        items="""item,firm,lead_time,initial_inventory,price,unit_cost,holding_cost
                 pump,true,2,12,30,8,1""",
        schedules="item,parameter,period,value; pump,in_transit,1,25",
        demand={"pump": [20, 40, 55, 65]},
    )
    plan = solve(case)
    assert plan.path("production", "sold") == near([12, 25, 55, 65])
    assert plan.path("production", "made") == near([55, 65, 0, 0])
    assert plan.value == near(30 * 157 - 8 * 120)
    assert plan.path("duals", "dual", constraint_name="balance") == near([30, 30, 8, 8])


def test_a_suppliers_pipeline_runs_at_what_its_capacity_and_hours_allow():
    # 90 hours make 45 castings. In period 1 the schedules give what arrives; later, 50 can.
    case = make_case(
        items="""item,firm,lead_time,capacity,price,holding_cost
                 pump,true,0,,30,40; casting,false,2,50,4,""",
        bom="parent,component,quantity; pump,casting,1",
        labor="item,labor_class,hours_per_unit,hours_available,hours_growth; casting,any,2,90,0.2",
        schedules="item,parameter,period,value; casting,in_transit,1,17",
        demand={"pump": [100, 100, 100, 100]},
        marr=0.1,
    )
    assert solve(case).path("production", "sold") == near([45, 17, 45, 50])


@binds("safety_stock")
def test_stock_is_scrapped_down_to_its_safety_level():
    case = make_case(
        items="""item,firm,initial_inventory,safety_stock,price,unit_cost,holding_cost
                 pump,true,90,6,30,2,5""",
        schedules="item,parameter,period,value; pump,safety_stock,2,11",
        demand={"pump": [20, 40, 55]},
    )
    plan = solve(case)
    assert plan.path("production", "scrapped") == near([64, 0, 0])
    assert plan.path("production", "stock") == near([6, 6, 11])
    assert plan.value == near(30 * 115 - 2 * 100 - 5 * 23)
    # A unit more is held at 5. It saves making one later, or at the end has to be made.
    assert plan.path("duals", "dual", constraint_name="safety_stock") == near([-3, -5, -7])


def test_a_minimum_fill_rate_forces_sales_at_a_loss():
    case = make_case(
        items="item,firm,price,unit_cost,holding_cost; pump,true,30,34,1",
        demand={"pump": [50, 80]},
        min_fill_rate=0.6,
        initial_cash=400,
    )
    plan = solve(case)
    assert plan.path("demand", "served") == near([30, 48])
    assert plan.value == near(-4 * 78)
    assert plan.path("duals", "dual", constraint_name="demand") == near([-2.4, -2.4])


def test_schedules_replace_prices_and_costs_in_their_period_alone():
    case = make_case(
        items="item,firm,price,unit_cost,holding_cost; pump,true,30,8,9; casting,false,3,,",
        bom="parent,component,quantity; pump,casting,2",
        schedules="""item,parameter,period,value
                     pump,price,0,33; pump,unit_cost,2,10; casting,price,1,4""",
        demand={"pump": [10, 20, 40]},
    )
    assert solve(case).path("cash_flows", "net_flow") == near([10 * 19, 20 * 14, 40 * 14])
    assert solve(case, price_scale=2).path("cash_flows", "revenue") == near([660, 1200, 2400])


SWAPPED = {
    "items": """item,firm,capacity,price
                tire,true,,50; steel,false,60,4; nylon,false,,5; rayon,false,,7""",
    "bom": "parent,component,quantity; tire,steel,2",
    "demand": {"tire": [100]},
}
SUBSTITUTIONS = "parent,component,substitute,ratio,max_share"


@binds("substitute_share")
def test_a_substitute_goes_into_its_share_of_the_parent():
    # Steel does for 30 tires, which are 60% of 50. A tire with nylon costs 2 * 1.5 * 5 = 15.
    plan = solve(make_case(**SWAPPED, substitutions=f"{SUBSTITUTIONS}; tire,steel,nylon,1.5,0.4"))
    swap = plan.row("substitutions")
    assert (swap["swapped"], swap["substitute_used"]) == near((20, 60))
    assert plan.value == near(30 * 42 + 20 * 35)
    assert plan.limit("substitute_share")["dual"] == near(35 / 0.6)


@binds("substitute_total")
def test_substitutes_together_replace_a_component_once():
    # A tire takes 8 of steel, 3 of nylon or 5.6 of rayon.
    rows = f"{SUBSTITUTIONS}; tire,steel,nylon,0.3,0.7; tire,steel,rayon,0.4,0.6"
    plan = solve(make_case(**SWAPPED, substitutions=rows))
    assert dict(plan.substitutions.select("substitute", "swapped").rows()) == near(
        {"nylon": 70, "rayon": 30}
    )
    assert plan.value == near(70 * 47 + 30 * 44.4)


def test_a_share_of_everything_is_not_worth_raising():
    plan = solve(make_case(**SWAPPED, substitutions=f"{SUBSTITUTIONS}; tire,steel,nylon,0.3,1"))
    assert plan.value == near(100 * 47)
    assert plan.rows("bottlenecks", constraint_name="substitute_share").is_empty()


def test_a_scheduled_price_holds_for_every_swap_of_a_part():
    # At 9, steel makes both substitutes worth their shares: a tire takes 18, 15 or 16.8.
    rows = f"{SUBSTITUTIONS}; tire,steel,nylon,1.5,0.45; tire,steel,rayon,1.2,0.35"
    schedules = "item,parameter,period,value; steel,price,0,9"
    plan = solve(make_case(**SWAPPED, substitutions=rows, schedules=schedules))
    assert plan.value == near(100 * 50 - 20 * 18 - 45 * 15 - 35 * 16.8)


def test_among_equal_plans_the_one_that_serves_the_most_units_wins():
    """A pump earns the same in a boiler, which takes three, as in a heater, which takes one."""
    for boiler, heater in (("a", "b"), ("b", "a")):
        case = make_case(
            items=f"item,firm,capacity,price; pump,true,12,7; {boiler},,,; {heater},,,",
            bom=f"parent,component,quantity; {boiler},pump,3; {heater},pump,1",
            demand={boiler: [4], heater: [6]},
        )
        assert solve(case)["fill_rate"] == near((6 + 2) / 10)
