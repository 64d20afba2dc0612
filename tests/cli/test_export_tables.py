"""`capwright export --format xlsx|csv|parquet`."""

import csv
from datetime import datetime

import openpyxl
import polars as pl
import pytest
from harness import PUMP_WORTH, store_run, write_pump_case
from polars.testing import assert_frame_equal

from capwright.warehouse.catalog import RESULT_TABLES
from capwright.warehouse.reading import read_result

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "\N{FULLWIDTH EQUALS SIGN}1"]
HARMLESS = ["00123", "-5", "{=1+1}", "<r><t>x</t></r>", "a;=1+1", "mailto:x", "Größe"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("export")
    named = "".join(f"[scenarios.'{name}']\ntax_rate = 0.5\n" for name in (*FORMULAS, *HARMLESS))
    case = write_pump_case(scratch / "case", "", name="=2+2")
    with (case / "case.toml").open("a", encoding="utf-8") as file:
        file.write(named)
    return scratch / "warehouse", store_run(case, scratch / "warehouse")


@pytest.fixture
def export(capwright, stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words, code=0: capwright("export", "--warehouse", stored[0], *words, code=code)


def test_a_workbook_has_typed_cells_and_no_formula(export, stored):
    export()
    book = openpyxl.load_workbook(f"capwright-{stored[1]}.xlsx")
    assert book.sheetnames[:3] == ["about", "scenarios", "expansions"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert book["about"]["B1"].value == "=2+2"

    def rows(name):
        header, *rest = book[name].values
        return [dict(zip(header, row, strict=True)) for row in rest]

    assert [row["scenario_name"] for row in rows("scenarios")] == ["base", *FORMULAS, *HARMLESS]
    assert rows("scenarios")[0]["present_worth"] == pytest.approx(PUMP_WORTH)
    build = rows("expansions")[0]
    assert [build[name] for name in ("scenario_name", "period_start", "size", "is_firm")] == [
        "base",
        datetime(2028, 1, 1),
        pytest.approx(30),
        True,
    ]


def test_csv_text_cannot_start_a_formula(export, stored, tmp_path):
    export("--format", "csv", "--out", "out")

    def column(table, name):
        with (tmp_path / "out" / f"{table}.csv").open(encoding="utf-8-sig", newline="") as file:
            return [row[name] for row in csv.DictReader(file)]

    safe = [f"'{name}" for name in FORMULAS]
    assert column("scenarios", "scenario_name") == ["base", *safe, *HARMLESS]
    assert '"a;=1+1"' in (tmp_path / "out" / "scenarios.csv").read_text(encoding="utf-8")
    assert column("runs", "case_name") == ["'=2+2"]
    assert column("labor", "item") == []
    assert list(map(float, column("duals", "dual"))) == list(read_result(*stored, "duals")["dual"])


def test_parquet_has_every_row_even_when_written_in_parts(export, stored, tmp_path, monkeypatch):
    monkeypatch.setattr("capwright.warehouse.report_tables._ROWS_IN_A_PART", 25)
    export(stored[1], "--format", "parquet", "--out", "out")
    for name in RESULT_TABLES:
        expected, found = read_result(*stored, name), pl.read_parquet(f"out/{name}.parquet")
        assert_frame_equal(found.select(expected.columns), expected, check_row_order=False)
    flows = pl.read_parquet("out/cash_flows.parquet")
    names = ["base", *FORMULAS, *HARMLESS]
    assert list(flows["scenario_name"]) == [name for name in names for _ in range(3)]


def test_a_long_sheet_stops_after_a_whole_scenario_and_says_so(export, monkeypatch):
    monkeypatch.setattr("capwright.cli.export_tables.SHEET_ROWS", 20)
    note = "This sheet stops after scenario 5, at 18 of 42 rows."
    assert note in export("--out", "plan.xlsx").err
    book = openpyxl.load_workbook("plan.xlsx")
    assert book["cash_flows"].max_row == 1 + 18 and book["scenarios"].max_row == 1 + 14
    assert dict(book["about"].values)["cash_flows"].endswith(note)


def test_a_wrong_target_is_refused_with_the_cure(export, stored, pump, tmp_path):
    demand = (pump / "demand.csv").read_bytes()
    assert "Name a file" in export("--format", "xlsx", "--out", tmp_path, code=2).err
    assert "Name a folder" in export("--out", "plan.csv", code=2).err
    assert "This is a case" in export("--format", "csv", "--out", pump, code=2).err
    assert (pump / "demand.csv").read_bytes() == demand
    published = stored[0] / "published" / "runs" / "mine"
    assert "BI tools" in export("--format", "parquet", "--out", published, code=2).err
    assert "--out" in export("--out", pump / "demand.csv" / "plan.xlsx", code=1).err
