"""BLS series in each form that BLS hands them out."""

import json

import pytest

TITLE_BLOCK = [
    ["Made-up Price Index"],
    ["Original Data Value"],
    [],
    ["Series Id:", "CUX1"],
    ["Not Seasonally Adjusted"],
    ["Series Title:", "Made-up tires"],
    ["Years:", "2023 to 2024"],
    [],
]


def reply(*series, status="REQUEST_SUCCEEDED", message=()):
    results = {"series": list(series)} if series else None
    return json.dumps({"status": status, "message": list(message), "Results": results})


def test_every_period_code_has_its_frequency_and_first_month(public, flat):
    lines = ["M 2024 M01 1.5", "M 2024 M12 2.5", "M 2024 M13 3.5", "Q 2023 Q01 4", "Q 2023 Q04 -5"]
    lines += ["Q 2023 Q05 6", "S 2022 S01 7", "S 2022 S02 8", "S 2022 S03 9", "A 1947 A01 0"]
    (load,) = public.load("xx.data.0.Current", flat(*lines))
    assert (load.layout, load.rows_read) == ("BLS flat file", 10)
    assert public.observations() == [
        ("A", "year", "1947-01", 0),
        ("M", "month", "2024-01", 1.5),
        ("M", "month", "2024-12", 2.5),
        ("M", "year", "2024-01", 3.5),
        ("Q", "quarter", "2023-01", 4),
        ("Q", "quarter", "2023-10", -5),
        ("Q", "year", "2023-01", 6),
        ("S", "half", "2022-01", 7),
        ("S", "half", "2022-07", 8),
        ("S", "year", "2022-01", 9),
    ]


def test_an_unpublished_value_is_null_with_its_reason(public, flat):
    public.load("ce.data", flat("A 2025 M09 7.5 P", "A 2025 M10 - X").replace("\n", "\r\n"))
    assert public.observations("missing_reason, footnotes") == [
        ("A", "month", "2025-09", 7.5, None, "P"),
        ("A", "month", "2025-10", None, "not published", "X"),
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("A 2024 M14 1", "row 3, period = M14: This is not a BLS period. The codes are"),
        ("A 24 M02 1", "row 3, year = 24: This is not a year."),
        ("A 2024 M02 1.2.3", "row 3, value = 1.2.3: This is not a number."),
        ("A 2024 M02 NaN", "row 3, value = NaN: This is not a number."),
        ("A 2024 M02 (1)", "a footnote or a negative number"),
        ("A 2024 M01 2", "row 3, key = A month 2024-01-01: An earlier row gives other values"),
    ],
)
def test_a_bad_row_refuses_the_whole_file(public, flat, line, said):
    assert said in public.refusal("ce.data", flat("A 2024 M01 1", line))


def test_a_row_given_twice_is_kept_once(public, flat):
    public.load("ce.data", flat("A 2024 M01 1", "A 2024 M01 1"))
    assert public.observations() == [("A", "month", "2024-01", 1)]


def test_a_download_that_stops_inside_a_number_is_refused(public, flat):
    whole = flat(*(f"A 2024 M0{month} 1234.5" for month in range(1, 6)))
    assert "stops in the middle of its last row" in public.refusal("ce.data", whole[:-5])


def test_standard_errors_are_not_taken_for_values(public):
    aspects = "series_id\tyear\tperiod\taspect_type\tvalue\nA\t2024\tM01\tE\t0.2\n"
    assert "The layout is not known" in public.refusal("ci.aspect", aspects)


def test_a_catalogue_keeps_its_other_columns(public):
    public.load(
        "pc.series",
        "series_id   \tindustry_code\tseasonal\tseries_title\tbegin_year\n"
        'PCU1   \t0326\tU\tRims of 15" and up\t1981\nPCS2   \t0327\tS\tTires, new\t1990\n',
    )
    columns = "series_id, title, seasonally_adjusted, attributes->>'industry_code'"
    assert public.sql(f"SELECT {columns} FROM series ORDER BY 1") == [
        ("PCS2", "Tires, new", True, "0327"),
        ("PCU1", 'Rims of 15" and up', False, "0326"),
    ]


def test_the_data_finder(public):
    rows = "CUX1,2024,M11,2024 Nov,97.125\nCUX1,2024,M12,2024 Dec,98.5(P)\n"
    (load,) = public.load("file.csv", "Series ID,Year,Period,Label,Value\n" + rows)
    assert load.layout == "BLS data finder"
    assert public.observations("footnotes") == [
        ("CUX1", "month", "2024-11", 97.125, None),
        ("CUX1", "month", "2024-12", 98.5, "P"),
    ]


def test_the_data_viewer_with_a_year_a_row(public):
    table = [
        ["Year", "Jan", "Feb", "Dec", "Annual", "HALF1", "HALF2"],
        [2023, 1.5, None, 3.125, 4, 5, 6],
        [2024, 7, "8.5(P)"],
        [],
        ["P : Preliminary"],
    ]
    (load,) = public.load("SeriesReport.xlsx", {"BLS Data Series": TITLE_BLOCK + table})
    assert (load.layout, load.rows_read) == ("BLS data viewer", 8)
    assert [row[1:] for row in public.observations()] == [
        ("half", "2023-01", 5),
        ("half", "2023-07", 6),
        ("month", "2023-01", 1.5),
        ("month", "2023-02", None),
        ("month", "2023-12", 3.125),
        ("month", "2024-01", 7),
        ("month", "2024-02", 8.5),
        ("year", "2023-01", 4),
    ]
    assert public.sql("SELECT series_id, title, seasonally_adjusted FROM series") == [
        ("CUX1", "Made-up tires", False)
    ]


def test_the_data_viewer_with_a_series_a_row_or_a_period_a_row(public):
    wide = [["Made up"], ["Series ID", "Qtr4\n2023", "Annual\n2023", "Qtr1\n2024"], ["W", 1, 2, 3]]
    long = [*TITLE_BLOCK, ["Year", "Period", "Value"], [2024, "M03", 4]]
    public.load("SeriesReport.xlsx", {"Sheet0": wide, "Sheet1": long})
    assert public.observations() == [
        ("CUX1", "month", "2024-03", 4),
        ("W", "quarter", "2023-10", 1),
        ("W", "quarter", "2024-01", 3),
        ("W", "year", "2023-01", 2),
    ]


def test_a_page_of_changes_is_not_taken_for_the_series(public):
    page = [["Made up"], ["12-Month Percent Change"], *TITLE_BLOCK[2:], ["Year", "Jan"], [2024, 3]]
    assert "Original Data Value" in public.refusal("SeriesReport.xlsx", {"Data": page})


def test_a_saved_reply_of_the_api(public):
    lapse = [{"code": "X", "text": "Not collected"}]
    data = [
        {"year": "2025", "period": "M13", "value": "3", "footnotes": [{}]},
        {"year": "2025", "period": "M10", "value": "-", "footnotes": lapse},
        {"year": "2025", "period": "M09", "value": "1.250", "footnotes": [None]},
    ]
    catalog = {"series_title": "Made up", "seasonality": "Seasonally Adjusted"}
    series = {"seriesID": "A", "data": data, "catalog": catalog}
    gaps = [f"No Data Available for Series A Year: {year}" for year in (2026, 2027)]
    public.load("reply.json", reply(series, message=gaps))
    assert public.warnings == ["reply.json: BLS says: No data for A in 2026, 2027."]
    assert public.observations("missing_reason") == [
        ("A", "month", "2025-09", 1.25, None),
        ("A", "month", "2025-10", None, "Not collected"),
        ("A", "year", "2025-01", 3, None),
    ]
    assert public.sql("SELECT title, seasonally_adjusted FROM series") == [("Made up", True)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (reply(status="REQUEST_FAILED"), "holds no data: REQUEST_FAILED"),
        (reply({"seriesID": "A"}, message=["Invalid Series for Series A"]), "Invalid Series"),
        (reply(status="REQUEST_NOT_PROCESSED", message=["The key:abc1 is bad"]), "key:*** is bad"),
        ('{"status": "REQUEST_SUCC', "not a reply of the BLS API"),
        ("<!DOCTYPE html><title>Access Denied</title>", "This is a web page"),
        ("", "The file is empty"),
        ("series_id\tyear\tperiod\tvalue\n", "a header but no data"),
        ("name,colour\na,red\n", 'not known. It starts with "name, colour"'),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as .xlsx or CSV"),
    ],
)
def test_what_holds_no_data_is_refused(public, content, said):
    assert said in public.refusal("download", content)
