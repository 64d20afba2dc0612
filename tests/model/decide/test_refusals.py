"""What is refused, or warned of, before anything is solved."""

import pytest
from planning import make_case

from capwright.schemas.problems import BadInput

from .deciding import PUMP, low_or_high

OPTIONS = "resource,option,cost_per_unit,build_time,max_size; pump,line,7,1,60; casting,oven,3,0,"
WITH_SUPPLIER = PUMP | {
    "items": "item,firm,capacity,price; pump,true,100,14; casting,false,300,4",
    "bom": "parent,component,quantity; pump,casting,2",
    "expansions": OPTIONS,
}


def errors(toml="", **given):
    with pytest.raises(BadInput) as refusal:
        make_case(toml, **WITH_SUPPLIER | given)
    return [str(problem) for problem in refusal.value.problems if not problem.is_warning]


def warnings(toml="", **given):
    return "\n".join(map(str, make_case(toml, **WITH_SUPPLIER | given).warnings))


@pytest.mark.parametrize("toml", ["[grid]\nhorizon = [1, 2]\n", low_or_high(high="horizon = 1")])
def test_a_stochastic_plan_does_not_mix_horizons(toml):
    (error,) = errors(toml, stochastic=True)
    assert "decide.stochastic: A stochastic plan cannot mix the horizons 1, 2" in error


def test_a_horizon_that_has_no_weight_does_not_count():
    assert not warnings("[grid]\nhorizon = [1]\ntax_rate = [0.2, 0.3]\n", stochastic=True)


def test_objectives_are_not_mixed():
    (error,) = errors('[grid]\nobjective = ["growth", "lean_inventory"]\n', regret=True)
    assert "cannot be compared across the objectives growth, lean_inventory" in error
    assert not warnings('[grid]\nobjective = ["present_worth", "lean_inventory"]\n', regret=True)


def test_a_proposal_must_be_something_that_the_firm_can_build():
    rows = "a,pump,lien,0,5; a,pmup,line,0,6; b,casting,oven,0,7; "
    rows += "b,pump,line,2029,8; plan 2,pump,line,0,9"
    found = errors(proposals=f"plan,resource,option,period,size; {rows}")
    expected = {
        "row 2, option": 'Did you mean "line"?',
        "row 3, option": 'Did you mean "pump"?',
        "row 4, resource": "only the firm's own builds",
        "row 5, period": "not be ready by the horizon, 2029",
        "row 6, plan": "Choose another name",
    }
    assert len(found) == len(expected)
    for place, words in expected.items():
        assert any(f"proposals.csv, {place}" in error and words in error for error in found)


@pytest.mark.parametrize(
    ("toml", "given", "words"),
    [
        ("", {"stochastic": True}, "nothing to hedge against"),
        ("", {"cvar_weight": 0.5}, "Only the stochastic plan uses this"),
        (low_or_high() + "[scenarios.dear]\nprice = 9\n", {"regret": True}, "leaves out dear"),
        ("", {"proposals": "plan,resource,option,period,size; a,pump,line,0,61"}, "max_size"),
    ],
)
def test_warnings(toml, given, words):
    assert words in warnings(toml, **given)
