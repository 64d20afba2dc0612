"""`tire-maker-bls`, from its files to a stored plan with one `run`."""

import csv
import re
import shutil

import pytest
from pytest import approx

from capwright.examples import example_folders
from capwright.warehouse.connection import reading


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(example_folders()["tire-maker-bls"], tmp_path / "case")


@pytest.fixture
def sql(warehouse):
    def rows(query):
        with reading(warehouse) as connection:
            return connection.execute(query).fetchall()

    return rows


def growth_forecast(path, quarters):
    """Thousands of vehicles from 2027Q1, by plain arithmetic on the five years to June 2026."""
    with path.open() as file:
        rates = [float(v) for day, v in csv.reader(file) if "2021-07" <= day < "2026-07"]
    first, last = sum(rates[:12]) * 1000 / 12, sum(rates[-12:]) * 1000 / 12
    step = (last / first) ** (1 / 16)
    level = last / (1 + step**-1 + step**-2 + step**-3)
    return [level * step ** (3 + quarter) for quarter in range(quarters)]


def check_the_plan(sql, vehicle_sales, wages):
    def column(query):
        return [value for (value,) in sql(query)]

    assert column("SELECT status FROM latest.scenarios") == ["optimal"] * 7
    vehicles = column("SELECT quantity FROM inputs.demand WHERE item = 'vehicle' ORDER BY period")
    assert vehicles == approx(growth_forecast(vehicle_sales, 28))
    assert dict(sql("SELECT labor_class, wage FROM inputs.labor")) == wages

    # The plan itself rests on the derived numbers. In period 0 it sells all its capacity.
    first = "WHERE scenario_id = 0 AND period = 0"
    demand = dict(sql(f"SELECT item, demand FROM latest.demand {first}"))
    assert demand == approx({"vehicle": vehicles[0], "tire": 50461})
    assert 0.02 * (4 * vehicles[0] + 50461) > 1300
    (price,) = column("SELECT value FROM inputs.schedules WHERE item = 'tire' AND period = 0")
    assert column(f"SELECT revenue FROM latest.cash_flows {first}") == approx([1300 * price])
    worth = column("SELECT present_worth FROM latest.scenarios ORDER BY scenario_id")
    assert worth[1] < worth[3] < worth[5]  # by quantile
    assert worth[4] < worth[3] == approx(worth[0])  # dearer labor; the median is the forecast
    return price


def test_the_example_goes_from_files_to_a_plan(capwright, case, sql):
    assert "warning" not in capwright("run", case, "--workers", 1).err
    wages = {"builders": 28.25, "mechanics": 32.5}
    check_the_plan(sql, case / "illustrative" / "vehicle_sales.csv", wages)
    origins = sql(
        "SELECT DISTINCT parameter, item, method, loads.source FROM inputs.derived_values "
        "LEFT JOIN public_data.loads USING (load_id) ORDER BY ALL"
    )
    assert origins == [
        ("demand", "tire", "seasonal_naive", None),
        ("demand", "vehicle", "constant_growth", "illustrative/vehicle_sales.csv"),
        ("hours_growth", "tire", "trend", "illustrative/ce.data.txt"),
        ("price", "compound", "index_trend", "illustrative/pc.data.txt"),
        ("price", "tire", "index_trend", "illustrative/pc.data.txt"),
        ("wage", "tire", "oews_mean", "illustrative/oews_M2025.csv"),
        ("wage", "tire", "oews_median", "illustrative/oews_M2025.csv"),
    ]
    counts = (f"(SELECT count(*) FROM inputs.{t}) AS {t}" for t in ("forecasts", "backtests"))
    assert sql(f"SELECT {', '.join(counts)}") == [(56, 3)]
    assert sql("SELECT count(DISTINCT load_id) FROM inputs.loads_used") == [(4,)]


def test_the_same_case_on_real_vehicle_sales_tire_prices_and_wages(capwright, case, sql, real_data):
    names = ("fred/TOTALSA.csv", "bls/pc.data.15.*", "bls/natsector_M2024_dl.xlsx")
    files = ["illustrative/[cp]*.data.txt", *(str(real_data / name) for name in names)]
    text = re.sub(r"(?m)^files = .*", f"files = {files}", (case / "case.toml").read_text())
    text = text.replace("EXAMPLEVEHICLES", "TOTALSA").replace("PCUEXAMPLETIRES", "PCU326211326211")
    (case / "case.toml").write_text(text)
    capwright("run", case, "--workers", 1)

    wages = {"builders": 27.49, "mechanics": 31.1}
    price = check_the_plan(sql, real_data / names[0], wages)
    lines = (real_data / "bls" / "pc.data.15.PlasticsRubberProducts").read_text().splitlines()
    rows = [line.split() for line in lines if line.startswith("PCU326211326211 ")]
    months = [(int(y), int(m[1:]), float(v)) for _, y, m, v, *_ in rows if m != "M13"][-48:]
    index = [value for _, _, value in months]
    monthly = (sum(index[-12:]) / sum(index[:12])) ** (1 / 36)
    to_january = (2027 - months[-1][0]) * 12 + 1 - months[-1][1]
    quarter = sum(index[-1] * monthly ** (to_january + month) for month in range(3)) / 3
    assert price == approx(92 * quarter / 222.549)


def test_bad_public_data_stops_the_run_before_anything_is_stored(capwright, case, sql):
    path = case / "illustrative" / "ce.data.txt"
    path.write_text(path.read_text().replace("59.8", "5g.8", 1))
    (case / "bom.csv").write_text("parent,component,quantity\nvehicle,tire,four\n")
    said = capwright("run", case, code=2).err
    assert "illustrative/ce.data.txt, row 2, value = 5g.8: This is not a number." in said
    assert "bom.csv, row 2, quantity = four" in said
    assert "Traceback" not in said
    assert sql("FROM results.runs") == sql("FROM inputs.items") == []


def test_validate_and_solve_derive_without_writing_a_warehouse(capwright, case, warehouse):
    assert "is valid." in capwright("validate", case).out
    options = ("--set", "horizon=31", "--set", "demand_quantile=0.75", "--json")
    plan = capwright("solve", case, *options).json
    assert plan["status"] == "optimal"
    assert max(row["period"] for row in plan["production"]) == 31
    assert not warehouse.exists()
