"""Seeded random trees and scenarios: what must hold of any decision."""

import random

import polars as pl
import pytest
from planning import make_case, near, solve

from ..trees import random_case, seeds
from .deciding import Decided

STOCHASTIC = "stochastic plan"
OBJECTIVES = ("present_worth", "terminal_worth", "lean_inventory", "growth")


def random_scenarios(seed, given, count):
    draw, text = random.Random(f"scenarios {seed}"), ""
    firm = next(item["item"] for item in given["items"] if item["firm"])
    for n in range(count):
        text += f"[scenarios.s{n}]\nweight = {draw.uniform(1, 5):.2f}\n"
        text += f"demand_scale = {draw.uniform(0.5, 1.6):.3f}\nmarr = {draw.uniform(0, 0.3):.3f}\n"
        if draw.random() < 0.4:
            text += f'"lead_time[{firm}]" = {draw.randint(0, 1)}\n'
        if draw.random() < 0.4:
            text += f'"price_scale[{firm}]" = {draw.uniform(0.7, 1.3):.3f}\n'
    return text


def short_of_capacity(given):
    """Left alone, half of the random firms would build nothing in any scenario."""
    for item in (item for item in given["items"] if item["firm"]):
        item["capacity"] = 0.3 * (item["capacity"] or 200)
        item["holding_cost"] = 3 * (item["holding_cost"] or 1)
        option = {"option": "cell", "cost_per_unit": 0.3 * item["price"], "build_time": 1}
        given["expansions"].append({"resource": item["item"], **option})
    return given


def random_decision(seed, lumpy=False, count=3, **settings):
    given = random_case(seed, lumpy, regret=True, stochastic=True, commit_through=seed % 3)
    given = short_of_capacity(given) | settings
    toml = random_scenarios(seed, given, count)
    return given, toml, Decided(make_case(toml, **given))


def assert_ordered(decided):
    """Perfect information >= the stochastic plan >= any other, and no plan beats an optimum."""
    if decided.decisions.is_empty():
        assert set(decided.scenarios["status"]) == {"infeasible"}
        return
    regrets, decision = decided.regrets, decided.decision
    assert set(regrets["status"]) <= {"optimal", "infeasible"}
    assert (regrets["regret"].drop_nulls() >= 0).all()
    own = regrets.join(decided.scenarios, on="scenario_id")
    if decided.case.settings.plan.objective != "lean_inventory":
        assert own["best_worth"].to_list() == near(own["objective_value"].to_list(), 1e-6, 1e-5)
        at_home = regrets.join(decided.plans, on=("plan_id", "scenario_id"))
        assert at_home["regret"].to_list() == near([0] * at_home.height, abs=1e-4)
    share = decision["cvar_weight"]
    mix = (1 - share) * pl.col("expected_worth") + share * pl.col("cvar")
    scores = dict(decided.plan_scores.select("plan_name", mix).drop_nulls().rows())
    if decision["stochastic_status"] in ("infeasible", None):
        assert not scores
        return
    noise = 1e-7 * abs(scores[STOCHASTIC]) + 1e-6
    assert scores[STOCHASTIC] >= max(scores.values()) - noise
    assert decision["perfect_information_worth"] >= decision["stochastic_worth"] - noise
    assert decision["value_of_perfect_information"] >= 0
    assert (decision["value_of_stochastic_solution"] or 0) >= 0


def as_commitments(given, builds):
    """The same case with the builds already decided, which the audited solve then prices."""
    firm = {item["item"] for item in given["items"] if item["firm"]}
    options = {(row["resource"], row["option"]): row for row in given["expansions"]}
    committed = []
    for n, build in enumerate(builds.rows(named=True)):
        option = options[build["resource"], build["option"]]
        cost = option["cost_per_unit"] * build["size"] + (option.get("fixed_cost") or 0)
        committed.append(
            {
                "resource": build["resource"],
                "commitment": f"build {n}",
                "size": build["size"],
                "ready": build["period"] + option["build_time"],
                "due": build["period"],
                # A plan can spend a budget to the last digit, which text must not round up.
                "remaining_outlay": cost * (1 - 1e-12),
            }
        )
    outside = [row for row in given["expansions"] if row["resource"] not in firm]
    return given | {"expansions": outside, "commitments": given["commitments"] + committed}


@seeds(4)
def test_continuous_builds(seed):
    risk = {"cvar_weight": (0, 0.4, 1)[seed % 3], "cvar_tail": 0.35}
    assert_ordered(random_decision(seed, objective=OBJECTIVES[seed % 4], **risk)[2])


@seeds(2)
def test_lumpy_builds(seed):
    assert_ordered(random_decision(1000 + seed, lumpy=True, count=2)[2])


@seeds(2)
def test_a_fixed_plan_is_worth_what_the_same_commitments_are(seed):
    given, _, decided = random_decision(2000 + seed, stochastic=False, leading_plans=1, count=2)
    for plan_id in decided.plan_scores["plan_id"]:
        builds = decided.plan_builds.filter(plan_id=plan_id)
        case = make_case(**as_commitments(given, builds), exact=False)
        for row in decided.regrets.filter(plan_id=plan_id).rows(named=True):
            plan = solve(case, decided.case.scenarios[row["scenario_id"]].overrides)
            assert row["status"] == plan.status
            if plan.status == "optimal":
                assert row["worth"] == near(plan.value, 1e-6, 1e-5)


@seeds(2)
def test_a_sample_is_carried_on_to_the_optimum_of_all_scenarios(seed):
    risk = {"cvar_weight": 0.3 * (seed % 2), "cvar_tail": 0.45, "regret": False, "count": 5}
    whole = random_decision(3000 + seed, exact=False, **risk)[2]
    cut = random_decision(3000 + seed, stochastic_scenarios=2, **risk)[2]
    assert_ordered(cut)
    for column in ("stochastic_status", "value_of_perfect_information"):
        assert cut.decisions[column].to_list() == pytest.approx(
            whole.decisions[column].to_list(), abs=1e-3
        )


@seeds(1)
def test_alternatives_are_the_same_with_and_without_reduction(seed):
    given = short_of_capacity(random_case(4000 + seed, near_optimal=0.01))
    reduced, whole = (
        Decided(make_case(**given, exact=exact)).alternatives.filter(scope="option")
        for exact in (True, False)
    )
    assert set(reduced["status"]) <= {"optimal"}
    for column in ("smallest", "largest", "least_worth"):
        assert reduced[column].to_list() == near(whole[column].to_list(), 1e-6, 1e-4)
