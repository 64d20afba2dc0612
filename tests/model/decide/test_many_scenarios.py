"""More scenarios than one joint program takes, in the case that `deciding` describes."""

import numpy as np
import pytest
from planning import make_case, near

from capwright.model.decide.jobs import in_process

from .deciding import PUMP, Decided, low_or_high, pump

STOCHASTIC = "stochastic plan"
SAMPLE = """[sample]
count = 90
seed = 11
demand_scale = { distribution = "triangular", min = 0.9, mode = 1.1, max = 1.8 }
"""


def shortfalls(decided):
    """By sampled scenario, what capacity lacks in each of years 1 and 2."""
    scales = [scenario.overrides["demand_scale"] for scenario in list(decided.case.scenarios)[1:]]
    return 120 * np.array(scales) - 100


@pytest.mark.parametrize("cvar_weight", [0, 0.35])
def test_the_optimum_of_all_is_reached_from_a_few(cvar_weight):
    risk = {"cvar_weight": cvar_weight, "cvar_tail": 0.2}
    decided = pump(SAMPLE, stochastic=True, stochastic_scenarios=3, **risk)
    short = shortfalls(decided)
    # Year 0 sells what capacity allows, and a little is too dear to stock.
    without = 10 * np.minimum((short + 100) / 1.2, 100) + 14.4 * 100

    def score(size):
        worth = without - 7 * size + 14.4 * np.minimum(size, short)
        worth += 0.8 * np.maximum(short - size, 0)
        return (1 - cvar_weight) * worth.mean() + cvar_weight * np.sort(worth)[:18].mean()

    assert decided.decision["stochastic_status"] == "optimal"
    assert score(decided.builds(STOCHASTIC)["line", 0]) == near(max(map(score, short)))


@pytest.mark.parametrize(("fixed_cost", "status"), [(0, "optimal"), (3, "sampled")])
def test_a_scenario_outside_the_sample_is_still_served(fixed_cost, status):
    options = "resource,option,cost_per_unit,build_time,fixed_cost,max_size"
    decided = pump(
        SAMPLE.replace("90", "12"),
        expansions=f"{options}; pump,line,7,1,{fixed_cost},400",
        demand={"pump": [0, 120]},
        schedules="item,parameter,period,value; pump,capacity,0,0",
        min_fill_rate=0.95,
        stochastic=True,
        stochastic_scenarios=2,
    )
    least = 0.95 * (shortfalls(decided).max() + 100) - 100
    assert decided.builds(STOCHASTIC) == near({("line", 0): least}, abs=1e-5)
    assert decided.decision["stochastic_status"] == status
    assert decided.score(STOCHASTIC)["infeasible_scenarios"] == 0
    assert decided.decision["value_of_stochastic_solution"] is None
    assert "The mean-value plan fails" in decided.decision["note"]


def test_jobs_that_fail_leave_no_figures():
    case = make_case(low_or_high(), **PUMP, regret=True, stochastic=True, near_optimal=0.03)
    decided = Decided(case, lambda jobs: [{} for _ in jobs])
    assert set(decided.regrets["status"]) == set(decided.alternatives["status"]) == {"failed"}
    assert decided.plan_scores["failed_scenarios", "expected_worth"].rows() == [(2, None)] * 3
    assert decided.decision["stochastic_status"] == "failed"
    assert decided.decision["best_expected_plan_id"] is None


def test_one_failed_batch_is_not_averaged_away():
    case = make_case(low_or_high(high="demand_scale = 1.5\nbuild_time = 0"), **PUMP, regret=True)
    decided = Decided(case, lambda jobs: [*in_process(case)(jobs[:1]), {}])
    assert decided.by_scenario("plan 1", "status") == ["optimal", "failed"]
    score = decided.score("plan 1")
    assert score["expected_worth"] is score["rate_of_return"] is score["worst_regret"] is None
