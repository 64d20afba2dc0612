"""`capwright explain`: curves worked by hand, and curves held against fresh solves."""

import dataclasses
import random
from itertools import pairwise

import polars as pl
import pytest
from harness import PUMP_WORTH, write_pump_case
from planning import known_case, make_case, near, solve, solve_together

from capwright.model.explain import trace
from capwright.model.limits import find_limit
from capwright.schemas.scenarios import Scenario

FEW_CASTINGS = "item,firm,capacity,price\npump,true,100,30\ncasting,false,330,4\n"
LUMPY = "resource,option,cost_per_unit,min_size,max_size,max_count\npump,line,15,20,40,1\n"
NO_STOCK = ("--set", "holding_cost=50")


def slopes(curve):
    return [piece["slope"] for piece in curve["pieces"]]


def worth_at(pieces, value):
    """None where there is no plan."""
    for piece in pieces:
        if piece.start <= value <= piece.end:
            return piece.worth_at_start + piece.slope * (value - piece.start)
    return None


def test_a_budget_by_hand(capwright, pump):
    words = ("explain", pump, "total_budget", "--from", 0, "--to", 2000, *NO_STOCK)
    words += ("--set", "total_budget=900")
    curve = capwright(*words, "--json").json
    # For 15, each of the first 30 units earns 22 in 2028 and 2029; the next 30 in 2029 alone.
    assert curve["breakpoints"] == near([450, 900])
    assert slopes(curve) == near([(7 / 1.1 + 22 / 1.21) / 15, 7 / 1.21 / 15, 0])
    assert (curve["rhs"], curve["worth"]) == (900, near(PUMP_WORTH))
    assert curve["pieces"][0]["worth_at_start"] == near(2200 * (1 + 1 / 1.1 + 1 / 1.21))
    assert not curve["is_conditional"]
    rows = [line.split() for line in capwright(*words).out.splitlines()]
    assert ["450.00", "6,755", "-173.6", "0.3857"] in rows
    assert ["900.00", "6,928", "0", "0", "now"] in rows


def test_a_supplier_that_reduction_leaves_out_still_bends_the_curve(capwright, tmp_path):
    case = write_pump_case(tmp_path, items=FEW_CASTINGS)
    words = ("explain", case, "demand[pump]", "--period", 2029, "--from", 160, "--to", 400)
    curve = capwright(*words, *NO_STOCK, "--json").json
    # 990 castings make 495 pumps, of which 230 go to the first two years. Past that, a pump of
    # 2028 is given up for one of 2029 only if that pays, and it does not.
    assert curve["breakpoints"] == near([265])
    assert slopes(curve) == near([7 / 1.21, 0])


def test_demand_moves_the_floor_and_so_has_an_end(capwright, pump):
    words = ("explain", pump, "demand", "--period", 1, "--from", 50, "--to", 500, *NO_STOCK)
    curve = capwright(*words, "--set", "max_size=0", "--set", "min_fill_rate=0.5", "--json").json
    # Past 200, half of it must be made in 2027: a sale of 22 moves a year, and costs 50 to hold.
    # Only 50 of that year's 100 are free to move.
    assert curve["breakpoints"] == near([100, 200])
    assert slopes(curve) == near([22 / 1.1, 0, 0.5 * (30 / 1.1 - 30 - 50)])
    assert (curve["no_plan_below"], curve["no_plan_above"]) == (None, near(300))


def test_an_infeasible_scenario_shows_where_plans_begin(capwright, pump):
    words = ("explain", pump, "total_budget", "--set", "min_fill_rate=1", "--set", "total_budget=9")
    out = capwright(*words, "--from", 0, "--to", 1000).out
    assert "It is now 9, which leaves no plan." in out
    assert "There is no plan below 450." in out
    assert "No value from 0 to 400" in capwright(*words, "--from", 0, "--to", 400, code=3).out


def test_lumpy_builds_are_held(capwright, tmp_path):
    case = write_pump_case(tmp_path, expansions=LUMPY)
    words = ("explain", case, "max_size[pump,line]", "--from", 0, "--to", 100, *NO_STOCK)
    curve = capwright(*words, "--json").json
    # The one build is in 2028, and is at least 20. Past 30, a unit is paid for a year before use.
    assert (curve["is_conditional"], curve["periods"]) == (True, [1])
    assert (curve["no_plan_below"], curve["breakpoints"]) == (near(20), near([30, 60]))
    assert slopes(curve) == near([7 / 1.1 + 22 / 1.21, 22 / 1.21 - 15 / 1.1, 0])
    assert "conditional" in capwright(*words).out
    assert (
        "no curve"
        in capwright(*words, "--set", "min_fill_rate=1", "--set", "max_size=20", code=3).out
    )


@pytest.mark.parametrize(
    ("name", "limit", "override", "span", "overrides"),
    [
        (
            "cormia-appendix-2",
            "capacity[tire]",
            "capacity[tire]",
            (300, 800),
            {"min_fill_rate": 0.9, "total_budget": 20000},
        ),
        (
            "cormia-appendix-2",
            "total_budget",
            "total_budget",
            (0, 30000),
            {"total_budget": 9000, "objective": "growth"},
        ),
        (
            "cormia-appendix-2",
            "period_budget",
            "period_budget",
            (0, 9000),
            {"period_budget": 10, "objective": "lean_inventory"},
        ),
        ("cormia-appendix-2", "credit_limit", "credit_limit", (0, 4000), {"credit_limit": 500}),
        ("budgets", "total_budget", "total_budget", (0, 3000), {}),
    ],
)
def test_the_curve_agrees_with_fresh_solves(name, limit, override, span, overrides):
    case = known_case(name)
    pieces = trace(find_limit(case, Scenario(0, "", overrides), limit, None, ()), (), *span).pieces
    assert len(pieces) > 1
    assert all(
        one.end == other.start and one.slope > other.slope for one, other in pairwise(pieces)
    )
    draw = random.Random(1989)
    values = [draw.uniform(*span) for _ in range(4)]
    for piece in draw.sample(pieces, min(6, len(pieces))):
        values += [draw.uniform(piece.start, piece.end), piece.end]
    if pieces[0].start > span[0]:
        values += [pieces[0].start - 0.01, pieces[0].start + 0.01]
    plans = solve_together(case, [overrides | {override: value} for value in values])
    expected = [plan["priced_value"] for plan in plans]
    assert [worth_at(pieces, value) for value in values] == near(expected, rel=1e-8)


def test_one_period_of_demand_agrees_with_its_dual_and_with_fresh_solves():
    case, overrides = known_case("cormia-appendix-2"), {"min_fill_rate": 0.97}
    limit = find_limit(case, Scenario(0, "", overrides), "demand[automobile]", 19, ())
    pieces = trace(limit, (), 400, 1200).pieces
    stored = solve(case, overrides).limit("demand", item="automobile", period=19)
    [piece] = [piece for piece in pieces if piece.start < stored["rhs"] < piece.end]
    assert piece.slope == near(stored["dual"])
    assert piece.slope < 0
    for value in (450.0, 820.0, 1150.0):
        quantity = pl.when(period=19).then(value).otherwise("quantity")
        demand = case.tables["demand"].with_columns(quantity=quantity)
        moved = dataclasses.replace(case, tables=case.tables | {"demand": demand})
        assert worth_at(pieces, value) == near(solve(moved, overrides).value, rel=1e-8)


def test_labor_with_commas_in_its_keys():
    case = make_case(
        items=[{"item": '"pump, large"', "firm": "true", "price": 30}],
        demand={'"pump, large"': [100]},
        labor='item,labor_class,hours_per_unit,hours_available,wage; "pump, large",fitter,2,90,4',
    )
    limit = find_limit(case, case.scenarios[0], "labor[pump, large, fitter]", None, ())
    first, second = trace(limit, (), 0, 500).pieces
    assert (first.slope, first.end, second.slope) == (near(11), near(200), 0)


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("capacty[pump]",), 'Did you mean "capacity"?'),
        (("capacity[pmup]",), 'Did you mean "pump"?'),
        (("capacity",), "Choose from capacity[pump], capacity[casting]."),
        (("credit_limit",), "--set"),
        (("capacity[pump]", "--period", "2031"), "Choose from 2027 to 2029."),
        (("capacity[pump]", "--period", "soon"), "such as 2028"),
        (("total_budget", "--set", "total_budget=5", "--period", "0"), "Leave out --period."),
        (("demand", "--from", "-5"), "Start from 0 or more."),
        (("demand", "--from", "200"), "the lower one first"),
        (("demand", "--to", "nan"), "ordinary numbers"),
    ],
)
def test_bad_arguments_name_the_cure(capwright, pump, words, cure):
    assert cure in capwright("explain", pump, "--from", 0, "--to", 100, *words, code=2).err
