"""Groups of scenarios, and where the plan changes, in the case that `deciding` describes."""

from planning import near

from .deciding import pump


def switches(decided, *columns):
    return decided.plan_switches.select(columns).rows()


def test_a_grid():
    # A line pays in year 0 up to a cost of 14.4, and is 120 * demand_scale - 100 in size.
    decided = pump("[grid]\ncost_per_unit = [15, 6, 13]\ndemand_scale = [1.25, 1.26, 1.5]\n")
    assert decided.scenario_plans["plan_id"].to_list() == [4, 2, 2, 2, 1, 1, 3, 1, 1, 3]
    assert decided.plans["scenarios", "builds"].rows() == [(4, 1), (3, 0), (2, 1), (1, 1)]
    assert decided.plans["weight"].to_list() == near([4 / 9, 3 / 9, 2 / 9, 0])
    assert decided.builds("plan 1") == near({("line", 0): 50})
    assert decided.plans["scenario_id", "outlay"].row(0) == (4, near(300))
    columns = ("axis", "from_value", "to_value", "from_scenario_id", "scenario_id", "change")
    assert switches(decided, *columns, "step", "pairs") == [
        *(("cost_per_unit", "13", "15", 7 + n, 1 + n, "options", 2, 3) for n in range(3)),
        ("demand_scale", "1.26", "1.5", 5, 6, "size", 2, 3),
        ("demand_scale", "1.26", "1.5", 8, 9, "size", 2, 3),
    ]
    assert decided.regrets.is_empty() and decided.decisions.is_empty()


def test_sizes_can_be_told_apart_exactly():
    decided = pump("[grid]\ntax_rate = [0, 0.1]\ndemand_scale = [1.25, 1.26]\n", size_tolerance=0)
    assert decided.scenario_plans["plan_id"].to_list() == [3, 1, 2, 1, 2]


def test_a_sweep_has_the_base_in_its_place():
    decided = pump(
        "[sweep]\ndemand_scale = [1.4, 0.8]\nmin_fill_rate = [0.3]\n"
        "rush = [{ demand_scale = 2, min_fill_rate = 0.9 }, { build_time = 0 }]\n"
    )
    assert switches(decided, "axis", "from_value", "to_value", "change", "to_plan_id") == [
        ("demand_scale", "0.8", "1", "options", 1),
        ("demand_scale", "1", "1.4", "size", 2),
        ("rush", "base", "demand_scale=2, min_fill_rate=0.9", "feasibility", None),
        ("rush", "base", "build_time=0", "timing", 4),
    ]


def test_equally_likely_plans_lead_from_small_to_large():
    toml = "[grid]\ndemand_scale = { from = 1.1, to = 1.9, steps = 9 }\n"
    decided = pump(toml, regret=True, leading_plans=3)
    scored = decided.plan_builds.join(decided.plan_scores, on="plan_id", how="semi")
    assert sorted(scored["size"]) == near([20, 44, 80, 116])


def test_a_case_with_nothing_to_build():
    decided = pump(expansions="", regret=True, stochastic=True, near_optimal=0.1)
    assert decided.scenario_plans["plan_id"].to_list() == [1, 1]
    assert decided.plan_scores["expected_worth"].to_list() == near([2440] * 3)
    assert decided.plan_builds.is_empty() and decided.alternatives.is_empty()


def test_a_case_with_no_plan_anywhere():
    decided = pump(demand={"pump": [300]}, min_fill_rate=0.9, stochastic=True, near_optimal=0.1)
    assert decided.scenario_plans["plan_id"].to_list() == [None, None]
    assert decided.plans.is_empty() and decided.regrets.is_empty()
