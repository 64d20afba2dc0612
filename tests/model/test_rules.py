"""Exact reduction and the eight rules, on one made-up tree worked by hand.

    car -> wheel -> tire -> belt -> wire
      `-> seat

The firm's tire earns 30 - 2 * 3 - 0.5 * 4 - 0.25 * 8 = 20, and 100 are wanted in each of two
years. No limit binds until a test tightens one.
"""

import pytest
from planning import make_case, near, solve, solve_together

from .claims import assert_same_optimum
from .trees import random_case, seeds
from .typed import typed_case

UNHINDERED = 200 * 20
RULES = {
    "compress_vertically": 1,
    "compress_horizontally": True,
    "round_lead_times": 1,
    "labor_classes": ["skilled"],
    "critical_only": True,
    "firm_labor_substitution_only": True,
    "fixed_outside_capacity": True,
    "fixed_outside_labor": True,
}


@pytest.fixture(scope="module")
def tree():
    return make_case(
        items="""item,firm,capacity,price,holding_cost,critical
                 car,false,90,,,true; wheel,false,310,,,true; seat,false,320,,,true
                 tire,true,330,30,40,false; belt,false,740,3,,false; wire,false,1500,,,true""",
        bom="""parent,component,quantity
               car,wheel,4; car,seat,2; wheel,tire,1; tire,belt,2; belt,wire,3""",
        labor="""item,labor_class,hours_per_unit,hours_available,wage,max_hire
                 tire,skilled,0.5,170,4,0; tire,unskilled,0.25,180,8,0
                 belt,skilled,1,790,,0; belt,unskilled,0,60,,0""",
        labor_substitutions="""from_item,from_class,to_item,to_class,ratio
                               belt,unskilled,belt,skilled,2; tire,unskilled,tire,skilled,9""",
        expansions="resource,option,cost_per_unit,max_size; wire,mill,5,0; tire,line,6,0",
        demand={"car": [25, 25]},
    )


def removed(plan, rule):
    row = plan.row("reductions", rule=rule)
    assert row["removed"] == int(row["detail"].split()[0])
    return row["detail"]


def broken(plan):
    assert set(plan.diagnoses["kind"]) <= {"reduction"}
    return [message.removeprefix("in the full model, ") for message in plan.messages]


def test_exact_reduction_keeps_only_what_binds(tree):
    plan = solve(tree, {"capacity[wire]": 480})
    assert plan.value == near(160 * 20)
    assert removed(plan, "exact") == "4 outside items: belt, car, seat, wheel"
    row = plan.row("reductions")
    assert row["rows_after"] < row["rows_before"] and row["columns_after"] < row["columns_before"]
    assert plan.limit("capacity", item="wire", period=0)["dual"] == near(20 / 6)
    assert solve(tree, exact=False).reductions.is_empty()


def test_a_range_that_reduction_cuts_is_flagged(tree):
    # The line could take 330 tires, or 57.5 more cars; seats run out after 20 more.
    tight = {"capacity[seat]": 90, "horizon": 0}
    reduced = solve(tree, tight).limit("demand")
    assert 0 < reduced["allowable_increase"] <= 20 + 1e-7 and reduced["is_range_narrowed"]
    whole = solve(tree, tight, exact=False).limit("demand")
    assert (whole["allowable_increase"], whole["is_range_narrowed"]) == (near(20), False)
    own = solve(tree, capacity=120, horizon=0).limit("demand")
    assert (own["allowable_increase"], own["is_range_narrowed"]) == (near(5), False)


def test_all_detail_stores_every_item_and_limit(tree):
    brief, full = solve(tree), solve(tree, detail="all")
    assert set(brief.production["item"]) == {"tire"}
    assert set(brief.rows("duals", constraint_name="capacity")["item"]) == {"tire"}
    made = {"car": 25, "wheel": 100, "seat": 50, "tire": 100, "belt": 200, "wire": 600}
    for item, units in made.items():
        assert full.path("production", "made", item=item) == near([units, units])
    assert full.limit("capacity", item="wire", period=1)["slack"] == near(900)


@pytest.mark.parametrize(
    ("rule", "tight", "tires", "detail", "breach"),
    [
        (
            "compress_vertically",
            {"capacity[wire]": 480},
            160,
            "3 items: car, seat, wire",
            "wire runs up to 240 short, first in 2027",
        ),
        (
            "compress_horizontally",
            {"capacity[seat]": 35},
            140,
            "1 item: seat",
            "seat runs up to 30 short, first in 2027",
        ),
        (
            "critical_only",
            {"capacity[belt]": 130},
            130,
            "1 item: belt",
            "belt runs up to 140 short, first in 2027",
        ),
        (
            "labor_classes",
            {"hours_available[tire,unskilled]": 15},
            120,
            "2 labor limits: belt unskilled, tire unskilled",
            "tire: unskilled labor is up to 10 hours short, first in 2027",
        ),
    ],
)
def test_a_rule_drops_limits_keeps_costs_and_reports_what_breaks(
    tree, rule, tight, tires, detail, breach
):
    assert solve(tree, tight).value == near(tires * 20)
    loose, hidden = solve_together(tree, [{rule: RULES[rule]}, {rule: RULES[rule]} | tight])
    assert (loose.value, broken(loose)) == (near(UNHINDERED), [])
    assert (hidden.value, broken(hidden)) == (near(UNHINDERED), [breach])
    assert hidden.path("cash_flows", "material_cost") == near([600, 600])
    assert removed(hidden, rule) == detail
    row = hidden.row("reductions", rule=rule)
    assert row["rows_after"] < row["rows_before"]


@pytest.mark.parametrize(
    ("rule", "tight", "tires", "without", "detail"),
    [
        (
            "firm_labor_substitution_only",
            {"hours_available[belt,skilled]": 110},
            140,
            110,
            "1 labor substitution: belt unskilled",
        ),
        (
            "fixed_outside_capacity",
            {"capacity[wire]": 300, "capacity_growth[wire]": 0.2, "max_size[wire]": 60},
            140,
            110,
            "1 build option: wire mill",
        ),
        (
            "fixed_outside_labor",
            {"hours_available[belt,skilled]": 90, "max_hire[belt,skilled]": 20},
            150,
            120,
            "2 outside pools: belt skilled, belt unskilled",
        ),
    ],
)
def test_a_rule_that_takes_choices_away_breaks_nothing(tree, rule, tight, tires, without, detail):
    assert solve(tree, tight).value == near(tires * 20)
    plan = solve(tree, tight | {rule: True})
    assert (plan.value, broken(plan)) == (near(without * 20), [])
    assert removed(plan, rule) == detail
    row = plan.row("reductions", rule=rule)
    assert row["columns_after"] < row["columns_before"]


def test_the_firm_keeps_its_own_choices_under_every_rule(tree):
    # Each year it builds 7 and hires 3 hours. Unskilled hours would cost more than a tire earns.
    tight = {"capacity": 80, "max_size": 7, "hours_available[tire,skilled]": 41, "max_hire": 3}
    plan = solve(tree, RULES | tight)
    assert plan.value == near(20 * (87 + 94) - 6 * 14)
    steps = plan.reductions.sort("step")
    assert steps["rule"].to_list() == [*RULES, "exact"]
    for size in ("rows", "columns"):
        assert steps[f"{size}_before"][1:].to_list() == steps[f"{size}_after"][:-1].to_list()


def test_short_lead_times_are_rounded_to_zero(tree):
    slow = {"lead_time[tire]": 1, "lead_time[wire]": 2}
    assert solve(tree, slow).value == near(100 * 20)
    plan = solve(tree, slow, round_lead_times=1)
    assert plan.value == near(UNHINDERED)
    assert removed(plan, "round_lead_times") == "1 lead time: tire"
    assert "tire: stock is off by up to 100, first in 2027" in broken(plan)


def test_a_delay_is_not_a_lead_time_to_round(tree):
    plan = solve(tree, {"lead_time[tire]": 1, "delay[tire]": 1}, round_lead_times=1)
    assert plan.value == near(100 * 20)


@seeds(3)
def test_a_plan_that_breaks_nothing_is_a_plan_of_the_full_model(seed):
    case = typed_case(random_case(4000 + seed, lumpy=seed % 3 == 2))
    full = solve(case)
    assert_same_optimum(case, full)
    rules = list(RULES.items())
    for chosen in (rules[seed % 8 :][:1], rules[seed % 2 :: 2]):
        plan = solve(case, dict(chosen))
        assert plan.status != "failed", plan.messages
        if plan.status == "optimal" and not plan.messages:
            assert plan.value <= full.value + 1e-6 * abs(full.value)
