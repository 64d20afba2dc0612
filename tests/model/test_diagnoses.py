"""Why a scenario has no plan, on made-up cases worked by hand and on random trees."""

import math

import pytest
from planning import make_case, near, solve, solve_together

from .claims import KEYS
from .reference import Reference
from .trees import random_case, seeds
from .typed import typed_case


def remedies(plan):
    assert plan.status == "infeasible"
    assert plan["objective_value"] is None and plan.production.is_empty() and plan.duals.is_empty()
    assert set(plan.diagnoses["kind"]) == {"infeasible"}
    groups = plan.diagnoses.sort("remedy", "period").partition_by("remedy")
    return [group["message"].to_list() for group in groups]


@pytest.fixture(scope="module")
def tires():
    """Demand can be met, with nothing to spare in the first two quarters together."""
    return make_case(
        items="item,firm,capacity,price; car,false,,; tire,true,200,30; belt,false,900,4",
        bom="parent,component,quantity; car,tire,4; tire,belt,2",
        labor="item,labor_class,hours_per_unit,hours_available; tire,skilled,0.5,400",
        expansions="resource,option,cost_per_unit,max_size; tire,line,50,0",
        demand={"car": [45, 55, 20]},
        period="quarter",
        min_fill_rate=1,
    )


def test_each_kind_of_limit_that_could_give_is_a_remedy(tires):
    assert remedies(solve(tires, {"demand[car,1]": 65.25})) == [
        ["tire: capacity is 41 short in 2027Q2"],
        ["car: 10.25 of the demand that must be served cannot be in 2027Q2"],
    ]


def test_a_supplier_that_was_left_out_is_named(tires):
    plan = solve(tires, {"capacity[belt]": 350})
    assert remedies(plan)[0] == [
        "belt: capacity is 50 short in 2027Q1",
        "belt: capacity is 50 short in 2027Q2",
    ]
    row = plan.row("diagnoses", constraint_name="capacity", period=1)
    assert (row["item"], row["amount"], str(row["period_start"])) == (
        "belt",
        near(50),
        "2027-04-01",
    )


def test_hours_that_are_short(tires):
    assert remedies(solve(tires, hours_available=97, capacity=250))[0] == [
        "tire: skilled labor is 6 hours short in 2027Q2"
    ]


def test_a_budget_that_is_short(tires):
    # 10 more units of capacity, for two quarters, make up for 190 against 400 in all.
    plan = solve(tires, capacity=190, max_size=99, total_budget=380)
    assert ["total budget is 120 short"] in remedies(plan)


def test_limits_that_must_give_together():
    case = make_case(
        items="item,firm,capacity,price,safety_stock; pump,true,0,30,6",
        commitments="resource,commitment,size,ready,remaining_outlay; pump,hall,2,0,90",
        demand={"pump": [0]},
        period_budget=70,
        initial_cash=500,
    )
    assert [sorted(each) for each in remedies(solve(case))] == [
        ["period budget is 20 short in 2027", "pump: capacity is 4 short in 2027"]
    ]


def test_debt_that_cannot_be_paid_back_and_builds_that_cannot_happen():
    case = make_case(
        items="item,firm,capacity,price; pump,true,100,30",
        expansions="""resource,option,cost_per_unit,min_size,max_size,min_count
                      pump,line,10,45,60,0""",
        demand={"pump": [4, 6]},
    )
    assert remedies(solve(case, min_count=1)) == [
        ["debt of 150 cannot be paid back in 2028"],
        ["pump: line min count must be 1 lower"],
    ]
    assert remedies(solve(case, min_count=5, initial_cash=9000)) == [
        ["pump: line min count must be 3 lower"]
    ]


def test_the_rest_of_a_batch_goes_on(tires):
    plans = solve_together(tires, [{"demand_scale": scale} for scale in (0.5, 1.2, 0.9, 3, 1)])
    assert [plan.status for plan in plans] == ["optimal", "infeasible"] * 2 + ["optimal"]
    assert [plan.value for plan in plans[::2]] == near(
        [22 * 480 * scale for scale in (0.5, 0.9, 1)]
    )
    assert remedies(plans[1])[0] == [
        "tire: capacity is 16 short in 2027Q1",
        "tire: capacity is 64 short in 2027Q2",
    ]


@pytest.mark.parametrize("objective", ["present_worth", "growth", "lean_inventory"])
def test_an_unbounded_scenario_names_what_is_unlimited(objective):
    # A write-off of twice the outlay, at 60% tax, returns more than the outlay.
    case = make_case(
        items="item,firm,capacity,price; pump,true,100,30; casting,false,900,4",
        bom="parent,component,quantity; pump,casting,2",
        expansions="""resource,option,cost_per_unit,max_size
                      pump,line,10,; pump,refit,7,5; casting,oven,3,""",
        demand={"pump": [40, 60, 50]},
        depreciation_schedule=[1, 1],
        objective=objective,
    )
    bounded, endless = solve_together(case, [{"tax_rate": 0.3}, {"tax_rate": 0.6}])
    assert (bounded.status, endless.status) == ("optimal", "unbounded")
    row = endless.row("diagnoses")
    assert (row["kind"], row["item"], row["option"], row["amount"]) == (
        "unbounded",
        "pump",
        "line",
        None,
    )
    assert "Give it a max_size" in row["message"]


def test_borrowing_without_end_is_named(tires):
    plan = solve(tires, lend_rate=0.08, borrow_rate=0.03, objective="terminal_worth")
    assert plan.status == "unbounded"
    assert plan.messages == [
        "nothing limits debt, and borrowing in order to lend pays. Set a credit_limit"
    ]


@seeds(3)
def test_a_remedy_gives_a_plan_and_less_of_it_does_not(seed):
    case = typed_case(random_case(3000 + seed, lumpy=seed % 3 == 2, min_fill_rate=0.97))
    plan, reference = solve(case), Reference(case)
    assert plan.status == ("infeasible" if reference.best() == -math.inf else "optimal")
    for remedy in plan.diagnoses.partition_by("remedy"):
        assert reference.maximum(0 * reference.goal, relief(remedy, 1 + 1e-6)) == 0, remedy
        assert reference.best(relief(remedy, 0.98)) == -math.inf, remedy


def relief(remedy, share):
    floors = ("min_fill_rate", "safety_stock", "min_count")
    return {
        (row["constraint_name"], *(row[column] for column in KEYS)): share
        * row["amount"]
        * (-1 if row["constraint_name"] in floors else 1)
        for row in remedy.iter_rows(named=True)
    }
