"""What must not change a plan, and what must not make it worse, on random trees."""

import copy
import math
import random

import polars as pl
from planning import near, solve

from .trees import random_case, seeds
from .typed import typed_case

NAMING = {"item", "parent", "component", "substitute", "resource", "from_item", "to_item"}
PER_UNIT = {"price", "unit_cost", "holding_cost", "cost_per_unit", "wage", "hire_cost"}
PER_UNIT |= {"running_cost", "retire_cost", "backorder_cost"}
TOTALS = {"initial_cash", "credit_limit", "period_budget", "total_budget", "opening_loss"}
TOTALS |= {"fixed_cost", "remaining_outlay", "cost"}
QUANTITIES = {"capacity", "initial_inventory", "safety_stock", "in_transit", "min_size", "max_size"}
QUANTITIES |= {"size", "hours_available", "max_hire", "max_retire", "cumulative_output"}


def case_for(seed):
    return random_case(5000 + seed, lumpy=seed % 3 == 1, extended=seed % 2 == 1, min_fill_rate=0)


def tables_of(given):
    return [
        rows
        for rows in given.values()
        if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    ]


def multiplied(given, names, factor):
    given = copy.deepcopy(given)
    for row in [given, *(row for rows in tables_of(given) for row in rows)]:
        for name, value in row.items():
            if value is not None and (row["parameter"] if name == "value" else name) in names:
                row[name] = value * factor
    return given


def firms_builds(plan):
    rows = (
        plan.rows("expansions", is_firm=True).select("resource", "option", "period", "size").rows()
    )
    return {row[:3]: row[3] for row in rows}


@seeds(2)
def test_the_order_of_rows_changes_nothing(seed):
    given = case_for(seed)
    plan = solve(typed_case(given))
    for rows in tables_of(given):
        random.Random(seed).shuffle(rows)
    given["demand"] = dict(reversed(given["demand"].items()))
    shuffled = solve(typed_case(given))
    for table in plan.results:
        first, second = (
            getattr(p, table).drop("solve_seconds", strict=False) for p in (plan, shuffled)
        )
        assert first.equals(second), table


@seeds(2)
def test_names_change_nothing(seed):
    given = case_for(seed)
    plan = solve(typed_case(given))
    old = sorted(
        {row[name] for rows in tables_of(given) for row in rows for name in NAMING & row.keys()}
    )
    new = {name: f"{len(old) - n:03}" for n, name in enumerate(old)}  # sorts the other way round
    for row in (row for rows in tables_of(given) for row in rows):
        row |= {name: new[row[name]] for name in NAMING & row.keys()}
    given["demand"] = {new[item]: path for item, path in given["demand"].items()}
    renamed = solve(typed_case(given))
    assert (renamed.status, renamed["objective_value"]) == (
        plan.status,
        near(plan["objective_value"]),
    )
    builds = {(new[item], *rest): size for (item, *rest), size in firms_builds(plan).items()}
    assert firms_builds(renamed) == near(builds, rel=1e-5)


@seeds(2)
def test_money_or_quantities_a_thousand_times_larger_give_the_same_plan(seed):
    given = case_for(seed)
    plan = solve(typed_case(given))
    in_cents = multiplied(given, PER_UNIT | TOTALS, 1000)
    in_grams = multiplied(given, QUANTITIES | TOTALS, 1000)
    in_grams["demand_scale"] = 1000 * given.get("demand_scale", 1)
    for larger, units in ((in_cents, 1), (in_grams, 1000)):
        scaled = solve(typed_case(larger))
        assert scaled.status == plan.status
        if plan.status == "optimal":
            assert scaled.value == near(1000 * plan.value)
            builds = {build: units * size for build, size in firms_builds(plan).items()}
            assert firms_builds(scaled) == near(builds, rel=1e-5)
            made = plan.production.select(pl.col("made") * units)["made"].to_list()
            assert scaled.production["made"].to_list() == near(made, rel=1e-5, abs=1e-5 * units)


@seeds(2)
def test_relaxing_limits_one_after_another_never_lowers_the_objective(seed):
    given = random_case(6000 + seed, lumpy=seed % 3 == 1)
    case, chosen = typed_case(given), random.Random(seed).choice
    looser = [
        {"min_fill_rate": 0, "demand_scale": 1.2 * given.get("demand_scale", 1)},
        {f"capacity_scale[{chosen(given['items'])['item']}]": 1.3, "capacity_scale": 1.1},
        {f"safety_stock_scale[{row['item']}]": 0.5 for row in given["items"]},
        {f"hours_available_scale[{row['item']}]": 1.25 for row in given["labor"]},
        {f"max_size_scale[{row['resource']}]": 1.4 for row in given["expansions"]},
        {"credit_limit": math.inf, "payback_required": False},
    ]
    overrides, values = {}, []
    for step in [{}, *looser]:
        overrides |= step
        plan = solve(case, overrides)
        without_plan = {"infeasible": -math.inf, "unbounded": math.inf}
        values.append(without_plan.get(plan.status) or plan.value)
    assert values == near(sorted(values))
