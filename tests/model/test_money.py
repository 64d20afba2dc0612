"""Money and the four objectives, on made-up cases worked by hand."""

import pytest
from planning import binds, make_case, near, solve


def plant(demand=(0, 40, 40, 40), build_time=1, **settings):
    """No capacity yet. A unit of it costs 25, and each pump made on it earns 22."""
    return make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,0,30,8,40",
        expansions=f"resource,option,cost_per_unit,build_time; pump,line,25,{build_time}",
        demand={"pump": list(demand)},
        **settings,
    )


def built(plan):
    return sum(plan.builds.values())


BOOKS = {
    "tax_rate": 0.25,
    "borrow_rate": 0.12,
    "lend_rate": 0.04,
    "marr": 0.1,
    "initial_cash": 100,
    "depreciation_years": 4,
    "depreciable_share": 0.8,
    "residual_share": 0.3,
}


@binds("cash", "write_off", "book_value")
@pytest.mark.parametrize("objective", ["present_worth", "terminal_worth"])
def test_every_line_of_the_books(objective):
    # 1,000 is paid in period 0 and ready in 1, so 200 is written off in 2 and in 3.
    plan = solve(plant(**BOOKS), objective=objective)
    debt = [900, 900 - 579, 0, 0]
    flows = [-1000, (880 - 108) * 0.75, (880 - 38.52) * 0.75 + 50, 880 * 0.75 + 50]
    cash = [0, 0, 360.11, 360.11 * 1.03 + 710]
    expected = {
        "revenue": [0, 1200, 1200, 1200],
        "production_cost": [0, 320, 320, 320],
        "interest": [0, 108, 38.52, 0],
        "depreciation": [0, 0, 200, 200],
        "tax": [0, 193, 160.37, 170],
        "net_flow": flows,
        "interest_earned": [0, 0, 0, 360.11 * 0.03],
        "debt": debt,
        "cash": cash,
        "discount_factor": [1, 1 / 1.1, 1 / 1.21, 1 / 1.331],
    }
    for column, path in expected.items():
        assert plan.path("cash_flows", column) == near(path), column
    assert plan["residual"] == near(180)
    worth = {
        "present_worth": sum(flow / 1.1**t for t, flow in enumerate(flows)) + 180 / 1.331,
        "terminal_worth": (cash[3] + 180) / 1.331,
    }
    assert {name: plan[name] for name in worth} == near(worth)
    assert (plan.value, plan["duals_price"]) == (near(worth[objective]), objective)
    # A unit more in period 0 saves 0.09 of interest after tax, then 0.09 * 1.09, then earns 0.03.
    saved = {"present_worth": 0.09 / 1.1 + 0.0981 / 1.21, "terminal_worth": 1.09**2 * 1.03 / 1.331}
    assert plan.limit("cash", period=0)["dual"] == near(saved[objective])


@pytest.mark.parametrize(
    ("settings", "written_off"),
    [
        ({"depreciation_years": 1.25}, [0, 0, 800, 200]),
        ({"depreciation_years": 0.5, "period": "quarter"}, [0, 0, 500, 500]),
        ({"depreciation_schedule": [0.6, 0.3, 0.1]}, [0, 0, 600, 300]),
    ],
)
def test_ways_to_write_off(settings, written_off):
    assert solve(plant(**settings)).path("cash_flows", "depreciation") == near(written_off)


def test_a_loss_is_refunded():
    plan = solve(plant(tax_rate=0.25, depreciation_schedule=[0.95]))
    assert plan.path("cash_flows", "tax") == near([0, 220, 0.25 * (880 - 950), 220])


@binds("credit_limit")
def test_credit_limits_the_first_build():
    # 500 buys 20 units, which earn 440 for the next period's 17.6 more.
    plan = solve(plant(credit_limit=400, initial_cash=100))
    assert plan.path("expansions", "size") == near([20, 17.6])
    assert plan.path("cash_flows", "debt")[:2] == near([400, 400])
    assert plan.value == near(20 * 41 + 17.6 * 19)
    assert plan.limit("credit_limit", period=1)["dual"] == near(19 / 25)


@binds("payback_required")
def test_debt_must_be_paid_back_by_the_horizon():
    # A unit leaves 3 unpaid and 0.6 * 25 = 15 on the books, so only the 45 in hand can be lost.
    case = plant([0, 40], initial_cash=45, residual_share=0.6)
    plan = solve(case)
    assert (built(plan), plan.value) == near((15, 180))
    assert plan.limit("payback_required", period=1)["dual"] == near(4)
    assert solve(case, payback_required=False, total_budget=1000).value == near(40 * 12)


@binds("period_budget")
def test_a_budget_for_each_period():
    plan = solve(plant(period_budget=300))
    assert plan.path("expansions", "size") == near([12, 12])
    duals = plan.path("duals", "dual", constraint_name="period_budget")
    assert duals == near([41 / 25, 19 / 25, 0, 0])


@binds("total_budget")
def test_a_budget_for_the_whole_plan_is_not_discounted():
    plan = solve(plant(total_budget=700, marr=0.1))
    limit = plan.limit("total_budget", period=None)
    assert built(plan) == near(28)
    assert limit["dual"] == near(22 * (1 / 1.1 + 1 / 1.21 + 1 / 1.331) / 25 - 1)
    assert limit["allowable_increase"] == near(300)


@pytest.mark.parametrize(
    "objective", ["present_worth", "terminal_worth", "growth", "lean_inventory"]
)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"borrow_rate": 0.07, "lend_rate": 0.07, "credit_limit": 5000},
        {"borrow_rate": 0.12, "lend_rate": 0.04, "payback_required": False, "credit_limit": 5000},
    ],
    ids=["no interest", "equal rates", "no payback"],
)
def test_no_plan_borrows_and_lends_at_once(objective, settings):
    plan = solve(plant(), settings, objective=objective)
    money = plan.cash_flows.select("cash", "debt")
    assert money["debt"][0] > 900
    assert money.min_horizontal().to_list() == [0, 0, 0, 0]


def test_borrowing_to_lend_happens_where_it_pays():
    case = plant(
        [0, 0], borrow_rate=0.03, lend_rate=0.08, credit_limit=500, objective="terminal_worth"
    )
    assert solve(case).value == near(500 * 0.05)


def test_growth_takes_revenue_first_and_then_the_best_worth():
    # The line loses 3 a unit. Of two ways to the same revenue it still is the cheaper.
    case = make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,10,30,8,40",
        expansions="resource,option,cost_per_unit; pump,line,25; pump,plant,27",
        demand={"pump": [40]},
        marr=0.1,
    )
    assert solve(case).builds == {}
    plan = solve(case, objective="growth")
    assert plan.builds == near({("pump", "line", 0): 30})
    assert (plan.value, plan["present_worth"]) == near((1200, 880 - 750))
    assert (plan["duals_price"], plan.limit("demand")["dual"]) == ("revenue", near(30))


@pytest.mark.parametrize(("tolerance", "stock"), [(0, 30), (0.05, 30 - 0.05 * 4010 / 19), (0.5, 0)])
def test_lean_inventory_gives_up_no_more_than_its_tolerance(tolerance, stock):
    # The best plan holds 30 pumps for a period, each worth 19, and earns 22 * 160 + 19 * 30 - 80.
    case = make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,100,30,8,3",
        commitments="resource,commitment,size,ready,remaining_outlay; pump,roof,0,0,80",
        demand={"pump": [60, 130]},
        objective="lean_inventory",
    )
    plan = solve(case, worth_tolerance=tolerance)
    assert plan.path("production", "stock") == near([stock, 0], abs=1e-5)
    assert plan.value == near(4010 - 19 * (30 - stock))
    assert (plan["duals_price"], plan["priced_value"]) == ("present_worth", near(4010))
    assert plan.limit("capacity", period=1)["dual"] == near(3)
