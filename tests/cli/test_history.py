"""`runs`, `compare` and `prune`: the commands that look across runs."""

import shutil
from datetime import timedelta

import pytest
from harness import fingerprint, select, spool_run, store_run, stored_rows, write_pump_case

from capwright.schemas.runs import utc_now
from capwright.warehouse.catalog import per_run_tables
from capwright.warehouse.spool import Spool


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """A warehouse, and the ids of its runs by their age in days."""
    folder, runs = tmp_path_factory.mktemp("history"), {}
    for age, name, last, store in [
        (400, "valve", 160, store_run),
        (100, "pump", 140, store_run),
        (50, "pump", 145, lambda *places, **row: spool_run(*places, **row).run_id),
        (20, "pump", 150, store_run),
        (10, "pump", 160, store_run),
    ]:
        demand = {2027: 100, 2028: 130, 2029: last}
        case = write_pump_case(folder / name, name=name, demand=demand)
        runs[age] = store(case, folder / "warehouse", started_at=utc_now() - timedelta(days=age))
    return folder / "warehouse", runs


@pytest.fixture
def runs(history, warehouse):
    shutil.copytree(history[0], warehouse)
    return history[1]


def cells(text):
    return [line.split() for line in text.splitlines()]


def listed(capwright):
    return [run["run_id"] for run in capwright("runs", "--json").json]


def test_runs_tells_running_from_interrupted(runs, warehouse, capwright):
    outcome = capwright("runs")
    assert [row[:4] for row in cells(outcome.out)[2:]] == [
        [runs[10], "pump", "complete", "3"],
        [runs[20], "pump", "complete", "3"],
        [runs[50], "pump", "interrupted", "3"],
        [runs[100], "pump", "complete", "3"],
        [runs[400], "valve", "complete", "3"],
    ]
    assert f"capwright resume {runs[50]}" in outcome.err
    with Spool(warehouse, runs[50]).claimed():
        assert [runs[50], "pump", "running", "3"] in cells(capwright("runs").out)
        capwright("prune", "--keep", 1, "--yes")
    assert listed(capwright) == [runs[10], runs[50], runs[400]]


def test_compare_defaults_to_the_last_two_runs(runs, capwright):
    lines = cells(capwright("compare").out)
    assert runs[20] + "," in lines[0] and runs[10] + "," in lines[1]
    assert ["1", "input", "differs:"] in lines
    assert ["demand", "pump,", "2029-01-01", "quantity", "150", "160"] in lines
    assert ["Present", "worth", "6,870", "6,928", "+57.85"] in lines  # 10 x (22 - 15) / 1.21
    assert ["2029", "pump", "line", "resized", "20", "30", "+10"] in lines


def test_compare_takes_any_two_scenarios(runs, capwright):
    lines = cells(capwright("compare", f"{runs[100][-6:]}:boom", "pump:dear").out)
    assert ["settings", "demand_scale", "1.2", "1"] in lines
    assert ["override", "cost_per_unit", "not", "set", "90"] in lines
    assert [row for row in lines if "dropped" in row] == [
        [year, "pump", "line", "dropped", size, "0", f"-{size}"]
        for year, size in (("2027", "20"), ("2028", "36"), ("2029", "12"))
    ]
    assert 'Did you mean "boom"?' in capwright("compare", ":bom", code=2).err
    assert "no such run" in capwright("compare", "../..", code=2).err
    assert "is interrupted" in capwright("compare", runs[50], code=1).err


@pytest.mark.parametrize(
    ("options", "ages"),
    [
        (["--keep", 2], [50, 100]),
        (["--older-than", 60], [100]),
        (["--older-than", 0], [20, 50, 100]),
        (["--keep", 2, "--older-than", 15], [50, 100]),
        (["--keep", 1, "--case", "valve"], []),
    ],
)
def test_prune_is_a_dry_run_and_spares_the_newest(options, ages, runs, warehouse, capwright):
    before = fingerprint(warehouse)
    out = capwright("prune", *options).out
    assert sorted(age for age, run_id in runs.items() if run_id in out) == ages
    assert fingerprint(warehouse) == before


def test_prune_removes_a_run_everywhere(runs, warehouse, capwright):
    kept = stored_rows(warehouse, runs[10])
    assert "Give --keep N" in capwright("prune", "--yes", code=2).err
    assert "Removed 3 runs" in capwright("prune", "--keep", 1, "--yes").out

    left = {runs[10], runs[400]}
    assert set(listed(capwright)) == left
    everywhere = " UNION ".join(f"SELECT run_id FROM {s}.{t.name}" for s, t in per_run_tables())
    assert {run_id for (run_id,) in select(warehouse, everywhere)} == left
    assert {path.name for path in warehouse.glob("published/runs/*")} == left
    assert not any(warehouse.glob("spool/*"))
    # The two runs share their four tables, and differ in case.toml.
    assert select(warehouse, "SELECT count(*) FROM raw.contents") == [(6,)]
    assert stored_rows(warehouse, runs[10]) == kept
