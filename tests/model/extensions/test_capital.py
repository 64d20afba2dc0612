"""Outlay phases, overruns, late completion and the reserve, worked by hand."""

from planning import make_case, near, solve

PHASES = (
    "resource,option,phase,share,starts_after,duration;"
    "pump,line,planning,0.1,0,1; pump,line,construction,0.6,1,2; pump,line,testing,0.3,3,1"
)


def builder(**more):
    """Only a build that starts at once is worth its cost. It serves periods 3 and 4."""
    return make_case(
        items="item,firm,capacity,price,holding_cost; pump,true,0,40,90",
        demand={"pump": [0, 0, 0, 10, 10]},
        expansions="resource,option,cost_per_unit,build_time; pump,line,25,3",
        **more,
    )


SALES = 400 / 1.1**3 + 400 / 1.1**4


def test_an_outlay_is_spread_over_its_phases():
    plan = solve(builder(outlay_phases=PHASES, marr=0.1))
    assert plan.path("cash_flows", "outlay") == near([25, 75, 75, 75, 0])
    assert plan.row("expansions")["outlay"] == near(250)
    assert plan.value == near(SALES - 25 - 75 / 1.1 - 75 / 1.1**2 - 75 / 1.1**3)
    assert solve(builder(marr=0.1)).value == near(SALES - 250)


def test_a_budget_sees_each_instalment():
    plan = solve(builder(outlay_phases=PHASES, period_budget=30))
    assert plan.builds == near({("pump", "line", 0): 4})


def test_a_scenario_that_builds_faster_has_paid_all_when_it_is_ready():
    plan = solve(builder(outlay_phases=PHASES, marr=0.1), build_time=1)
    assert plan.path("cash_flows", "outlay") == near([0, 0, 25, 225, 0])


def test_a_scenario_can_shift_the_weight_of_a_phase():
    plan = solve(builder(outlay_phases=PHASES, marr=0.1), {"share[pump,line,planning]": 0.35})
    assert plan.path("cash_flows", "outlay") == near([70, 60, 60, 60, 0])


def test_an_overrun_is_paid_and_written_off():
    plan = solve(builder(tax_rate=0.3, depreciation_years=4), overrun=0.2)
    assert plan.path("cash_flows", "depreciation") == near([0, 0, 0, 0, 75])
    assert plan.value == near(0.7 * 800 - 300 + 0.3 * 75)


def test_a_late_build_misses_a_period():
    plan = solve(builder(), late=1)
    assert plan.row("expansions")["ready_period"] == 4
    assert plan.value == near(400 - 250)
    assert solve(builder(), late=2).builds == {}


def test_the_budgets_leave_a_reserve():
    for budget in ("total_budget", "period_budget"):
        plan = solve(builder(contingency=0.25, **{budget: 200}))
        assert plan.builds["pump", "line", 0] == near(200 / 1.25 / 25)
        assert plan.path("cash_flows", "reserve")[0] == near(40)
    plan = solve(builder(contingency=0.25, total_budget=200))
    assert plan.value == near(6.4 * (80 - 25))
    assert plan.limit("total_budget")["dual"] == near((80 - 25) / 25 / 1.25)


def test_an_overrun_uses_up_the_reserve_before_it_shrinks_the_build():
    case = builder(contingency=0.25, total_budget=200)
    within, beyond = solve(case, overrun=0.1), solve(case, overrun=0.6)
    assert within.builds == near({("pump", "line", 0): 6.4})
    assert within.path("cash_flows", "reserve")[0] == near(160 * 0.15)
    assert beyond.builds == near({("pump", "line", 0): 5})
    assert beyond.path("cash_flows", "reserve")[0] == 0
