"""Rates of return, payback, and the mean of the inputs."""

import numpy as np
import pytest
from planning import make_case, near

from capwright.model.decide.mean_value import mean_inputs
from capwright.model.decide.returns import Cash, payback_years, rate_of_return

NONE = pytest.approx(np.nan, nan_ok=True)


def cash(flow, residual=0, spent_in=0):
    at = np.arange(len(flow))[None]
    return Cash(np.array([flow], float), residual * (at == len(flow) - 1), 1.0 * (at == spent_in))


@pytest.mark.parametrize(
    ("gained", "periods_per_year", "rate", "years"),
    [
        (cash([-100, 0, 121]), 1, near(0.1), 2),
        (cash([-100, 0, 121]), 4, near(0.4), 0.5),
        (cash([0, -100, 103], spent_in=1), 12, near(0.36), 1 / 12),
        (cash([-100, 80]), 1, near(-0.2), NONE),
        (cash([-100, 80], residual=35), 1, near(0.15), NONE),
        (cash([-100, 100]), 1, near(0), 1),
        (cash([-100, 120, -30, 10]), 1, near(0), 3),
        (cash([40, 70]), 1, NONE, 0),
        (cash([-40, -70]), 1, NONE, NONE),
        (cash([100, -130]), 1, NONE, NONE),
        (cash([-100, 150], spent_in=None), 1, NONE, NONE),
        (cash([np.nan, np.nan]), 1, NONE, NONE),
    ],
)
def test_return_and_payback(gained, periods_per_year, rate, years):
    assert rate_of_return(gained, periods_per_year).item() == rate
    assert payback_years(gained, periods_per_year).item() == years


def test_each_input_takes_its_own_mean():
    case = make_case(
        items="item,firm,capacity,holding_cost; pump,true,100,2; valve,true,60,6",
        demand={"pump": [90]},
        expansions="resource,option,cost_per_unit,max_size; pump,line,7,40",
        tax_rate=0.3,
    )
    scenarios = [
        {"holding_cost": 12, "holding_cost[valve]": 16, "price_scale": 1.5, "lead_time[pump]": 4},
        {"tax_rate": 0.1, "total_budget": 500, "payback_required": False, "max_size": np.inf},
        {"payback_required": False},
    ]
    mean, overrides = mean_inputs(case, scenarios, np.array([0.2, 0.45, 0.35]))
    assert mean.tables["items"]["holding_cost"].to_list() == near([4, 8])
    assert mean.tables["items"]["lead_time"].to_list() == [1, 0]
    assert mean.tables["expansions"]["max_size"].to_list() == [None]
    assert overrides == {
        "price_scale": near(1.1),
        "tax_rate": near(0.21),
        "total_budget": np.inf,
        "payback_required": False,
    }
