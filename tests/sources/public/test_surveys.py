"""QCEW, OEWS and BEA's requirements tables."""

from datetime import date

import pytest

CODES = "area_fips,own_code,industry_code,agglvl_code,size_code,year,qtr,disclosure_code"
QUARTERLY = (
    f"{CODES},qtrly_estabs,month1_emplvl,month2_emplvl,month3_emplvl,total_qtrly_wages,"
    "avg_wkly_wage,lq_disclosure_code\n"
)
ANNUAL = (
    f"{CODES},annual_avg_estabs,annual_avg_emplvl,total_annual_wages,annual_avg_wkly_wage,"
    "avg_annual_pay\n"
)
OEWS = [
    "AREA NAICS I_GROUP OWN_CODE OCC_CODE O_GROUP TOT_EMP PCT_TOTAL H_MEAN A_MEAN H_PCT90".split(),  # noqa: SIM905
    [99, "31-33", "sector", 5, "51-0000", "Major", 9000, 45.5, 21.5, 44720, 31.25],
    [99, "31-33", "sector", 5, "51-9197", "detailed", "**", "~", "*", 58000, "#"],
]
BEA = [
    ["Industry-by-Industry Total Requirements, After Redefinitions"],
    ["(made-up dollars)"],
    [],
    [None, "Industry", "Farms", "Tires", "Cars"],
    ["Code", "Industry Description", "1111A0", 326210, 336111],
    ["1111A0", "Farms", 1.25, 0.0625, "..."],
    [326210, "Tires", 0.001, 1.02, 0.0123456789012],
    [336111, "Cars", 0, 0.003, 1.04],
    [None, "Total industry output requirement", 1.251, 1.0855, 1.052],
    ["Note. Detail may not add to total due to rounding."],
]


def test_quarterly_qcew_keeps_overlapping_levels_apart(public):
    rows = (
        '"US000","0","10","10","0","2024","4","",90,800,810,850,12000000,1125,""\n'
        '"US000","5","10","11","0","2024","4","",70,600,620,670,9000000,1099,"N"\n'
    )
    (load,) = public.load("US000.csv", QUARTERLY + rows)
    assert load.layout == "QCEW quarterly"
    columns = "ownership, frequency, period_start, employment_month1, employment, weekly_wage"
    assert public.sql(f"SELECT {columns} FROM qcew ORDER BY 1") == [
        ("0", "quarter", date(2024, 10, 1), 800, 820, 1125),
        ("5", "quarter", date(2024, 10, 1), 600, 630, 1099),
    ]


def test_suppressed_zeros_of_qcew_are_null_and_true_zeros_stay(public):
    rows = [
        "1001,5.0,326211,78,0,2023,A,N,2,0,0,0,0",
        "1001,5,326212,78,0,2023,A,,1,0,0,0,0",
        "1001,5,326220,78,0,2023,A,,3,40,2080000,1000,52000",
    ]
    public.load("resaved.csv", ANNUAL + "\n".join(rows))
    assert public.sql("SELECT DISTINCT area, ownership, frequency, period_start FROM qcew") == [
        ("01001", "5", "year", date(2023, 1, 1))
    ]
    columns = "establishments, employment, total_wages, weekly_wage, annual_pay, missing_reason"
    assert public.sql(f"SELECT {columns} FROM qcew ORDER BY industry") == [
        (2, None, None, None, None, "suppressed, so as not to disclose an employer"),
        (1, 0, 0, 0, 0, None),
        (3, 40, 2080000, 1000, 52000, None),
    ]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("1001,5,10,71,0,2023,2,,1,2,3,4,5", "row 2, qtr = 2: This must be A."),
        ("1001,5,10,71,0,2023,A,,1,-2,3,4,5", "row 2, employment = -2.0: This must be at least 0"),
        ("1001,5,,71,0,2023,A,,1,2,3,4,5", "row 2, industry_code: This is blank."),
    ],
)
def test_a_bad_row_of_qcew_is_named(public, row, said):
    assert said in public.refusal("qcew.csv", ANNUAL + row)


def test_each_mark_of_oews_is_null_with_its_reason(public):
    (load,) = public.load("natsector_M2024_dl.xlsx", {"data": OEWS})
    assert load.layout == "OEWS"
    columns = "year, area, occupation_group, employment, hourly_mean, annual_mean, hourly_p90"
    assert public.sql(f"SELECT {columns} FROM oews ORDER BY occupation") == [
        (2024, "99", "major", 9000, 21.5, 44720, 31.25),
        (2024, "99", "detailed", None, None, 58000, None),
    ]
    whole, marked = public.sql("SELECT missing_reason FROM oews ORDER BY occupation")
    assert whole == (None,)
    assert marked[0].split("; ") == [
        "employment: not available",
        "industry_percent: below 0.5%",
        "hourly_mean: not available",
        "hourly_p90: at or above the highest wage that is published",
    ]


def test_the_year_of_oews_comes_from_its_notes_and_is_never_guessed(public):
    assert "which year" in public.refusal("wages.xlsx", {"data": OEWS})
    public.load("wages.xlsx", {"data": OEWS, "Field Descriptions": [["May 2023 OEWS Estimates"]]})
    assert public.sql("SELECT DISTINCT year FROM oews") == [(2023,)]


def test_an_older_national_oews_file(public):
    header = "occ_code,occ_title,occ_group,tot_emp,h_mean\n"
    public.load("national_M2015_dl.csv", header + '51-9197,Tire Builders,detailed,"1,700",19.5\n')
    columns = "year, area, industry, employment, hourly_mean"
    assert public.sql(f"SELECT {columns} FROM oews") == [(2015, "99", "000000", 1700, 19.5)]


def test_a_row_of_requirements_is_the_industry_and_a_column_the_final_demand(public):
    (load,) = public.load("IxI_TR.xlsx", {"NAICS Codes": [["Code", "Name"]], "2017": BEA})
    assert (load.layout, load.rows_read) == ("BEA requirements", 9)
    assert public.sql("SELECT DISTINCT matrix, detail, year FROM requirements") == [
        ("industry-by-industry total", "detail", 2017)
    ]
    found = dict(public.sql("SELECT (industry, sector), coefficient FROM requirements"))
    assert found["326210", "336111"] == 0.0123456789012
    assert found["336111", "326210"] == 0.003
    assert found["1111A0", "336111"] == 0


def test_each_sheet_of_requirements_is_its_own_year(public):
    older = [[1.07 if cell == 1.02 else cell for cell in row] for row in BEA]
    public.load("IxI_TR_2012_2017.xlsx", {"2012": older, "2017": BEA})
    query = "SELECT year, coefficient FROM requirements WHERE industry = sector AND sector = "
    assert public.sql(f"{query} '326210' ORDER BY 1") == [(2012, 1.07), (2017, 1.02)]
    assert "which year" in public.refusal("IxI_TR_2012_2017.xlsx", {"Table": BEA})
