"""Demand from final demand by sector, through total requirements."""

import pytest
from pytest import approx

RULE = (
    '[[derive.demand]]\nitem = "tire"\nfinal_demand = "macro.csv"\nindustry = 326210\n'
    "quantity = 500\n"
)
TOTAL = (
    "Industry-by-Industry Total Requirements 2017\nCode,Name,1111A0,326210,336111\n"
    "1111A0,Farms,1.2,0.7,0.9\n326210,Tires,0.02,1.1,0.05\n336111,Cars,0.3,0.4,1.3\n"
)
MACRO = "sector,2025,2026,2027\n336111,1000,1200,1400\n1111A0,500,500,1000\n"


def files(macro=MACRO, matrix=TOTAL):
    return {"data/bea.csv": matrix, "macro.csv": macro}


def test_demand_grows_as_the_industrys_row_times_final_demand(derived):
    found = derived(RULE, files(), "year", horizon=2)
    # 0.05 of cars and 0.02 of farms are 60, 70 and 90.
    assert found.demand("tire") == approx([500, 500 * 70 / 60, 500 * 90 / 60])
    row = found.lineage["derived_values"].row(0, named=True)
    assert (row["method"], row["source"], row["load_id"]) == ("leontief", "data/bea.csv", 1)
    assert "0.02 x 1111A0 + 0.05 x 336111, from macro.csv" in row["explanation"]
    assert found.lineage["history_files"]["source"].to_list() == ["macro.csv"]


def test_years_are_joined_by_lines_for_a_quarterly_plan(derived):
    macro = "sector,year,final_demand\n336111,2026,1400\n336111,2025,1000\n"
    found = derived(RULE, files(macro), horizon=7)
    # The quarters of 2025 average 1000, and those of 2026 average 1400.
    assert found.demand("tire") == approx([500 * level / 850 for level in range(850, 1600, 100)])


def test_quarters_are_added_up_for_a_yearly_plan(derived):
    quarters = (f"336111,{2025 + n // 4}Q{n % 4 + 1},{n + 1}\n" for n in range(8))
    found = derived(RULE, files("sector,period,value\n" + "".join(quarters)), "year", horizon=1)
    assert found.demand("tire") == approx([500, 500 * 26 / 10])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"macro": MACRO.replace("336111", "336112")}, 'no sector 336112. Did you mean "336111"?'),
        ({"macro": MACRO.replace(",1000\n", ",\n")}, "1111A0 runs from 2025-01 to 2026-12"),
        ({"macro": "year,value\n2025,1\n2026,2\n"}, "There is no column sector"),
        ({"matrix": TOTAL.replace("Total", "Direct")}, "Load BEA's total requirements"),
    ],
)
def test_what_would_give_a_wrong_growth_is_refused(derived, changes, said):
    assert said in derived(RULE, files(**changes), "year", horizon=2).error


def test_on_beas_own_table(derived, real_data):
    macro = "sector,2025,2026\n336111,1000,2000\n326210,10,10\n"
    table = (real_data / "bea" / "IxI_TR_2017_PRO_Det.xlsx").read_bytes()
    found = derived(RULE, {"data/bea.xlsx": table, "macro.csv": macro}, "year", horizon=1)
    own, for_cars = 1.0107424, 0.0085851
    growth = (10 * own + 2000 * for_cars) / (10 * own + 1000 * for_cars)
    assert found.demand("tire") == approx([500, 500 * growth])
