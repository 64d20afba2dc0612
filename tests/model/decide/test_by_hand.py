"""The two-scenario case that `deciding` describes, and variations of it."""

import math

import pytest
from planning import near

from .deciding import HIGH, LOW, low_or_high, pump

STOCHASTIC, MEAN, NOTHING = "stochastic plan", "mean-value plan", "build nothing"
BOARD = "plan,resource,option,period,size; board,pump,line,0,50"


@pytest.fixture(scope="module")
def decided():
    return pump(regret=True, stochastic=True, proposals=BOARD, cvar_tail=0.75)


def test_regrets(decided):
    assert decided.builds("plan 1") == near({("line", 0): 20})
    assert decided.builds("plan 2") == near({("line", 0): 80})
    assert decided.by_scenario("plan 1", "best_worth") == near([2588, 3032])
    assert decided.by_scenario("plan 1", "regret") == near([0, 60 * 7.4])
    assert decided.by_scenario("plan 2", "regret") == near([60 * 7, 0])
    assert decided.by_scenario("board", "regret") == near([30 * 7, 30 * 7.4])
    assert decided.by_scenario(NOTHING, "regret") == near([20 * 7.4, 80 * 7.4])


def test_the_plans_named(decided):
    assert decided.decision["best_expected_plan_id"] == decided.id_of("plan 1")
    assert decided.decision["least_regret_plan_id"] == decided.id_of("board")
    assert decided.plan_scores.filter("is_best_expected")["plan_name"].to_list() == ["plan 1"]
    assert decided.plan_scores.filter("is_least_regret")["plan_name"].to_list() == ["board"]
    large = decided.score("plan 2")
    assert large["expected_worth"] == near(0.6 * 2168 + 0.4 * 3032)
    assert large["cvar"] == near((0.6 * 2168 + 0.15 * 3032) / 0.75)
    assert (large["worst_regret"], large["worst_scenario_id"]) == (near(420), LOW)
    assert (large["worst_worth"], large["expected_regret"]) == (near(2168), near(0.6 * 420))
    assert decided.score(NOTHING)["worst_scenario_id"] == HIGH


def test_gain_return_and_payback(decided):
    def rate(outlay, yearly):
        return 2 / (math.sqrt(1 + 4 * outlay / yearly) - 1) - 1

    assert decided.by_scenario("plan 2", "gain") == near([-272, 592])
    assert decided.by_scenario("plan 2", "rate_of_return") == near([rate(560, 200), rate(560, 800)])
    assert decided.by_scenario("plan 2", "payback_years") == [None, 1]
    large = decided.score("plan 2")
    assert (large["expected_gain"], large["expected_outlay"]) == (near(73.6), near(560))
    assert (large["rate_of_return"], large["payback_years"]) == (near(rate(560, 440)), 2)
    nothing = decided.score(NOTHING)
    assert [nothing[c] for c in ("expected_gain", "rate_of_return", "payback_years")] == [
        0,
        None,
        None,
    ]


def test_the_stochastic_plan_and_both_values(decided):
    # A unit beyond 20 loses 7 in `low`, and gains 7.4 - 0.8 in `high`, where it can be built late.
    assert decided.builds(STOCHASTIC) == near({("line", 0): 20})
    assert decided.by_scenario(STOCHASTIC, "worth") == near([2588, 2588 + 60 * 0.8])
    assert decided.builds(MEAN) == near({("line", 0): 1.2 * 120 - 100})
    assert decided.by_scenario(MEAN, "worth") == near([2588 - 24 * 7, 2440 + 44 * 7.4 + 36 * 0.8])
    expected = {
        "measure": "present_worth",
        "stochastic_status": "optimal",
        "stochastic_worth": near(2607.2),
        "mean_value_worth": near(2569.76),
        "perfect_information_worth": near(2765.6),
        "value_of_stochastic_solution": near(37.44),
        "value_of_perfect_information": near(158.4),
        "note": None,
    }
    assert {name: decided.decision[name] for name in expected} == expected


@pytest.mark.parametrize(("weight", "size"), [(0, 80), (0.26, 80), (0.27, 20), (1, 20)])
def test_cvar_turns_the_plan_at_the_weight_worked_out(weight, size):
    # A unit beyond 20 is expected to gain 0.7 * 6.6 - 0.3 * 7 = 2.52, and loses 7 in the tail.
    decided = pump(low_or_high(0.7), stochastic=True, cvar_weight=weight, cvar_tail=0.2)
    assert decided.builds(STOCHASTIC) == near({("line", 0): size})
    low, high = (2588, 2636) if size == 20 else (2168, 3032)
    foregone = (1 - weight) * (0.3 * (2588 - low) + 0.7 * (3032 - high)) + weight * (2588 - low)
    assert decided.decision["value_of_perfect_information"] == near(foregone)


@pytest.mark.parametrize(("through", "size"), [(0, 20), (1, 80), (9, 80)])
def test_builds_after_commit_through_adapt(through, size):
    # At even chances 7.4 beats the loss of 7, but 6.6 does not.
    decided = pump(low_or_high(0.5), stochastic=True, commit_through=through)
    assert decided.builds(STOCHASTIC) == near({("line", 0): size})
    adapts_from = decided.plans.filter(plan_name=STOCHASTIC)["adapts_from"].item()
    assert adapts_from == {0: 1, 1: 2, 9: None}[through]


def test_a_plan_that_fails_somewhere_is_never_averaged():
    # `high` must serve 0.65 of 150, 165 and 165: 312 units in all, and 300 can be made.
    decided = pump(
        low_or_high(0.1),
        regret=True,
        stochastic=True,
        min_fill_rate=0.65,
        demand={"pump": [100, 110, 110]},
        proposals="plan,resource,option,period,size; thin,pump,line,0,2",
    )
    for name in (NOTHING, "thin"):
        assert decided.by_scenario(name, "status") == ["optimal", "infeasible"]
        score = decided.score(name)
        assert (score["infeasible_scenarios"], score["infeasible_weight"]) == (1, near(0.1))
        assert score["expected_worth"] is score["worst_regret"] is score["cvar"] is None
        assert score["worst_scenario_id"] == HIGH
    assert decided.by_scenario("plan 1", "gain") == [near(74), None]
    assert decided.score("plan 1")["expected_gain"] is None
    assert "Building nothing fails in 1 scenario" in decided.decision["note"]


def test_a_scenario_with_no_plan_is_left_out_and_said_to_be():
    impossible = "[scenarios.rush]\nweight = 0.25\ndemand_scale = 3\nmin_fill_rate = 0.9\n"
    decided = pump(low_or_high() + impossible, regret=True, stochastic=True)
    assert decided.scenario_plans["plan_id"].to_list() == [1, 2, None]
    assert (decided.decision["scenarios_left_out"], decided.decision["weight_left_out"]) == (1, 0.2)
    assert decided.decision["stochastic_worth"] == near(2607.2)
    assert "1 scenario with no plan at all, with a chance of 20.0%" in decided.decision["note"]


def test_no_common_builds_may_hold():
    # `high` needs a build in year 0 that `low` has no budget for.
    toml = low_or_high(high="demand_scale = 1.5\nmin_fill_rate = 0.65\ntotal_budget = 900")
    decided = pump(toml, regret=True, stochastic=True, total_budget=70)
    assert decided.decision["stochastic_status"] == "infeasible"
    assert decided.decision["stochastic_plan_id"] is None
    assert decided.decision["best_expected_plan_id"] is None
    assert decided.by_scenario("plan 2", "status") == ["infeasible", "optimal"]


@pytest.mark.parametrize("limit", ["max_size = 15", "max_size = 0", "min_size = 25\nmax_size = 90"])
def test_a_scenario_s_own_limits_on_size_bind_a_fixed_plan(limit):
    decided = pump(low_or_high(high=limit), regret=True)
    assert decided.by_scenario("plan 1", "status") == ["optimal", "infeasible"]


def test_an_overrun_and_a_late_finish_are_paid_for():
    decided = pump(low_or_high(0.45, "late = 1\noverrun = 0.3"), regret=True, stochastic=True)
    loss = 7 * 1.3 - 6.4
    assert decided.by_scenario("plan 1", "worth") == near([2588, 2440 - 20 * loss])
    # Building now is expected to net 0.55 * 7.4 - 0.45 * 2.7 a unit; waiting, 0.55 * 0.8.
    assert decided.decision["stochastic_worth"] == near(2440 + 20 * (0.55 * 7.4 - 0.45 * loss))


def test_a_build_that_cannot_be_ready_is_dropped_only_if_the_firm_knows_in_time():
    late = "plan,resource,option,period,size; twice,pump,line,0,5; twice,pump,line,1,8"
    known = pump(low_or_high(high="build_time = 2"), proposals=late)
    assert known.by_scenario("twice", "builds_dropped") == [0, 1]
    assert known.by_scenario("twice", "worth") == near([2440 + 37 + 6.4, 2440 - 5 * 0.6])
    blind = pump(low_or_high(high="build_time = 2"), proposals=late, commit_through=1)
    assert blind.by_scenario("twice", "status") == ["optimal", "infeasible"]


def test_regret_spans_horizons_and_says_so():
    decided = pump(low_or_high(high="horizon = 1"), regret=True, proposals=BOARD)
    assert decided.by_scenario("board", "regret") == near([210, 210])
    assert decided.by_scenario("board", "worth") == near([2378, 1800 + 20 - 210])
    assert "horizons differ" in decided.decision["note"]


def test_lumpy_builds():
    # A plant costs 90 besides, so `low` nets 148 - 90 - 70 on the smallest, and does without.
    plant = "resource,option,cost_per_unit,build_time,fixed_cost,min_size,max_size"
    decided = pump(
        low_or_high(0.45),
        expansions=f"{plant}; pump,plant,7,1,90,30,200",
        regret=True,
        stochastic=True,
    )
    assert decided.by_scenario("plan 2", "worth") == near([2078, 2942])
    # At this chance the smallest plant beats both the largest and none.
    assert decided.builds(STOCHASTIC) == near({("plant", 0): 30})
    assert decided.by_scenario(STOCHASTIC, "worth") == near([2440 - 12, 2440 + 30 * 7.4 - 90])


def test_a_supplier_s_builds_are_no_part_of_the_plan_and_stay_free():
    decided = pump(
        items="item,firm,capacity,price,holding_cost; pump,true,100,14,50; casting,false,105,4,0",
        bom="parent,component,quantity; pump,casting,1",
        expansions="resource,option,cost_per_unit,build_time,max_size; "
        "pump,line,7,1,; casting,furnace,3,1,45",
        regret=True,
        proposals=BOARD,
    )
    assert not decided.expansions.filter(resource="casting").is_empty()
    assert decided.plan_builds["resource"].unique().to_list() == ["pump"]
    assert decided.by_scenario("board", "worth") == near([2378, 2810])


def test_under_growth_worth_is_revenue():
    decided = pump(objective="growth", regret=True, stochastic=True)
    assert decided.decision["measure"] == "revenue"
    assert decided.by_scenario("plan 1", "regret") == near([0, 2 * 60 * 14])
    # Capacity costs no revenue, and of the plans with the most the cheapest wins.
    assert decided.builds(STOCHASTIC) == near({("line", 0): 80})
    assert decided.decision["value_of_perfect_information"] == 0
    assert decided.decision["value_of_stochastic_solution"] == near(0.4 * 36 * 14)


def test_under_lean_inventory_regret_is_against_the_best_present_worth():
    # The best plan makes year 1's extra 20 in year 0, for 5 each. Lean builds instead.
    decided = pump(
        "",
        items="item,firm,capacity,price,unit_cost,holding_cost; pump,true,100,14,4,1",
        demand={"pump": [80, 120]},
        objective="lean_inventory",
        worth_tolerance=0.1,
        regret=True,
    )
    best, lean = 1600 + 20 * (11.2 - 5), 1600 + 20 * (8 - 7)
    assert decided.scenarios["objective_value"].to_list() == near([lean])
    assert decided.by_scenario(NOTHING, "worth") == near([best])
    assert decided.by_scenario("plan 1", "regret") == near([20 * 7 - 20 * 1.8])


def test_each_plan_learns_along_its_own_output():
    items = "item,firm,capacity,price,unit_cost,holding_cost,learning_curve,cumulative_output"
    decided = pump(items=f"{items}; pump,true,100,14,4,50,0.8,60", regret=True, stochastic=True)

    def worth(made):
        power, total, result = 1 + math.log2(0.8), 60, 0
        for units, discount in zip(made, (1, 0.8, 0.64), strict=True):
            cost = 4 * 60 * (((total + units) / 60) ** power - (total / 60) ** power) / power
            total, result = total + units, result + discount * (14 * units - cost)
        return result

    assert decided.by_scenario(NOTHING, "worth") == near([worth([100, 100, 100])] * 2)
    assert decided.by_scenario("plan 1", "worth") == near([worth([100, 120, 120]) - 140] * 2)
    assert decided.by_scenario(STOCHASTIC, "worth")[LOW] == near(worth([100, 120, 120]) - 140)
    assert decided.decision["stochastic_status"] == "approximate"
