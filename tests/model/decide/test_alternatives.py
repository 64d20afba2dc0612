"""Near-optimal alternatives in the case that `deciding` describes, whose optimum is 2,588."""

import pytest
from planning import near

from .deciding import pump

LUMPY = "resource,option,cost_per_unit,build_time,fixed_cost,min_size,max_size,max_count"


def sizes(row):
    return [row["smallest"], row["largest"]]


def timing(row):
    return row["earliest_period"], row["latest_period"], row["can_be_dropped"]


def close(expected):
    return near(expected, abs=1e-5)


def test_sizes():
    decided, room = pump("", near_optimal=0.02), 0.02 * 2588
    build, option = decided.alternative("build"), decided.alternative("option")
    assert (build["size"], build["least_worth"]) == (near(20), near(2588 - room))
    assert sizes(build) == close([20 - room / 7.4, 20 + room / 7])
    # Capacity that is never used is cheapest in year 1.
    assert sizes(option) == close([20 - room / 7.4, 20 + room / 5.6])


@pytest.mark.parametrize(
    ("tolerance", "build", "option"),
    [
        (0, (0, 0, False), (0, 0, False)),
        (0.050, (0, 0, False), (0, 0, False)),  # waiting a year costs 132, or 5.1%
        (0.052, (0, 1, False), (0, 1, False)),
        (0.058, (0, 1, True), (0, None, True)),  # doing without costs 148, or 5.7%
    ],
)
def test_how_late(tolerance, build, option):
    decided = pump("", near_optimal=tolerance)
    assert timing(decided.alternative("build")) == build
    assert timing(decided.alternative("option")) == option


@pytest.mark.parametrize(("tolerance", "earliest"), [(0.007, 2), (0.008, 1), (0.018, 0)])
def test_how_early(tolerance, earliest):
    # The optimum is 2,952 + 20 * (5.12 - 4.48). Each year sooner costs 22.4, and then 28 more.
    decided = pump("", demand={"pump": [100, 100, 100, 120]}, near_optimal=tolerance)
    assert decided.alternative("build")["period"] == 2
    assert decided.alternative("build")["earliest_period"] == earliest
    assert decided.alternative("option")["earliest_period"] == earliest


def test_another_option_can_stand_in_only_when_all_else_is_free():
    options = (
        f"{LUMPY}; pump,line,7,1,10,18,21,1; pump,shed,8,1,15,17,90,1; pump,hall,9,1,400,5,70,1"
    )
    decided, room = pump("", expansions=options, near_optimal=0.01), 0.01 * 2578
    line = decided.alternative("build")
    assert (line["option"], sizes(line), line["can_be_dropped"]) == ("line", close([18, 21]), False)
    assert sizes(decided.alternative("option", option="line")) == close([0, 21])
    # The shed in its place costs 25 more.
    shed = decided.alternative("option", option="shed")
    assert (shed["period"], sizes(shed)) == (None, close([0, 20 + (room - 25) / 8]))
    assert sizes(decided.alternative("option", option="hall")) == close([0, 0])


def test_a_free_build_has_no_largest_size():
    free = "resource,option,cost_per_unit,build_time; pump,line,0,1"
    decided = pump("", expansions=free, near_optimal=0.03)
    assert sizes(decided.alternative("build")) == [close(20 - 0.03 * 2728 / 14.4), None]


def test_a_supplier_left_out_of_the_optimum_still_limits_an_alternative():
    # With a smaller build the firm would stock up in year 0, but castings allow only 5 extra.
    given = {
        "items": "item,firm,capacity,price,holding_cost; pump,true,100,14,6.5; casting,false,,4,0",
        "bom": "parent,component,quantity; pump,casting,1",
        "schedules": "item,parameter,period,value; casting,capacity,0,75",
        "demand": {"pump": [70, 120]},
        "near_optimal": 0.004,
    }
    reduced, whole = (
        pump("", **given, exact=exact).alternative("build") for exact in (True, False)
    )
    # A unit stocked nets 11.2 - 10.5, against 1 for a unit built; a unit lost costs that 1.
    assert reduced["smallest"] == close(20 - 5 - (0.004 * 1520 - 5 * 0.3))
    assert sizes(reduced) == close(sizes(whole))
