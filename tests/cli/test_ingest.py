import pytest

SALES = "observation_date,MADEUP\n2024-01-01,1.5\n2024-02-01,{}\n"
VALUES = "SELECT value FROM public_data.observations ORDER BY period_start"


@pytest.fixture
def downloads(tmp_path, monkeypatch):
    (tmp_path / "downloads").mkdir()
    (tmp_path / "downloads" / "sales.csv").write_text(SALES.format(2.5))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "downloads"


def last_line(outcome):
    return " ".join(outcome.out.splitlines()[-1].split())


def test_a_file_is_loaded_once_and_then_revised(capwright, downloads):
    path = "downloads/sales.csv"
    assert last_line(capwright("ingest", path)) == f"{path} FRED 2 1 loaded"
    assert last_line(capwright("ingest", path)) == f"{path} FRED 2 1 already loaded"
    (downloads / "sales.csv").write_text(SALES.format(3.5))
    assert last_line(capwright("ingest", "downloads/*.csv")) == f"{path} FRED 2 2 loaded, 1 revised"
    assert capwright("query", VALUES, "--format", "json").json == [{"value": 1.5}, {"value": 3.5}]


def test_a_stray_file_is_skipped_in_a_folder_but_refused_by_name(capwright, downloads):
    (downloads / "notes.txt").write_text("Ask sales for 2025.\n")
    assert "warning: downloads/notes.txt" in capwright("ingest", "downloads").err
    assert "error: downloads/notes.txt" in capwright("ingest", "downloads/notes.txt", code=2).err


def test_a_bad_file_does_not_hold_back_a_good_one(capwright, downloads):
    (downloads / "bad.csv").write_text(SALES.format("soon"))
    outcome = capwright("ingest", "downloads/bad.csv", "downloads/sales.csv", code=2)
    assert "downloads/bad.csv, row 3, MADEUP = soon: This is not a number." in outcome.err
    assert capwright("query", VALUES, "--format", "json").json == [{"value": 1.5}, {"value": 2.5}]


def test_a_wrong_path_creates_no_warehouse(capwright, downloads, warehouse):
    outcome = capwright("ingest", "downloads/sale.csv", code=2)
    assert 'There is no such file. Did you mean "sales.csv"?' in outcome.err
    assert not warehouse.exists()
