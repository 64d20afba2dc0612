"""Demand from a public series, with numbers that can be checked by hand."""

import sys
from statistics import NormalDist

import pytest
from pytest import approx

RULE = '[[derive.demand]]\nitem = "car"\nseries = "x"\n'
TOTALS = RULE + 'values = "total"\n'
REPEAT = TOTALS + 'method = "seasonal_naive"\n'
MONTHS = list(range(1, 13))  # the quarters add up to 6, 15, 24 and 33


@pytest.mark.parametrize(
    ("values", "period", "expected"),
    [
        ("total", "month", [10, 20, 30, 40]),
        ("total", "quarter", [60, 150, 240, 330]),
        ("total", "year", [780] * 4),
        ("annual_rate", "month", [10 / 12, 20 / 12, 30 / 12, 40 / 12]),
        ("annual_rate", "quarter", [5, 12.5, 20, 27.5]),
        ("annual_rate", "year", [65] * 4),
        ("average", "quarter", [20, 50, 80, 110]),
    ],
)
def test_months_become_the_cases_periods_and_units(derived, fred, values, period, expected):
    rule = f'{RULE}values = "{values}"\nscale = 10\nmethod = "seasonal_naive"'
    assert derived(rule, {"data/x.csv": fred(2024, MONTHS)}, period).demand() == approx(expected)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("total", [10, 10, 10, 20]),
        ("annual_rate", [2.5, 2.5, 2.5, 5]),
        ("average", [30] * 3 + [60]),
    ],
)
def test_quarters_are_spread_over_months(derived, fred, values, expected):
    rule = f'{RULE}values = "{values}"\nmethod = "seasonal_naive"'
    found = derived(rule, {"data/x.csv": fred(2024, [30, 60, 90, 120], 3)}, "month")
    assert found.demand() == approx(expected)


def test_an_incomplete_last_period_is_left_out_and_seasons_stay_in_place(derived, fred):
    found = derived(REPEAT, {"data/x.csv": fred(2023, [*MONTHS, 100, 200, 300, 999, 999])})
    assert found.demand() == [600, 15, 24, 33]
    assert "incomplete period from 2024-04" in found.lineage["derived_values"]["explanation"][0]


def test_a_calendar_that_starts_in_february(derived, fred):
    found = derived(REPEAT, {"data/x.csv": fred(2023, MONTHS * 2)}, start="2025-02-01")
    assert found.demand() == [9, 18, 27, 24]


def test_annual_averages_are_not_months(derived, flat):
    lines = [f"X 2024 M{month:02} {month}" for month in MONTHS]
    found = derived(REPEAT, {"data/x": flat(*lines, "X 2024 M13 6.5")})
    assert found.demand() == [6, 15, 24, 33]


def test_what_follows_the_plans_start_is_not_used(derived, fred):
    found = derived(REPEAT, {"data/x.csv": fred(2024, [*MONTHS, 500, 500, 500])})
    assert found.demand() == [6, 15, 24, 33]
    assert "X from 2025-01 on is not used" in found.warnings


def test_an_unpublished_month_is_interpolated_and_never_zero(derived, fred):
    found = derived(REPEAT, {"data/x.csv": fred(2024, [None if m == 10 else m for m in MONTHS])})
    assert found.demand() == [6, 15, 24, 33]
    assert "Interpolated 1 unpublished value of X (2024-10)" in found.warnings


def test_growth_goes_on_across_the_gap_before_the_plan(derived, fred):
    found = derived(TOTALS, {"data/x.csv": fred(2020, [100, 110, 121], 12)}, "year", horizon=1)
    assert found.demand() == approx([121 * 1.1**3, 121 * 1.1**4])
    assert "24 months before the plan starts" in found.warnings


def test_years_cuts_the_history(derived, fred):
    files = {"data/x.csv": fred(2021, [7, 900, 100, 150], 12)}
    assert derived(TOTALS + "years = 2", files, "year", 1).demand() == approx([225, 337.5])


def test_a_given_rate_is_nominal_per_year_and_compounds_per_period(derived, fred):
    files = {"data/x.csv": fred(2024, [100 * 1.02**t for t in range(4)], 3)}
    found = derived(TOTALS + "growth = 0.08", files)
    assert found.demand() == approx([100 * 1.02**t for t in range(4, 8)])


def test_intervals_quantiles_baseline_and_back_test_are_stored(derived, fred):
    # Each year is 10 off the last, so a year ahead the deviation is 10, and two ahead 10 * 2**0.5.
    files = {"data/x.csv": fred(2021, [100, 110, 100, 110], 12)}
    found = derived(REPEAT + "[grid]\ndemand_quantile = [0.25, 0.9]", files, "year", horizon=1)
    deviations, z = (10, 10 * 2**0.5), NormalDist().inv_cdf
    quantiles = found.table("demand_quantiles").sort("quantile", "period")["quantity"]
    assert list(quantiles) == approx([110 + z(q) * d for q in (0.25, 0.9) for d in deviations])
    columns = ("forecast", "baseline", "lower_80", "upper_80", "lower_95", "upper_95")
    for row, d in zip(found.lineage["forecasts"][columns].rows(), deviations, strict=True):
        widths = (0, 0, -1.2815516, 1.2815516, -1.959964, 1.959964)
        assert row == approx([110 + width * d for width in widths])
    assert found.lineage["backtests"].drop("rule", "item").rows() == [
        ("seasonal_naive", True, 2, 12, 10, 10, approx(20 / 210), 10)
    ]


def test_auto_picks_the_method_that_back_tests_best(derived, fred):
    pytest.importorskip("statsforecast")
    files = {"data/x.csv": fred(2015, [100 * 1.2**t for t in range(10)], 12)}
    found = derived(TOTALS + 'method = "auto"', files, "year", horizon=1)
    assert found.demand() == approx([100 * 1.2**10, 100 * 1.2**11])
    scores = found.lineage["backtests"]
    assert set(scores["method"]) == {"seasonal_naive", "constant_growth", "ets", "arima"}
    assert scores.filter("is_chosen")["method"].to_list() == ["constant_growth"]
    assert list(scores["baseline_mae"]) == approx([100 * (1.2**9 - 1.2**7) / 2] * 4)
    assert list(found.lineage["forecasts"]["baseline"]) == approx([100 * 1.2**9] * 2)


def test_a_method_that_does_much_worse_than_the_baseline_warns(derived, fred):
    found = derived(TOTALS, {"data/x.csv": fred(2021, [10, 50, 90, 30] * 4, 3)})
    assert found.demand() == approx([45] * 4)
    assert "constant_growth misses by 25 on average" in found.warnings


def test_without_statsforecast_auto_stops_rather_than_differs(derived, fred, monkeypatch):
    monkeypatch.setitem(sys.modules, "statsforecast.models", None)
    found = derived(TOTALS + 'method = "auto"', {"data/x.csv": fred(2021, MONTHS * 4)})
    assert "capwright[forecast]" in found.error


def test_demand_reaches_the_longest_horizon_and_beyond_by_customers_lead_times(derived, fred):
    files = {
        "data/x.csv": fred(2024, MONTHS),
        "items.csv": "item,firm,lead_time\ntire,1,0\ncar,0,2\nrim,1,0\n",
    }
    year = [6, 15, 24, 33]
    assert derived(REPEAT + "[grid]\nhorizon = [3, 5]", files).demand() == year * 2
    assert derived(REPEAT, files, more={"horizon": 9}).demand() == year * 3


def test_written_demand_stands_and_has_no_lineage(derived, fred):
    files = {"data/x.csv": fred(2024, MONTHS), "demand.csv": "item,period,quantity\ncar,1,0\n"}
    found = derived(REPEAT, files)
    assert found.demand() == [6, 0, 24, 33]
    assert found.lineage["derived_values"]["period", "value"].rows() == [(0, 6), (2, 24), (3, 33)]
    assert "gives 1 period of car, and its numbers stand" in found.warnings


def test_each_number_names_its_series_load_and_method(derived, public, fred):
    public.load("other.csv", fred(2020, [1, 2]).replace("X", "Y"))
    files = {"data/old.csv": fred(2023, MONTHS), "data/new.csv": fred(2024, MONTHS)}
    lineage = derived(REPEAT, files).lineage
    origin = lineage["derived_values"]["rule", "series_id", "load_id", "source", "method"]
    assert origin.rows() == [("derive.demand 1", "X", 3, "data/new.csv", "seasonal_naive")] * 4
    loads = public.sql("SELECT load_id, source, sha256 FROM loads WHERE load_id > 1 ORDER BY 1")
    assert lineage["loads_used"]["load_id", "source", "sha256"].rows() == loads


def test_a_case_keeps_to_its_own_files_and_else_takes_the_newest(derived, public, fred):
    own = {"data/x.csv": fred(2024, MONTHS)}
    derived(REPEAT, own)
    public.load("revised.csv", fred(2024, [*MONTHS[:-1], 112]))
    found = derived(REPEAT, own)
    assert found.demand() == [6, 15, 24, 33]
    assert "other values of X, from revised.csv" in found.warnings
    assert derived(REPEAT).demand() == [6, 15, 24, 133]


def test_another_load_does_not_fill_a_gap_in_the_cases_own_file(derived, public, flat):
    public.load("other", flat("X 2024 M05 999"))
    found = derived(REPEAT, {"data/x": flat(*(f"X 2024 M{m:02} {m}" for m in MONTHS if m != 5))})
    assert found.demand() == [6, 15, 24, 33]


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        (RULE, "derive.demand 1: A public series does not state its unit."),
        (TOTALS + 'metod = "ets"', 'metod: This key is not known. Did you mean "method"?'),
        (TOTALS + "growth = 8", "growth = 8: This must be less than or equal to 1."),
        (TOTALS + 'history = "a.csv"', "exactly one of series, history and final_demand"),
        (TOTALS, "less than two years"),
        (TOTALS + 'method = "auto"', "auto needs more than two years"),
        (REPEAT.replace('"x"', '"xx"'), 'has no series "XX". Did you mean "X"?'),
        (REPEAT.replace("car", "cars"), 'There is no item "cars". Did you mean "car"?'),
        (REPEAT * 2, "derive.demand 2: derive.demand 1 also derives the demand of car."),
        (REPEAT + "[plan]\ndemand_quantile = 0.9", "too short to show how far"),
        ("[[derive.wages]]", 'This cannot be derived. Did you mean "wage"?'),
        ('bls_serie = ["A"]', 'Did you mean "bls_series"?'),
    ],
)
def test_a_rule_that_cannot_be_carried_out_says_why(derived, fred, toml, said):
    assert said in derived(toml, {"data/x.csv": fred(2024, MONTHS)}).error


def test_a_series_of_changes_is_refused(derived, fred):
    found = derived(REPEAT, {"data/x.csv": fred(2024, [3, -1, 2, 4], 3)})
    assert "below zero in 2024-04" in found.error
