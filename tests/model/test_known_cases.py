"""The cases with known optima, and what LINDO printed for the thesis."""

import json

import pytest
from planning import CASES, known_case, near, solve

from .reference import Reference

NAMES = sorted(path.name for path in CASES.iterdir() if (path / "expected.json").exists())


def expected(name):
    return json.loads((CASES / name / "expected.json").read_text())


def optimum(name):
    known = expected(name)
    return near(known["objective_value"], rel=known["tolerance"]["objective_relative"])


@pytest.fixture(scope="module", params=["firm", "all"])
def thesis(request):
    return solve(known_case("cormia-appendix-2"), detail=request.param)


@pytest.mark.parametrize("name", NAMES)
def test_a_case_gives_its_known_optimum(name):
    plan = solve(known_case(name))
    assert (plan.status, plan.value) == ("optimal", optimum(name))
    assert plan["worst_violation"] < 1e-7


@pytest.mark.parametrize("name", ["lead-times", "labor", "substitutes", "several-products"])
def test_the_whole_tree_gives_the_same(name):
    assert solve(known_case(name), exact=False).value == optimum(name)


@pytest.mark.parametrize("name", ["cormia-appendix-2", "budgets", "several-products"])
def test_the_reference_gives_the_same(name):
    assert Reference(known_case(name)).best() == optimum(name)


def test_lindos_builds(thesis):
    printed = expected("cormia-appendix-2")
    builds = {(b["resource"], b["option"], b["period"]): b["size"] for b in printed["expansions"]}
    assert thesis.builds == near(builds, abs=printed["tolerance"]["size"])


def test_lindos_duals_slacks_and_ranges(thesis):
    printed = expected("cormia-appendix-2")
    assert len(printed["duals"]) == 22
    for row in printed["duals"]:
        found = thesis.limit("demand", item=row["item"], period=row["period"])
        assert found["dual"] == near(row["dual"], abs=printed["tolerance"]["dual"])
        for column in ("rhs", "slack", "allowable_increase", "allowable_decrease"):
            assert found[column] == near(row[column], abs=printed["tolerance"]["range"]), row
        assert not found["is_conditional"] and not found["is_range_narrowed"]


def test_the_plan_of_figure_5_4():
    plan = solve(known_case("cormia-appendix-2"), borrow_rate=0.1066667, lend_rate=0.0666667)
    sizes = {period: size for (_, _, period), size in plan.builds.items()}
    assert sizes == near({0: 28.80, 2: 14.19, 4: 10.80, 5: 20.76, 9: 5.73}, abs=0.01)


def test_with_true_depreciation_the_thesis_builds_nothing():
    plan = solve(known_case("cormia-appendix-2"), depreciation_schedule=[1 / 12] * 12)
    assert (plan.status, plan.builds) == ("optimal", {})
