"""The two examples from the thesis do what their comments and the manual say."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from harness import store_run
from planning import CASES, near, solve, solve_grid

from capwright.examples import example_folders
from capwright.sources.case import load_case

DOCS = Path(__file__).parents[2] / "docs"


def example(name):
    return load_case(example_folders()[name])


def test_cormia_gives_the_printed_run_and_figure_5_4():
    case = example("cormia-1989")
    base, *grid, figure = solve_grid(case)
    printed = json.loads((CASES / "cormia-appendix-2" / "expected.json").read_text())
    assert base.value == pytest.approx(printed["objective_value"], abs=0.5)
    assert [period for _, _, period in base.builds] == [0, 2, 4, 5]
    sizes = {period: size for (_, _, period), size in figure.builds.items()}
    assert sizes == pytest.approx({0: 28.80, 2: 14.19, 4: 10.80, 5: 20.76, 9: 5.73}, abs=0.02)
    assert [plan.status for plan in grid] == ["optimal"] * 24


def test_cormia_builds_nothing_with_a_true_write_off():
    plan = solve(example("cormia-1989"), depreciation_schedule=[1 / 12] * 12)
    assert (plan.status, plan.builds) == ("optimal", {})


def test_tire_maker_has_the_thesis_prices_and_both_ways_to_build():
    case = example("tire-maker")
    plan = solve(case)
    assert case.warnings == ()
    assert {option for _, option, _ in plan.builds} == {"modernize", "new_line"}
    assert plan.labor["labor_class"].n_unique() == 4
    # Table 5.3 times Table 5.7.
    materials = 2.23 + 0.83 + 1.21 + 0.90 + 4.23 + 3.12 + 2.90 + 2 * (4.61 + 1.96 + 1.00 + 1.10)
    made = plan.path("production", "made", item="tire")
    assert plan.path("cash_flows", "material_cost") == near([materials * each for each in made])
    assert plan.cash_flows["depreciation"].sum() <= plan["total_outlay"]


def test_each_axis_of_tire_maker_moves_the_plan():
    case = example("tire-maker")
    plans = solve_grid(case)
    assert {plan.status for plan in plans} == {"optimal"}

    def ordered_so_far(plan):
        sizes = np.zeros((2, 40))
        for (_, option, period), size in plan.builds.items():
            sizes[int(option == "new_line"), period] = size
        return sizes.cumsum(axis=1)

    base = {"tax_rate": 0.3, "borrow_rate": 0.09, "horizon": 39, "holding_cost": 3}
    for change in ({"tax_rate": 0.4}, {"borrow_rate": 0.12}, {"horizon": 19}, {"holding_cost": 8}):
        [moved] = [
            plan
            for plan in plans
            if (base | change).items() <= case.scenarios[plan.id].overrides.items()
        ]
        assert np.abs(ordered_so_far(moved) - ordered_so_far(plans[0])).max() > 10, change


def test_the_manuals_queries_find_rows(capwright, warehouse):
    store_run(example_folders()["tire-maker"], warehouse)
    manual = (DOCS / "warehouse.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(.*?)```", manual, re.DOTALL)
    assert queries
    for query in queries:
        assert capwright("query", query, "--format", "json").json, query
