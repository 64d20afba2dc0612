"""The audit catches a tampered plan, and a scenario that it rejects is solved again."""

import polars as pl
import pyarrow as pa
import pytest
from planning import make_case, near, solve, solve_together

from capwright.model.audit import audit
from capwright.model.inputs import Inputs
from capwright.model.results.plan import PlanTables
from capwright.model.solver.engine import Engine, SolverFailed
from capwright.model.structure import Structure
from capwright.schemas.results import PLAN_TABLES

AUDITED = (
    "expansions",
    "production",
    "demand",
    "labor",
    "labor_transfers",
    "substitutions",
    "cash_flows",
)
TOTALS = (
    "objective_value",
    "present_worth",
    "terminal_worth",
    "residual",
    "total_outlay",
    "fill_rate",
)


@pytest.fixture(scope="module")
def case():
    """Made up so that the plan builds, borrows, hires, lends hours, swaps and loses demand."""
    return make_case(
        items="""item,firm,capacity,price,unit_cost,holding_cost,safety_stock,market_share,overhead_rate
                 car,false,,,,,,,; tire,true,60,70,8,1.5,4,0.5,0.3
                 steel,false,150,3,,,,,; nylon,false,,5,,,,,; rayon,false,,6,,,,,""",
        bom="parent,component,quantity; car,tire,4; tire,steel,2",
        substitutions="""parent,component,substitute,ratio,max_share
                         tire,steel,nylon,1.2,0.15; tire,steel,rayon,1.1,0.35""",
        labor="""item,labor_class,hours_per_unit,hours_available,wage,hire_cost,max_hire
                 tire,skilled,0.5,32,4,2.5,5; tire,unskilled,0.25,90,3,,""",
        labor_substitutions="""from_item,from_class,to_item,to_class,ratio,max_share
                               tire,unskilled,tire,skilled,1.6,0.2""",
        expansions="""resource,option,cost_per_unit,fixed_cost,min_size,max_size
                      tire,line,85,400,20,55""",
        demand={"car": [50, 52, 61, 75]},
        tax_rate=0.25,
        borrow_rate=0.12,
        lend_rate=0.04,
        marr=0.1,
        initial_cash=90,
        residual_share=0.3,
    )


@pytest.fixture(scope="module")
def plan(case):
    return solve(case)


def breaches(case, tables, overrides=None):
    overrides = overrides or {}
    inputs = Inputs(Structure.of(case, overrides), [overrides])
    verdict = audit(inputs, tables, tables["scenarios"]["scenario_id"].to_numpy())
    names = {breach.name for _, breach in verdict.breaches()}
    assert bool(verdict.passed[0]) == (not names) == (verdict.worst[0] <= 1e-6)
    return names


def changed(plan, table, change):
    return plan.results | {table: change(getattr(plan, table)).to_arrow()}


def test_the_plan_passes_in_any_order_of_rows(case, plan):
    assert plan["worst_violation"] < 1e-9
    assert all(getattr(plan, table).height for table in AUDITED)
    reversed_rows = {table: getattr(plan, table).reverse().to_arrow() for table in AUDITED}
    assert breaches(case, plan.results | reversed_rows) == set()


NUMBERS = [
    (table, column.name)
    for table in AUDITED
    for column in PLAN_TABLES[table].columns
    if column.kind == "number" and column.name != "wanted"  # which is no part of the plan
]


@pytest.mark.parametrize(("table", "column"), NUMBERS + [("scenarios", name) for name in TOTALS])
def test_a_change_in_any_stored_number_is_caught(case, plan, table, column):
    for row in {0, getattr(plan, table).height - 1}:
        value = pl.col(column).fill_null(0)
        raised = pl.when(pl.int_range(pl.len()) == row).then(value + 0.5).otherwise(column)
        tampered = changed(
            plan, table, lambda rows, new=raised: rows.with_columns(new.alias(column))
        )
        assert breaches(case, tampered), row


@pytest.mark.parametrize("table", AUDITED)
def test_a_missing_or_repeated_row_is_caught(case, plan, table):
    assert breaches(case, changed(plan, table, lambda rows: rows.head(-1)))
    assert breaches(case, changed(plan, table, lambda rows: pl.concat([rows, rows.head(1)])))


@pytest.mark.parametrize(
    ("breach", "tighter"),
    [
        ("demand", {"demand_scale": 0.9}),
        ("min_fill_rate", {"min_fill_rate": 0.99}),
        ("market_share", {"market_share": 0.45}),
        ("balance", {"initial_inventory": 3}),
        ("safety_stock", {"safety_stock": 4.5}),
        ("capacity", {"capacity": 40}),
        ("supply", {"capacity[steel]": 120}),
        ("supply", {"capacity[car]": 45}),
        ("max_size", {"max_size": 21}),
        ("min_size", {"min_size": 54.9}),
        ("min_count", {"min_count": 3}),
        ("max_count", {"max_count": 0}),
        ("built", {"build_time": 4}),
        ("labor", {"hours_available[tire,skilled]": 29}),
        ("hours_needed", {"hours_per_unit[tire,unskilled]": 0.26}),
        ("labor_share", {"labor_substitutions.max_share": 0.1}),
        ("max_hire", {"max_hire[tire,skilled]": 4}),
        ("substitute_share", {"substitutions.max_share": 0.1}),
        ("credit_limit", {"credit_limit": 1}),
        ("period_budget", {"period_budget": 2000}),
        ("total_budget", {"total_budget": 2050}),
        ("cash", {"initial_cash": 80}),
        ("tax", {"tax_rate": 0.26}),
        ("depreciation", {"depreciation_years": 6}),
        ("present_worth", {"marr": 0.11}),
    ],
)
def test_a_plan_is_caught_breaking_a_tighter_case(case, plan, breach, tighter):
    assert breach in breaches(case, plan.results, tighter)


@pytest.mark.parametrize(
    ("breach", "table", "columns"),
    [
        ("payback_required", "cash_flows", {"debt": 70, "cash": 70}),
        ("negative", "cash_flows", {"debt": -1e5, "cash": -1e5}),
        ("negative", "production", {"scrapped": -2}),
        ("substitute_total", "substitutions", {"swapped": 200}),
        ("swap", "substitutions", {"swapped": -200}),
    ],
)
def test_a_tampered_plan_is_caught_by_name(case, plan, breach, table, columns):
    moved = [pl.col(name) + step for name, step in columns.items()]
    assert breach in breaches(case, changed(plan, table, lambda rows: rows.with_columns(moved)))


TAXES = [{"tax_rate": rate} for rate in (0.2, 0.25, 0.3)]


def tamper(monkeypatch, times):
    """Scenario 1 is given a tire from nowhere, so many times. Returns the batches seen."""
    honest, seen = PlanTables.tables, []

    def tables(self):
        seen.append(self.ids.tolist())
        found = honest(self)
        if sum(1 in ids for ids in seen) <= times:
            rows = found["production"]
            extra = (rows["scenario_id"].to_numpy() == 1) & (rows["period"].to_numpy() == 3)
            stock = pa.array(rows["stock"].to_numpy() + extra)
            found["production"] = rows.set_column(rows.column_names.index("stock"), "stock", stock)
        return found

    monkeypatch.setattr(PlanTables, "tables", tables)
    return seen


def test_a_rejected_plan_is_solved_again_alone(case, plan, monkeypatch):
    seen = tamper(monkeypatch, times=1)
    plans = solve_together(case, TAXES)
    assert seen == [[0, 1, 2], [1]]
    assert [each.status for each in plans] == ["optimal"] * 3
    assert plans[1].value == near(plan.value)
    assert plans[1].path("production", "stock") == near(plan.path("production", "stock"))


def test_a_plan_rejected_twice_is_failed_and_not_stored(case, monkeypatch):
    tamper(monkeypatch, times=2)
    plans = solve_together(case, TAXES)
    assert [each.status for each in plans] == ["optimal", "failed", "optimal"]
    assert plans[1].messages == [
        "the plan failed its audit: tire: stock is off by up to 1, first in 2030"
    ]
    kept = {table for table in PLAN_TABLES if getattr(plans[1], table).height}
    assert kept == {"scenarios", "scenario_parameters", "diagnoses"}
    assert plans[1]["objective_value"] is None


@pytest.mark.parametrize("method", ["solve", "ranges"])
def test_a_solver_that_gives_up_fails_its_scenarios_and_not_the_batch(case, monkeypatch, method):
    def give_up(*_):
        raise SolverFailed("HiGHS ended with: Unknown")

    monkeypatch.setattr(Engine, method, give_up)
    for plan in solve_together(case, TAXES[:2]):
        assert (plan.status, plan.messages) == ("failed", ["HiGHS ended with: Unknown"])


def test_a_part_that_is_wholly_swapped_out_passes():
    """What is left of its need is rounding error, and is no breach however small the need."""
    case = make_case(
        items="""item,firm,capacity,price,unit_cost
                 tire,true,,70,; cord,true,,,9; ore,false,0,1,; nylon,false,,2,; rayon,false,,3,""",
        bom="parent,component,quantity; tire,cord,0.8277; cord,ore,2.452",
        substitutions="""parent,component,substitute,max_share
                         tire,cord,nylon,0.406; tire,cord,rayon,0.7998""",
        demand={"tire": [191.65, 106.4616, 103.97, 112.167, 120.36]},
        materials_follow="demand",
    )
    plan = solve(case)
    assert plan.value == near(634.6086 * (70 - 0.8277 * (0.406 * 2 + 0.594 * 3)))
