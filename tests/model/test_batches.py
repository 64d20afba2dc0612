"""A scenario's results do not depend on what is solved with it or before it."""

import math
import random

import numpy as np
from planning import Plan, make_case, near, solve, solve_grid, solve_together

from capwright.model.batches import reduce_case
from capwright.model.solve import failed_batch

from .claims import assert_duals_hold, assert_same_optimum
from .trees import random_case, seeds
from .typed import typed_case

PUMPS = {
    "items": """item,firm,capacity,price,unit_cost,holding_cost
                pump,true,100,30,8,2; casting,false,270,4,,""",
    "bom": "parent,component,quantity; pump,casting,2",
    "expansions": "resource,option,cost_per_unit,build_time; pump,line,19,1",
    "demand": {"pump": [90, 130, 112, 165]},
    "marr": 0.1,
    "borrow_rate": 0.13,
}
GRID = """
[grid]
tax_rate = [0.2, 0.4]
horizon = [2, 3]
"capacity[casting]" = [150, 500]
[sweep]
holding_cost = [0.5, 9]
build_time = [0]
critical_only = [true]
[scenarios.strict]
min_fill_rate = 1
"capacity[casting]" = 200
"""


def assert_same_results(plan, fresh):
    assert (plan.status, plan.messages) == (fresh.status, fresh.messages)
    for table in ("scenarios", "expansions", "production", "cash_flows", "demand"):
        first, second = (
            getattr(each, table).drop(
                "scenario_id", "solve_seconds", "worst_violation", strict=False
            )
            for each in (plan, fresh)
        )
        for column in first.columns:
            expected = second[column].to_list()
            assert first[column].to_list() == (
                near(expected) if first[column].dtype.is_float() else expected
            )


def test_every_scenario_of_a_grid_equals_a_fresh_solve():
    case = make_case(GRID, **PUMPS)
    plans = solve_grid(case)
    assert [plan.id for plan in plans] == list(range(14))
    assert len({plan.value for plan in plans[1:9]}) == 8 and plans[-1].status == "infeasible"
    for plan, scenario in zip(plans, case.scenarios, strict=True):
        fresh = solve(case, scenario.overrides)
        fresh.scenarios = fresh.scenarios.with_columns(
            scenario_name=plan.scenarios["scenario_name"]
        )
        assert_same_results(plan, fresh)
        stored = dict(plan.scenario_parameters.select("parameter", "value").rows())
        assert stored == scenario.overrides


def test_batches_hold_each_scenario_once_and_one_structure_each():
    grid = """[grid]
        tax_rate = { from = 0, to = 0.5, steps = 700 }
        horizon = [1, 3, 2]
        marr = [0.1, 0.2]"""
    case = make_case(grid, **PUMPS)
    batches = reduce_case(case)
    assert [batch.number for batch in batches] == list(range(len(batches)))
    assert sorted(np.concatenate([batch.scenario_ids for batch in batches])) == list(range(4201))
    for batch in batches:
        horizons = {
            case.scenarios[n].overrides.get("horizon", 3) for n in batch.scenario_ids.tolist()
        }
        assert len(horizons) == 1 and len(batch.scenario_ids) <= 1000
    lost = Plan(failed_batch(case, batches[1], "the worker died"), int(batches[1].scenario_ids[-1]))
    assert (lost.status, lost.messages) == ("failed", ["the worker died"])


def numeric_scenarios(given, dice):
    """Each turns something off, on or unlimited that others in its batch do not."""
    item = dice.choice(given["items"])["item"]
    choices = [
        {},
        {"tax_rate": 0, "marr": 0, "borrow_rate": 0, "lend_rate": 0},
        {"tax_rate": 0.37, "depreciation_years": 0.8, "residual_share": 0.45},
        {"holding_cost": 0, "unit_cost": 0},
        {"demand_scale": 1.9, "total_budget": math.inf},
        {"demand_scale": 0.4, "min_fill_rate": 0.35},
        {"min_fill_rate": 1},
        {f"capacity[{item}]": 15, "price_scale": 1.2},
        {f"capacity_scale[{item}]": 9, "credit_limit": 40, "total_budget": 600},
        {"market_share": 0.33, "contingency": 0.2, "period_budget": 700},
        *({f"max_hire[{row['item']}]": 0} for row in given["labor"][:1]),
        *({f"max_size_scale[{row['resource']}]": 3} for row in given["expansions"][:1]),
    ]
    return dice.sample(choices, 5)


@seeds(2)
def test_a_shuffled_batch_of_a_random_tree_equals_fresh_solves(seed):
    given = random_case(7000 + seed, lumpy=seed % 3 == 1, extended=seed % 2 == 1)
    case, scenarios = typed_case(given), numeric_scenarios(given, random.Random(seed))
    for overrides, plan in zip(scenarios, solve_together(case, scenarios), strict=True):
        fresh = solve(case, overrides)
        assert plan.status == fresh.status != "failed", (overrides, plan.messages, fresh.messages)
        assert plan["objective_value"] == near(fresh["objective_value"], rel=1e-6), overrides


@seeds(2)
def test_the_last_of_a_batch_has_true_duals_and_ranges(seed):
    given = random_case(8000 + seed, extended=seed % 2 == 1)
    case, changes = typed_case(given), {"tax_rate": 0.31, "demand_scale": 1.15, "marr": 0.17}
    last = solve_together(case, [*numeric_scenarios(given, random.Random(seed))[:3], changes])[-1]
    as_written = typed_case(given | changes)
    assert_same_optimum(as_written, last)
    if last.status == "optimal":
        assert_duals_hold(as_written, last)
