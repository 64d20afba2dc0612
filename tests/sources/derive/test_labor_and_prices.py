"""Wages from OEWS and QCEW, growth of hours, and paths of prices and costs."""

import pytest
from pytest import approx

WAGE = '[[derive.wage]]\nlabor_class = "crew"\n'
BUILDERS = WAGE + 'occupation = "51-9197"\n'
TIRES = WAGE + "industry = 326211\n"
OEWS = "area,naics,occ_code,tot_emp,h_mean,h_median,h_pct90\n"
SURVEYS = {
    "data/M2023.csv": OEWS + "99,000000,51-9197,9,19,18,40\n",
    "data/M2024.csv": OEWS + "99,000000,51-9197,9,21,20,#\n99,31-33,51-9197,8,23,22,45\n",
    "data/M2025.csv": OEWS + "99,000000,51-9197,9,25,24,50\n",
}
CODES = "area_fips,own_code,industry_code,agglvl_code,year,qtr,disclosure_code"
QUARTERS = f"{CODES},month1_emplvl,month2_emplvl,month3_emplvl,avg_wkly_wage\n"
YEARS = f"{CODES},annual_avg_emplvl,annual_avg_wkly_wage\n"
PRICE = '[[derive.price]]\nitem = "tire"\nseries = "X"\nyears = 2\n'


def labor(found, column):
    return dict(found.table("labor")["item", column].rows())


def path(found, parameter):
    rows = found.table("schedules").filter(item="tire", parameter=parameter)
    return rows.sort("period")["value"].to_list()


@pytest.mark.parametrize(
    ("keys", "wages"),
    [
        ("", {"tire": 21, "rim": 21, "car": None}),
        ('item = "car"\nstatistic = "median"', {"tire": None, "rim": None, "car": 20}),
        ('item = "rim"\nindustry = "31-33"\nscale = 1.5', {"tire": None, "rim": 34.5, "car": None}),
    ],
)
def test_a_wage_is_from_the_newest_oews_before_the_plan(derived, keys, wages):
    found = derived(BUILDERS + keys, SURVEYS)
    assert labor(found, "wage") == wages
    assert set(found.lineage["derived_values"]["source", "load_id"].rows()) == {
        ("data/M2024.csv", 2)
    }


def test_qcew_pay_is_the_private_average_of_four_quarters_weighted_by_jobs(derived):
    rows = [(2023, 4, 5, 50, 9000), (2024, 4, 3, 50, 7000), (2025, 1, 5, 50, 8000)]
    rows += [(2024, quarter, 5, 10, 1000) for quarter in (1, 2, 3)] + [(2024, 4, 5, 30, 1400)]
    text = "".join(
        f"US000,{own},326211,18,{y},{q},,{n},{n},{n},{pay}\n" for y, q, own, n, pay in rows
    )
    found = derived(TIRES + "hours_per_week = 37.5", {"data/qcew.csv": QUARTERS + text})
    assert labor(found, "wage")["tire"] == approx(1200 / 37.5)
    assert (found.lineage["derived_values"]["method"][0], found.warnings) == ("qcew_mean", "")


def test_a_whole_year_of_qcew_goes_before_its_last_quarter(derived):
    quarter = {"data/q.csv": QUARTERS + "39049,5,326211,78,2024,4,,9,9,9,1600\n"}
    assert "rests on 1 quarter of QCEW" in derived(TIRES, quarter).warnings
    year = {"data/a.csv": YEARS + "39049,5,326211,78,2024,A,,9,1240\n"}
    assert labor(derived(TIRES, quarter | year), "wage")["tire"] == 31


@pytest.mark.parametrize(
    ("toml", "rows", "said"),
    [
        (BUILDERS + 'statistic = "p90"', "", "hourly_p90: at or above the highest wage"),
        (BUILDERS.replace("crew", "crews"), "", 'no class "crews" for the firm. Did you mean'),
        (BUILDERS.replace("9197", "9179"), "", 'no occupation "51-9179". Did you mean "51-9197"?'),
        (TIRES, "39049,5,326211,78,2024,A,N,0,0", "no pay for the year to 2024-12 (suppressed"),
        (TIRES, "1001,5,326211,78,2024,A,,1,9\n1003,5,326211,78,2024,A,,1,8", "01003. Give area."),
        (TIRES, "1001,5,326211,78,2025,A,,1,9", "not before the plan"),
    ],
)
def test_a_wage_is_never_guessed(derived, toml, rows, said):
    assert said in derived(toml, {"data/a.csv": YEARS + rows} if rows else SURVEYS).error


def test_hours_compound_per_period_to_the_growth_of_the_series(derived, fred):
    seasons = [90, 100, 120, 95]
    jobs = [1, 1, 1, 1, *(level * 0.95**year for year in range(3) for level in seasons)]
    toml = '[[derive.hours_growth]]\nlabor_class = "crew"\nseries = "X"\nyears = 2'
    files = {
        "data/x.csv": fred(2021, jobs, 3),
        "labor.csv": "item,labor_class,hours_per_unit,hours_growth\ntire,crew,1,\nrim,crew,1,0\n",
    }
    found = derived(toml, files)
    growth = labor(found, "hours_growth")
    assert ((1 + growth["tire"] / 4) ** 4, growth["rim"]) == (approx(0.95), 0)
    assert "gives this hours_growth for rim, and it stands" in found.warnings


def test_a_price_holds_in_period_0_and_then_follows_the_trend(derived, fred):
    files = {"data/x.csv": fred(2022, [100, 110, 121], 12)}
    cost = PRICE.replace("price", "unit_cost")
    found = derived(PRICE + cost, files, "year", horizon=2)
    assert path(found, "price") == approx([80, 88, 96.8])
    assert path(found, "unit_cost") == approx([12, 13.2, 14.52])


def test_a_quoted_price_moves_with_the_index_since_then(derived, fred):
    index = [150 * 1.01**month for month in range(36)]
    index[17] = 160  # June 2023, off the trend
    files = {"data/x.csv": fred(2022, index)}
    found = derived(PRICE + "quoted = 2023-06-15", files, horizon=1)
    quarters = [sum(150 * 1.01**m for m in range(first, first + 3)) / 3 for first in (36, 39)]
    assert path(found, "price") == approx([80 * level / 160 for level in quarters])


def test_a_scheduled_price_stands(derived, fred):
    files = {
        "data/x.csv": fred(2022, [100, 110, 121], 12),
        "schedules.csv": "item,parameter,period,value\ntire,price,1,70\n",
    }
    assert path(derived(PRICE, files, "year", horizon=2), "price") == approx([80, 70, 96.8])


@pytest.mark.parametrize(
    ("toml", "index", "said"),
    [
        (PRICE.replace("tire", "car"), [1, 2, 3], "car has no price for the index to move"),
        (PRICE + "quoted = 2020-01-01", [1, 2, 3], "X starts in 2022-01, after quoted"),
        (PRICE, [1, -2, 3], "Use the series itself, not its changes"),
    ],
)
def test_a_path_that_cannot_be_drawn_says_why(derived, fred, toml, index, said):
    assert said in derived(toml, {"data/x.csv": fred(2022, index, 12)}).error
