"""`plan_capacity`, from the command line and from Python."""

import errno
import json
import random
from datetime import date
from pathlib import Path

import httpx
import pytest
from harness import PUMP_WORTH, command, finish, select, write_pump_case
from prefect import flow

from capwright.flows import plan_capacity
from capwright.schemas.problems import BadInput, Problem
from capwright.tasks.step import step
from capwright.warehouse.catalog import per_run_tables

CASES = Path(__file__).parents[1] / "cases"
BUILDS = "SELECT period_start, period, size FROM latest.expansions WHERE scenario_id = 0 ORDER BY 1"


def test_a_first_run_needs_no_server_and_makes_no_noise(pump, tmp_path):
    unset = {"PREFECT_API_URL": None, "CAPWRIGHT_WAREHOUSE": None}
    with command("run", "pump", env=unset, cwd=tmp_path) as process:
        outcome = finish(process)
    assert outcome.code == 0, outcome.err
    warehouse = tmp_path / "capwright-warehouse"
    [(run_id,)] = select(warehouse, "SELECT run_id FROM latest.runs WHERE status = 'complete'")
    first, *progress = outcome.err.splitlines()
    assert first == f"Run {run_id}: 3 scenarios." and progress[-1] == "Solved 3 of 3 scenarios."
    assert all(line.startswith("Solved ") for line in progress)
    for expected in (f"{PUMP_WORTH:,.0f}", "3 scenarios: 3 optimal", run_id, "report.html"):
        assert expected in outcome.out
    assert select(warehouse, BUILDS) == [(date(2028, 1, 1), 1, 30), (date(2029, 1, 1), 2, 30)]
    assert not any((warehouse / "spool").iterdir())


def test_every_stored_scenario_equals_a_fresh_solve(tmp_path, warehouse, capwright):
    grid = tmp_path / "grid.toml"
    grid.write_text(
        "[grid]\ntax_rate = [0.41, 0.3]\nhorizon = [16, 12]\nholding_cost = [8, 1]\n"
        "[sweep]\ncost_per_unit_scale = [1.2]\n[scenarios.recession]\ndemand_scale = 0.85\n"
    )
    capwright("run", CASES / "plain", "--grid", grid, "--workers", 1)
    scenarios = select(warehouse, "SELECT scenario_id, objective_value FROM latest.scenarios")
    assert len(scenarios) == 11
    expected = json.loads((CASES / "plain" / "expected.json").read_text())["objective_value"]
    assert dict(scenarios)[0] == pytest.approx(expected, rel=1e-6)
    random.Random(3).shuffle(scenarios)
    overrides = "SELECT parameter, value_text FROM latest.scenario_parameters WHERE scenario_id = ?"
    for scenario_id, value in scenarios:
        words = [f"--set={name}={text}" for name, text in select(warehouse, overrides, scenario_id)]
        fresh = capwright("solve", CASES / "plain", "--json", *words).json
        assert value == pytest.approx(fresh["objective_value"], rel=1e-9)


def test_bad_input_is_listed_at_once_and_nothing_is_stored(tmp_path, warehouse, capwright):
    items = "item,firm,capacity,price\npump,true,lots,30\ncasting,false,-9,4\n"
    case = write_pump_case(tmp_path / "bad", "[grid]\ntax_rate = [0.2, 30]\n", items=items)
    outcome = capwright("run", case, code=2)
    for place in ("items.csv, row 2, capacity", "items.csv, row 3, capacity", "tax_rate"):
        assert place in outcome.err
    assert outcome.out == "" and capwright("runs", "--json").json == []
    counts = " UNION ".join(f"SELECT count(*) FROM {s}.{t.name}" for s, t in per_run_tables())
    assert select(warehouse, counts) == [(0,)]


def test_an_infeasible_scenario_is_a_result_unless_strict(tmp_path, capwright):
    scenarios = "[scenarios.starved]\nmin_fill_rate = 1\ntotal_budget = 10\n"
    case = write_pump_case(tmp_path / "pump", scenarios)
    assert "starved (infeasible)" in capwright("run", case, "--workers", 1).out
    strict = capwright("run", case, "--strict", "--if-changed", code=1)
    assert "no plan for 1 of its 2 scenarios" in strict.err


def test_plans_roll_forward_and_unchanged_ones_are_not_solved(tmp_path, warehouse, capwright):
    demand = {2027: 100, 2028: 130, 2029: 160, 2030: 170, 2031: 200}
    committed = "resource,commitment,size,ready,remaining_outlay\npump,hall,20,2028-01-01,111\n"
    case = write_pump_case(
        tmp_path / "pump", "", start='"current"', demand=demand, commitments=committed
    )

    def run_on(day):
        return capwright("run", case, "--if-changed", "--as-of", day).out

    run_on("2027-03-09")
    assert select(warehouse, BUILDS) == [(date(2028, 1, 1), 1, 10), (date(2029, 1, 1), 2, 30)]
    outlay = "SELECT outlay FROM latest.cash_flows ORDER BY period"
    assert select(warehouse, outlay) == [(0,), (111 + 150,), (450,)]
    assert "nothing was solved" in run_on("2027-11-30")
    assert select(warehouse, "SELECT count(*) FROM results.runs") == [(1,)]

    assert "Builds moved in 1 scenario" in run_on("2028-01-02")
    moved = "SELECT change, period_start, value FROM latest.plan_changes WHERE change <> 'worth'"
    assert select(warehouse, moved) == [("added", date(2030, 1, 1), 10)]
    assert select(warehouse, outlay) == [(111 + 150,), (450,), (150,)]


def test_as_a_subflow_with_names_that_stay_plain_text(tmp_path, warehouse, prefect_server):
    name, item = "../../x'; DROP TABLE results.runs; -- <b>%", "../p\"u'mp/[red]"
    cell = '"' + item.replace('"', '""') + '"'
    case = write_pump_case(
        tmp_path / "deep" / "r&d 100%",
        f"[scenarios.{json.dumps(name)}]\ndemand_scale = 1.2\n",
        name=name,
    )
    for file in case.glob("*.csv"):
        file.write_text(file.read_text().replace("pump", cell))

    @flow
    def nightly():
        return plan_capacity(case, workers=1)

    state = nightly(return_state=True)
    summary = state.result()
    assert (summary.case_name, summary.statuses) == (name, {"optimal": 2})
    stored = """SELECT DISTINCT case_name, scenario_name, resource FROM latest.runs
        JOIN latest.scenarios USING (run_id) JOIN latest.expansions USING (run_id, scenario_id)"""
    bi = warehouse / "published" / "bi.duckdb"
    assert set(select(bi, stored)) == {(name, "base", item), (name, name, item)}
    assert sorted(path.name for path in tmp_path.iterdir()) == ["deep", "warehouse"]

    with httpx.Client(base_url=prefect_server, trust_env=False, timeout=60) as api:
        parent = {"parent_flow_run_id": {"any_": [str(state.state_details.flow_run_id)]}}
        [child] = api.post("/flow_runs/filter", json={"flow_runs": parent}).json()
        of_child = {"artifacts": {"flow_run_id": {"any_": [child["id"]]}}}
        [artifact] = api.post("/artifacts/filter", json=of_child).json()
    assert child["name"].startswith("r-d 100- 20")
    assert summary.run_id in artifact["data"] and "| 30 | 450 |" in artifact["data"]
    assert "<b>" not in artifact["data"]


@pytest.mark.parametrize(
    ("error", "calls"),
    [
        (OSError(errno.ESTALE, "Stale file handle"), 2),
        (OSError(errno.ENOSPC, "No space left on device"), 1),
        (BadInput([Problem("items.csv", "This is wrong.")]), 1),
    ],
)
def test_only_passing_faults_are_retried(error, calls, prefect_server):
    made = []

    @step("flaky")
    def fails_once():
        made.append(error)
        if len(made) == 1:
            raise error

    assert fails_once(return_state=True).is_completed() == (calls == 2)
    assert len(made) == calls
