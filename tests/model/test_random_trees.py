"""Random trees against the reference: the optimum, and every stored dual and range."""

import pytest
from planning import make_case, solve

from . import claims
from .trees import random_case, seeds
from .typed import typed_case

WAYS = {"reduced": {}, "whole": {"exact": False}, "detailed": {"detail": "all"}}


def assert_sound(case, ways=({},)):
    for way in ways:
        plan = solve(case, way)
        claims.assert_same_optimum(case, plan)
        if plan.status == "optimal":
            claims.assert_duals_hold(case, plan)
            claims.assert_cost_ranges_hold(case, plan)
            claims.assert_nothing_is_idle(case, plan)
            claims.assert_losses_are_explained(plan)


@seeds(4)
def test_continuous_builds(seed):
    assert_sound(typed_case(random_case(seed)), WAYS.values() if seed % 4 == 3 else [{}])


@seeds(6)
def test_extensions(seed):
    case = typed_case(random_case(10000 + seed, lumpy=seed % 5 == 1, extended=True))
    assert_sound(case, [list(WAYS.values())[seed % 4 % 3]])


@seeds(2)
def test_lumpy_builds(seed):
    assert_sound(typed_case(random_case(1000 + seed, lumpy=True)))


@seeds(2)
@pytest.mark.parametrize("objective", ["lean_inventory", "growth"])
def test_objectives_with_a_second_goal(seed, objective):
    given = random_case(2000 + seed, lumpy=seed % 2, objective=objective, worth_tolerance=0.013)
    assert_sound(typed_case(given))


def test_a_random_case_is_one_that_the_reader_accepts():
    given = random_case(10006, lumpy=True, extended=True)
    read, typed = make_case(**given), typed_case(given)
    assert read.settings == typed.settings
    for name, table in read.tables.items():
        assert table.equals(typed.tables[name]), name
