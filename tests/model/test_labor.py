"""Labor, on made-up cases worked by hand."""

from planning import binds, make_case, near, solve

POOLS = "item,labor_class,hours_per_unit,hours_available,wage,hours_growth,hire_cost,max_hire"
LENDING = "from_item,from_class,to_item,to_class,ratio,max_share"
PUMP = "item,firm,price,holding_cost,overhead_rate; pump,true,30,40,0.5"


@binds("labor")
def test_hours_limit_production_and_carry_overhead():
    # A pump takes two hours at 3 * 1.5, and so earns 21.
    case = make_case(
        items=PUMP,
        labor=f"{POOLS}; pump,skilled,2,120,3,0.2,,",
        demand={"pump": [100, 50, 100]},
        period="quarter",
    )
    plan = solve(case)
    assert plan.path("labor", "available") == near([120, 126, 132.3])
    assert plan.path("labor", "worked") == near([120, 100, 132.3])
    assert plan.path("cash_flows", "labor_cost") == near([360, 300, 396.9])
    assert plan.path("cash_flows", "overhead_cost") == near([180, 150, 198.45])
    assert plan.path("duals", "dual", constraint_name="labor") == near([10.5, 0, 10.5])
    first = plan.limit("labor", labor_class="skilled", period=0)
    assert (first["allowable_increase"], first["allowable_decrease"]) == near((80, 120))


@binds("max_hire")
def test_hired_hours_stay():
    # An hour earns 10.5 in each period from its hiring on, and costs 13 once.
    case = make_case(
        items=PUMP, labor=f"{POOLS}; pump,skilled,2,120,3,,13,8", demand={"pump": [100] * 3}
    )
    plan = solve(case)
    assert plan.path("labor", "hired") == near([8, 8, 0])
    assert plan.path("labor", "available") == near([128, 136, 136])
    assert plan.value == near(10.5 * 400 - 13 * 16)
    assert plan.path("duals", "dual", constraint_name="max_hire") == near([18.5, 8])


@binds("hours_needed", "labor_share")
def test_a_lent_hour_has_the_lenders_wage_and_the_borrowers_overhead():
    # The valve's pool lends 30% of 200 hours, which replace 40 and make 20 more pumps.
    case = make_case(
        items=f"{PUMP}; valve,true,9,40,0.2",
        labor=f"{POOLS}; pump,skilled,2,120,3,,,; valve,unskilled,1,200,4,,,",
        labor_substitutions=f"{LENDING}; valve,unskilled,pump,skilled,1.5,0.3",
        demand={"pump": [100], "valve": [70]},
    )
    plan = solve(case)
    assert plan.row("labor_transfers")["hours"] == near(60)
    assert plan.labor.sort("item").select("worked", "lent", "borrowed").rows() == [
        near((120, 0, 40)),
        near((70, 60, 0)),
    ]
    money = plan.row("cash_flows")
    assert money["labor_cost"] == near(360 + 240 + 280)
    assert money["overhead_cost"] == near(0.5 * 600 + 0.2 * 280)
    assert plan.value == near(30 * 80 + 9 * 70 - 880 - 356)
    assert plan.limit("labor_share")["dual"] == near(30 / 3 - 4 * 1.5)


def test_hired_hours_raise_what_a_pool_may_lend():
    case = make_case(
        items=PUMP,
        labor=f"{POOLS}; pump,skilled,2,120,,,,; pump,trainee,0,40,,,1,24",
        labor_substitutions=f"{LENDING}; pump,trainee,pump,skilled,1,0.25",
        demand={"pump": [100]},
    )
    assert solve(case).value == near(30 * (120 + 0.25 * 64) / 2 - 24)


def test_a_suppliers_hours_limit_the_firm_and_cost_it_nothing():
    case = make_case(
        items=f"{PUMP}; casting,false,4,,; forging,false,,,",
        bom="parent,component,quantity; pump,casting,1",
        labor=f"{POOLS}; casting,skilled,2,90,7,,5,6; forging,skilled,1,50,8,,,",
        labor_substitutions=f"{LENDING}; forging,skilled,casting,skilled,1.25,0.5",
        demand={"pump": [100]},
    )
    plan = solve(case)
    assert plan.value == near(26 * (90 + 6 + 20) / 2)
    assert plan.limit("labor", item="casting")["dual"] == near(13)
