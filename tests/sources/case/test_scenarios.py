import math

import pytest

from capwright.schemas.problems import BadInput
from capwright.sources.case import check_overrides, load_case, parse_overrides

TABLES = {
    "items": "item,firm,capacity,market_share,lead_time\ntire,1,9,0.5,0\ncar,,,,\nbelt,,,,3\n",
    "expansions": "resource,option,cost_per_unit,min_size,max_size\ntire,new,5,10,40\n",
    "schedules": "item,parameter,period,value\ntire,price,1,33\n",
}


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("[grid]\ntax_rate = [0.3, 40]", "[grid] tax_rate = 40: This must be at most 1. For 40%"),
        ('[grid]\ntax_rate = ["0.3"]', "This is not a number"),
        ("[grid]\npayback_required = [1]", "neither true nor false"),
        ("[grid]\ntaxrate = [0.1, 0.2]", 'Did you mean "tax_rate"?'),
        ("[grid]\ntax_rate = 0.1", "An axis needs a list"),
        ("[grid]\nhorizon = [2, 4]", "horizon = 4: car has no demand for periods 3 to 4"),
        (
            "[grid]\nmarr = { from = 0, to = 1, steps = 4000 }\n"
            "tax_rate = { from = 0, to = 1, steps = 2500 }",
            "10,000,001 scenarios are more than the limit of 10,000,000",
        ),
        ("[grid]\nhorizon = [1.5]", "[grid] horizon = 1.5"),
        ("[grid]\ndemand_scale = [inf]", "finite"),
        ("[sweep]\nlead_time = [0.5]", "whole number"),
        ("[sweep]\ncapacity = [-1]", "at least 0"),
        ("[sweep]\nunit_cost = [inf]", "finite"),
        ("[sweep]\nprice_scale = [-1]", "cannot be negative"),
        ('[sweep]\n"capacity[tyre]" = [1]', 'Did you mean "tire"?'),
        ('[sweep]\n"capacity_scale[car]" = [0]', "cannot be scaled by 0"),
        ('[sweep]\n"lead_time_scale[belt]" = [1, 1.5, 2]', "still be a whole number"),
        ("[scenarios.a]\nbom.quantity = 1", 'in quotes: "bom.quantity"'),
        ("[scenarios.a]\nmax_size = inf", "needs a max_size"),
        ("[grid]\nmarket_share_scale = [1, 2.5, 2]", "= 2.5: For tire: Once scaled"),
        (
            "[grid]\nmarket_share = [0.2, 0.9]\nmarket_share_scale = [1, 1.5]",
            "with market_share=0.9, market_share_scale=1.5",
        ),
        (
            "[grid]\nmin_size = [5, 30]\nmarr = [0, 0.1]\nmax_size_scale = [0.5, 1]",
            "with min_size=30, max_size_scale=0.5: For tire, new: min_size is above",
        ),
        (
            "[grid]\nlend_rate = [0.02, 0.06]\nborrow_rate = [0.05, 0.1]\ncredit_limit = [9, inf]",
            "with lend_rate=0.06, borrow_rate=0.05, credit_limit=inf",
        ),
        (
            '[sample]\ncount = 1\nmarr = { distribution = "uniform", min = 2, max = 3 }',
            'scenario "sample 1" marr',
        ),
    ],
)
def test_a_bad_scenario_is_found(errors, toml, said):
    (error,) = errors(toml, **TABLES)
    assert said in error


def test_values_that_move_together_are_judged_together(load):
    rates = "{ borrow_rate = 0.02, lend_rate = 0.01 }, { borrow_rate = 0.2, lend_rate = 0.1 }"
    case = load(f"[grid]\ninterest = [{rates}]\ncapacity = [inf, 5]\nprice_scale = [2]", **TABLES)
    assert (len(case.scenarios), case.warnings) == (5, ())


def test_an_override_that_does_less_than_it_seems_warns(load):
    first, second = load("[sweep]\nprice = [1, 2]\nholding_cost_scale = [2]", **TABLES).warnings
    assert "schedules still replace price in some periods, for tire" in first.message
    assert "changes nothing" in second.message


def test_a_grid_of_millions_is_checked_by_its_axes(load):
    axes = ("tax_rate", "marr", "market_share_scale")
    toml = "[grid]\n" + "".join(f"{a} = {{ from = 0, to = 1, steps = 200 }}\n" for a in axes)
    assert len(load(toml, **TABLES).scenarios) == 1 + 200**3


def test_a_grid_file_replaces_the_cases_own(folder):
    path = folder("[sweep]\nmarr = [7]", {"g.toml": "[grid]\nmarr = [0.1]", "h.toml": "[plan]"})
    assert load_case(path, path / "g.toml").scenario_tables == {"grid": {"marr": [0.1]}}
    for name, said in (("h.toml", "holds only scenarios"), ("none.toml", "cannot be read")):
        with pytest.raises(BadInput, match=said):
            load_case(path, path / name)


def test_set_reads_each_type(load):
    meant = {
        "tax_rate=40%": 0.4,
        "horizon=1": 1,
        "objective=growth": "growth",
        "payback_required=no": False,
        "credit_limit=unlimited": math.inf,
        "capacity[tire] = inf": math.inf,
        "depreciation_schedule=[0.5, 0.25]": [0.5, 0.25],
        "marr=0.125": 0.125,
        "price_scale=1.125": 1.125,
        "demand_scale=1.025": 1.025,
        "exact=0": False,
        "price=7": 7,
    }
    case = load(**TABLES)
    overrides = parse_overrides(list(meant), case)
    assert overrides == {text.partition("=")[0].strip(): value for text, value in meant.items()}
    assert [problem.is_warning for problem in check_overrides(overrides, case)] == [True]


def test_set_lists_every_problem(load):
    texts = ["marr", "price=1,200", "tax_rate=30", "horizon=9", "lend_rate=0.1", "start=2028"]
    texts += ["capacity=1.200", "unit_cost=nan", "demand_scale=nan"]
    with pytest.raises(BadInput) as caught:
        parse_overrides(texts, load())
    places = {problem.column.partition("=")[0] for problem in caught.value.problems}
    assert places == {text.partition("=")[0] for text in texts}
