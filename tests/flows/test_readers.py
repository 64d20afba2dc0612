"""Readers and runs never stop each other. Whoever holds `warehouse.duckdb` itself is named."""

import subprocess
import time
from contextlib import ExitStack

import pyarrow.parquet as pq
import pytest
from harness import (
    PUMP_WORTH,
    command,
    finish,
    opened,
    python,
    select,
    store_run,
    stored_rows,
    write_long_case,
)

pytestmark = pytest.mark.drill

TABLES = ("runs", "scenarios", "duals", "cash_flows")
COUNTS = " UNION ALL ".join(
    f"SELECT run_id, '{name}' AS name, count(*) AS n FROM results.{name} "
    + "WHERE status = 'complete' " * (name == "runs")
    + "GROUP BY ALL"
    for name in TABLES
)


def by_run(rows):
    runs = {}
    for run_id, name, n in rows:
        runs.setdefault(run_id, {})[name] = n
    return runs


def in_files(warehouse):
    return by_run(
        (run.name, name, sum(pq.read_metadata(f).num_rows for f in run.glob(f"*/{name}.parquet")))
        for run in (warehouse / "published" / "runs").iterdir()
        for name in TABLES
    )


def test_two_runs_at_once_under_a_reader(tmp_path, warehouse, prefect_server, capwright):
    case = write_long_case(tmp_path / "pump")
    first = store_run(case, warehouse)
    whole = by_run(select(warehouse, COUNTS))[first]
    with ExitStack() as stack:
        bi = stack.enter_context(opened(warehouse / "published" / "bi.duckdb"))
        words = ("run", case, "--workers", 1, "--json")
        runs = [stack.enter_context(command(*words)) for _ in range(2)]
        sizes, is_last = [], False
        while not is_last:
            is_last = all(run.poll() is not None for run in runs)
            views = [by_run(bi.execute(COUNTS).fetchall()), in_files(warehouse)]
            if len(sizes) % 30 == 0:
                asked = capwright("query", COUNTS, "--format", "json").json
                views.append(by_run(row.values() for row in asked))
            assert all(counts == whole for view in views for counts in view.values()), views
            sizes.append(len(views[0]))
            time.sleep(0.05)  # leaves the runs some of the CPU
        outcomes = [finish(run) for run in runs]
    assert [outcome.code for outcome in outcomes] == [0, 0], outcomes
    assert (sizes[0], sizes[-1]) == (1, 3) and sizes == sorted(sizes)
    for outcome in outcomes:
        assert stored_rows(warehouse, outcome.json["run_id"]) == stored_rows(warehouse, first)


HOLD = "import duckdb, sys; held = duckdb.connect(sys.argv[1], True); print(flush=True); input()"


def test_a_held_warehouse_is_waited_for_and_the_results_kept(
    pump, warehouse, capwright, monkeypatch
):
    store_run(pump, warehouse)
    monkeypatch.setenv("CAPWRIGHT_WAIT_SECONDS", "0.5")
    with python("-c", HOLD, warehouse / "warehouse.duckdb", stdin=subprocess.PIPE) as holder:
        holder.stdout.readline()
        error = capwright("run", pump, "--workers", 1, code=1).err.splitlines()[-1]
        assert f"held by process {holder.pid}" in error and "capwright resume" in error
        statuses = [run["status"] for run in capwright("runs", "--json").json]
        assert statuses == ["interrupted", "complete"]

        for file in pump.iterdir():  # a resumed run has no need of them
            file.unlink()
        monkeypatch.setenv("CAPWRIGHT_WAIT_SECONDS", "300")
        with command("resume", "--json") as resuming:
            assert any(
                f"{holder.pid}" in line and "Waiting up to" in line for line in resuming.stderr
            )
            run_id = capwright("runs", "--json").json[0]["run_id"]
            assert "still running" in capwright("resume", run_id[-6:], code=1).err
            holder.communicate("\n")
            summary = finish(resuming).json
    assert summary["solved"] == 0
    worth = "SELECT run_id, present_worth FROM latest.scenarios WHERE scenario_id = 0"
    assert select(warehouse, worth) == [(summary["run_id"], pytest.approx(PUMP_WORTH))]
