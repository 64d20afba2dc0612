"""`capwright report`, and the report that a run writes."""

from pathlib import Path

from harness import PUMP_WORTH, store_run, write_pump_case

from capwright.warehouse.report_data import report_path


def test_a_run_writes_its_report_and_the_command_writes_it_again(capwright, warehouse, pump):
    said = capwright("run", pump, "--workers", 1).out
    (path,) = warehouse.rglob("*.html")
    first = path.read_text(encoding="utf-8")
    assert str(path) in said and f"present worth of {PUMP_WORTH:,.0f}" in first
    path.unlink()
    assert Path(capwright("report").out.strip()) == path
    assert path.read_text(encoding="utf-8") == first


def test_a_report_that_fails_does_not_lose_the_run(capwright, warehouse, pump, monkeypatch):
    def refuse(*_, **__):
        raise ValueError("cannot draw")

    monkeypatch.setattr("vl_convert.vegalite_to_svg", refuse)
    outcome = capwright("run", pump, "--workers", 1)
    assert "cannot draw" in outcome.err and "capwright report" in outcome.err
    assert not list(warehouse.rglob("*.html")) and not list(warehouse.rglob("*.new"))
    assert capwright("query", "SELECT status FROM latest.runs", "--format", "json").json == [
        {"status": "complete"}
    ]


def test_an_earlier_run_to_a_file_of_ones_own(capwright, warehouse, tmp_path):
    case, out = tmp_path / "case", tmp_path / "new" / "plan.html"
    earlier = store_run(write_pump_case(case, ""), warehouse)
    store_run(write_pump_case(case, "", demand={2027: 100, 2028: 100, 2029: 100}), warehouse)
    capwright("report", earlier, "--out", out)
    assert "Raise pump capacity by 60" in out.read_text(encoding="utf-8")
    assert not report_path(warehouse, earlier).exists()
    capwright("report", "pump", "--out", out)
    newest = out.read_text(encoding="utf-8")
    assert "Build nothing." in newest and "2 builds were dropped" in newest

    assert "This is a folder" in capwright("report", "--out", tmp_path, code=2).err
    assert "--out" in capwright("report", "--out", out / "inside.html", code=1).err
    assert "capwright runs" in capwright("report", "no-such-run", code=2).err


def test_without_a_warehouse(capwright):
    assert "capwright run" in capwright("report", code=1).err
