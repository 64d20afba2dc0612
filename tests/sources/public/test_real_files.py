"""Real downloads, where they are at hand: each loads, and known figures come out of SQL."""

from datetime import date

import pytest

LAYOUTS = {
    "IxI_TR_2017_PRO_Det.xlsx": "BEA requirements",
    "SeriesReport-20250701222600_df0782.xlsx": "BLS data viewer",
    "US000_2019q1.csv": "QCEW quarterly",
    "ce.data.90a.Government.Employment.txt": "BLS flat file",
    "ce.series.manufacturing_subset": "BLS series catalogue",
    "cpi_no_data_available_2020.json": "BLS API reply",
    "morpc-qcew-2020-a-39049.csv": "QCEW annual",
    "natsector_M2024_dl.xlsx": "OEWS",
    "pc.data.15.PlasticsRubberProducts": "BLS flat file",
    "pc.series": "BLS series catalogue",
    "pr.data.0.Current": "BLS flat file",
    "tires_cpi_bls.csv": "BLS data finder",
    "TOTALSA.csv": "FRED",
}
VALUE = (
    "SELECT value FROM observations "
    "WHERE series_id = '{}' AND frequency = '{}' AND period_start = '{}-01'"
)


@pytest.fixture(scope="module")
def loaded(real_data, module_public):
    module_public.load(str(real_data / "*" / "*"))
    return module_public


def test_every_file_loads_with_all_its_rows(loaded, real_data):
    loads = loaded.sql("SELECT parse_filename(source), layout, rows_read FROM loads")
    paths = {path.name: path for path in real_data.glob("*/*")}
    assert {name for name, _, _ in loads} == paths.keys()
    assert {name: layout for name, layout, _ in loads}.items() >= LAYOUTS.items()
    for name, _, rows in loads:
        if not name.endswith((".xlsx", ".json")):
            assert rows == len(paths[name].read_bytes().splitlines()) - 1, name


@pytest.mark.parametrize(
    ("series", "frequency", "month", "value"),
    [
        ("PCU326211326211", "month", "2025-12", 222.549),
        ("PCU326299326299SS", "year", "2003-01", 132.2),
        ("PRS88003203", "quarter", "2026-01", 122.121),
        ("CEU9093299910", "month", "2024-01", 616.7),
        ("CUUR0000SA0", "year", "2019-01", 255.657),
        ("CUUR0000SETC01", "month", "2026-04", 160.087),
        ("CUUR0000SS47014", "month", "2025-05", 274.959),
        ("CUUR0000SS47014", "half", "2024-07", 280.65),
        ("CUUR0000SS47014", "year", "1991-01", 97.2),
        ("TOTALSA", "month", "2026-06", 17.037),
        ("TOTALNSA", "month", "2019-11", 1438.444),
        ("DAUPSA", "month", "1993-01", 512.9),
        ("IPG32621N", "month", "2026-03", 76.6814),
    ],
)
def test_observations(loaded, series, frequency, month, value):
    assert loaded.sql(VALUE.format(series, frequency, month)) == [(value,)]


def test_annual_rows_are_years_and_footnotes_are_kept(loaded, real_data):
    for name, code in (("pc.data.15.PlasticsRubberProducts", "M13"), ("pr.data.0.Current", "Q05")):
        text = (real_data / "bls" / name).read_text()
        counts = loaded.sql(
            "SELECT countif(frequency = 'year'), countif(footnotes = 'P') FROM observations "
            f"JOIN loads USING (load_id) WHERE source LIKE '%{name}'"
        )
        assert counts == [(text.count(f"\t{code}\t"), text.count("\tP\n"))]


def test_catalogues(loaded):
    ((title,),) = loaded.sql("SELECT title FROM series WHERE series_id = 'PCU326211326211'")
    assert "Tire" in title
    assert loaded.sql(
        "SELECT seasonally_adjusted, title FROM series WHERE series_id = 'CES3000000001'"
    ) == [(True, "All employees, thousands, manufacturing, seasonally adjusted")]


def test_years_without_data_inside_a_success_are_reported(loaded):
    (warning,) = loaded.warnings
    assert "No data for CUUR0000SA0 in 2021, 2022, 2023, 2024, 2025." in warning


def test_qcew(loaded):
    columns = "area, period_start, employment_month1, weekly_wage, missing_reason IS NULL"
    tires = "industry = '326211' AND ownership = '5'"
    assert loaded.sql(f"SELECT {columns} FROM qcew WHERE {tires} ORDER BY area") == [
        ("39049", date(2020, 1, 1), None, None, False),
        ("US000", date(2019, 1, 1), 50_090, 1346, True),
    ]
    hidden = "SELECT count(employment), count(total_wages) FROM qcew WHERE missing_reason NOT NULL"
    assert loaded.sql(hidden) == [(0, 0)]


def test_oews(loaded):
    builders = "occupation = '51-9197' AND industry = '31-33'"
    assert loaded.sql(f"SELECT year, employment, hourly_mean FROM oews WHERE {builders}") == [
        (2024, 19_800, 27.49)
    ]
    for column in ("employment", "hourly_mean", "hourly_p90"):
        reasons = f"SELECT DISTINCT missing_reason LIKE '%{column}:%' FROM oews WHERE {column}"
        assert loaded.sql(f"{reasons} IS NULL") == [(True,)]


def test_requirements(loaded):
    tires_for_cars = "industry = '326210' AND sector = '336111'"
    found = loaded.sql(f"SELECT year, coefficient FROM requirements WHERE {tires_for_cars}")
    assert found == [(2017, pytest.approx(0.0085851, abs=5e-8))]
