"""What BI tools find in `published/`."""

import json
import shutil
from pathlib import Path

import duckdb
import pytest
from harness import (
    PUMP_WORTH,
    bi_queries,
    fingerprint,
    finish,
    python,
    select,
    store_run,
    stored_rows,
    write_pump_case,
)

OLD_DUCKDB = Path(__file__).parents[2] / "build" / "old-duckdb"  # .ci/run installs it
BI = "published/bi.duckdb"
WORTH = "SELECT present_worth FROM latest.scenarios WHERE scenario_id = 0"
COLUMNS = """SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns()
WHERE schema_name IN ('results', 'latest') ORDER BY 1, 2, column_index"""


@pytest.mark.parametrize("folder", ["plain", "it's [a] *folder* run_id=7"])
def test_bi_offers_the_same_tables_and_rows(folder, pump, tmp_path, capwright):
    warehouse = tmp_path / folder
    runs = [store_run(pump, warehouse), store_run(pump, warehouse)]
    for run_id in runs:
        assert stored_rows(warehouse / BI, run_id) == stored_rows(warehouse, run_id)
    assert select(warehouse / BI, COLUMNS) == select(warehouse, COLUMNS)
    assert select(warehouse / BI, "SELECT DISTINCT run_id FROM latest.duals") == [(runs[1],)]
    answer = capwright("query", WORTH, "--warehouse", warehouse, "--format", "json").json
    assert answer == [{"present_worth": pytest.approx(PUMP_WORTH)}]


def test_publishing_a_run_writes_only_that_run(pump, warehouse):
    def written():
        files = (path for path in (warehouse / "published").rglob("*") if path.is_file())
        return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}

    store_run(pump, warehouse)
    before = written()
    run_id = store_run(pump, warehouse)
    after = written()
    assert before.items() <= after.items()
    assert {path.parent.parent.name for path in after.keys() - before.keys()} == {run_id}


def test_a_transaction_never_sees_a_run_arrive(pump, warehouse):
    store_run(pump, warehouse)
    count = "SELECT count(DISTINCT run_id) FROM results.duals"
    with duckdb.connect(warehouse / BI, read_only=True) as reader:
        reader.begin()
        assert reader.execute(count).fetchall() == [(1,)]
        store_run(pump, warehouse)
        assert reader.execute(count).fetchall() == [(1,)]
        reader.commit()
        assert reader.execute(count).fetchall() == [(2,)]


@pytest.mark.skipif(not OLD_DUCKDB.exists(), reason="no DuckDB 1.0 in build/old-duckdb")
def test_duckdb_1_reads_every_view_from_another_folder(pump, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store_run(pump, Path("relative"))
    script = f"""
import duckdb, json, sys
bi = duckdb.connect(sys.argv[1], read_only=True)
views = bi.execute("SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal")
rows = {{view: len(bi.execute("FROM " + view).fetchall()) for (view,) in views.fetchall()}}
print(json.dumps([duckdb.__version__, bi.execute({WORTH!r}).fetchall(), rows]))
"""
    database = tmp_path / "relative" / BI
    with python("-c", script, database, env={"PYTHONPATH": str(OLD_DUCKDB)}, cwd=pump) as client:
        outcome = finish(client)
    assert outcome.code == 0, outcome.err
    version, worth, rows = outcome.json
    assert version.startswith("1.") and worth == [[pytest.approx(PUMP_WORTH)]]
    counting = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM {name}" for name in rows)
    assert rows == dict(select(tmp_path / "relative", counting)) and rows["latest.duals"]


def test_resume_publishes_again_what_was_deleted(pump, warehouse, capwright):
    run_id = store_run(pump, warehouse)
    shutil.rmtree(warehouse / "published")
    assert "`capwright resume` publishes" in capwright("query", WORTH, code=1).err
    assert "Repaired" in capwright("resume").err
    assert stored_rows(warehouse / BI, run_id) == stored_rows(warehouse, run_id)


def test_resume_follows_a_warehouse_that_was_moved(pump, warehouse, tmp_path, capwright):
    store_run(pump, tmp_path / "old")
    (tmp_path / "old").rename(warehouse)
    capwright("resume")
    assert select(warehouse / BI, WORTH) == [(pytest.approx(PUMP_WORTH),)]
    before = fingerprint(warehouse / "published")
    assert capwright("resume").err == ""
    assert fingerprint(warehouse / "published") == before


def test_the_ten_queries_of_the_bi_page(warehouse, tmp_path, capwright):
    scenarios = (
        "[grid]\ntax_rate = [0, 0.25]\n[scenarios.dear]\ncost_per_unit = 90\n"
        "[scenarios.starved]\nmin_fill_rate = 1\ntotal_budget = 10\n"
    )
    for last in (150, 160):
        demand = {2027: 90, 2028: 130, 2029: last}
        store_run(write_pump_case(tmp_path / "pump", scenarios, demand=demand), warehouse)
    queries = bi_queries()
    answers = [json.loads(json.dumps(select(warehouse / BI, q), default=str)) for q in queries]

    def worth(tax=0, last=160):  # a line is written off over five years, from the year after
        profits = (90 * 22, 130 * 22, last * 22)
        flows = [(1 - tax) * profit for profit in profits]
        flows[1:] = flows[1] - 450, flows[2] - (last - 130) * 15 + tax * 450 / 5
        return sum(flow / 1.1**year for year, flow in enumerate(flows))

    assert len(answers) == 10
    for query, answer in zip(queries, answers, strict=True):
        assert len(capwright("query", query, "--format", "json").json) == len(answer)
    builds, by_tax, how_often, limits, duals, load, cash, without, moved, history = answers
    y27, y28, y29 = (f"{year}-01-01" for year in (2027, 2028, 2029))
    assert builds == approx_rows(
        ["pump", y28, "pump", "line", 30, 450], ["pump", y29, "pump", "line", 30, 450]
    )
    assert by_tax == approx_rows(
        ["pump", 0, 1, worth(), worth()], ["pump", 0.25, 1, worth(0.25), worth(0.25)]
    )
    assert how_often == approx_rows(
        ["pump", "pump", "line", y28, 0.75, 30, 30], ["pump", "pump", "line", y29, 0.75, 30, 30]
    )
    assert [row[1:4] for row in limits] == [[1, "demand", "pump"], [2, "capacity", "pump"]]
    # A unit more in 2028 saves building it then and not a year later; in 2029, building it at all.
    assert [row[:5] for row in duals] == approx_rows(
        ["pump", "pump", y28, 15 / 1.1 - 15 / 1.1**2, 15 - 15 / 1.1],
        ["pump", "pump", y29, 15 / 1.1**2, 15],
    )
    assert load == approx_rows(
        ["pump", "pump", y27, 90, 100, 0.9],
        ["pump", "pump", y28, 130, 130, 1],
        ["pump", "pump", y29, 160, 160, 1],
    )
    assert cash == approx_rows(
        ["pump", 2027, 2700, 0, 0, 1980],
        ["pump", 2028, 3900, 0, 450, 2410],
        ["pump", 2029, 4800, 0, 450, 3070],
    )
    assert {tuple(row[:3]) for row in without} == {("pump", "starved", "infeasible")}
    assert moved == approx_rows(["pump", "resized", "pump", "line", y29, 20, 30])
    assert [row[2:] for row in history] == approx_rows([worth(last=150), 750], [worth(), 900])


def approx_rows(*rows):
    return [pytest.approx(row) for row in rows]
