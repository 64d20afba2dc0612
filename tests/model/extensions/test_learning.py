"""Learning and ramp-up, worked by hand."""

from math import log2

import pytest
from planning import make_case, near, solve, solve_together

SLOPE = log2(0.8)


def effort(first, last):
    """The area under an 80% curve that is 1 at the 100th unit."""
    return 100 * ((last / 100) ** (SLOPE + 1) - (first / 100) ** (SLOPE + 1)) / (SLOPE + 1)


def learner(**more):
    return make_case(
        items="item,firm,capacity,price,unit_cost,holding_cost,learning_curve,cumulative_output;"
        "pump,true,500,30,11,9,0.8,100",
        demand={"pump": [100, 200]},
        **more,
    )


def test_cost_falls_along_the_curve():
    plan = solve(learner())
    assert plan.value == near(300 * 30 - 11 * effort(100, 400))
    assert solve(learner(), learning_curve=1).value == near(300 * 19)
    assert plan.path("learning", "cumulative_output") == near([200, 400])
    # Each doubling of output takes a fifth off.
    first, second = plan.path("learning", "true_factor")
    assert second / first == near(0.8)
    assert plan["learning_error"] == near(0)


def test_the_curve_follows_what_is_made_and_not_what_is_wanted():
    plan = solve(learner(), capacity=60)
    assert plan.value == near(120 * 30 - 11 * effort(100, 220))
    assert plan["learning_error"] == near(0)


def test_hours_fall_too_and_the_error_that_remains_is_reported():
    labor = "item,labor_class,hours_per_unit,hours_available,wage; pump,fitter,2,130,3"
    plan = solve(learner(labor=labor, marr=0.25))
    made = plan.path("production", "made")
    true_effort = effort(100, 100 + made[0]), effort(100 + made[0], 100 + sum(made))
    assert [2 * each for each in true_effort] == pytest.approx([130, 130], rel=2e-3)
    true_worth = sum(
        (30 * units - (11 + 2 * 3) * each) / 1.25**t
        for t, (units, each) in enumerate(zip(made, true_effort, strict=True))
    )
    assert plan["learning_error"] != 0
    assert plan.value - plan["learning_error"] == near(true_worth)


def test_a_scenario_learns_the_same_alone_and_in_a_batch():
    overrides = [{"capacity": 60}, {"learning_curve": 1}, {"learning_curve": 0.7, "capacity": 140}]
    together = [plan.value for plan in solve_together(learner(), overrides)]
    assert together == near([solve(learner(), each).value for each in overrides])


def test_new_capacity_ramps_up():
    case = make_case(
        items="item,firm,capacity,price,holding_cost; pump,true,0,10,20",
        demand={"pump": [50] * 5},
        expansions="resource,option,cost_per_unit,max_size,max_count,build_time,ramp_periods;"
        "pump,line,7,30,1,1,2",
    )
    plan = solve(case)
    assert plan.path("production", "capacity") == near([0, 10, 20, 30, 30])
    assert plan.value == near(90 * 10 - 30 * 7)
    assert solve(case, ramp_periods=0).value == near(120 * 10 - 30 * 7)
