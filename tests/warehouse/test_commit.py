"""A run enters `warehouse.duckdb` whole, once, and beside those before it."""

import hashlib
import shutil
from datetime import date, datetime

import pytest
from harness import PUMP_WORTH, select, spool_run, store_run, stored_rows, write_pump_case

from capwright.model.batches import reduce_case
from capwright.model.solve import solve_batch
from capwright.schemas.problems import Failure
from capwright.sources.case import load_case, write_case
from capwright.warehouse.catalog import per_run_tables
from capwright.warehouse.commit import commit_run
from capwright.warehouse.parts import batch_part
from capwright.warehouse.reading import load_stored_case
from capwright.warehouse.stored_case import input_hash

CHANGES = """SELECT scenario_id, change, period_start, period, previous_value, value, difference
FROM latest.plan_changes WHERE {} ORDER BY ALL"""


def test_a_second_run_adds_and_overwrites_nothing(pump, warehouse):
    first = store_run(pump, warehouse)
    before = stored_rows(warehouse, first)
    write_pump_case(pump, demand={2027: 100, 2028: 130, 2029: 170})
    second = store_run(pump, warehouse)

    assert stored_rows(warehouse, first) == before
    assert select(warehouse, "SELECT run_id, previous_run_id FROM latest.runs") == [(second, first)]
    builds = "SELECT period_start, size FROM latest.expansions WHERE scenario_id = 0 ORDER BY 1"
    assert select(warehouse, builds) == [(date(2028, 1, 1), 30), (date(2029, 1, 1), 40)]
    # Five files a run, of which only demand.csv differs.
    counts = "SELECT (SELECT count(*) FROM raw.files), (SELECT count(*) FROM raw.contents)"
    assert select(warehouse, counts) == [(10, 6)]
    landed = """SELECT file_name, sha256, content FROM raw.files JOIN raw.contents USING (sha256)
        WHERE run_id = ?"""
    assert set(select(warehouse, landed, second)) == {
        (file.name, hashlib.sha256(file.read_bytes()).hexdigest(), file.read_bytes())
        for file in pump.iterdir()
    }


def test_latest_has_the_run_of_each_case_that_started_last(pump, warehouse, tmp_path):
    fresh = store_run(pump, warehouse, started_at=datetime(2027, 5, 2))
    store_run(pump, warehouse, started_at=datetime(2027, 5, 1))  # as if resumed late
    other = store_run(write_pump_case(tmp_path / "other", name="other"), warehouse)
    assert set(select(warehouse, "SELECT run_id FROM latest.duals")) == {(fresh,), (other,)}


def test_committing_twice_doubles_nothing(pump, warehouse):
    spool = spool_run(pump, warehouse)
    commit_run(spool)
    once = stored_rows(warehouse, spool.run_id)
    commit_run(spool)
    assert stored_rows(warehouse, spool.run_id) == once
    assert select(warehouse, "SELECT count(*) FROM results.runs") == [(1,)]


@pytest.mark.parametrize("fault", ["lost", "doubled"])
def test_a_run_that_is_not_whole_leaves_no_row(pump, warehouse, fault):
    spool = spool_run(pump, warehouse)
    if fault == "lost":
        shutil.rmtree(spool.results / batch_part(0))
    else:
        shutil.copytree(spool.results / batch_part(0), spool.results / batch_part(99))
    with pytest.raises(Failure, match="was not committed"):
        commit_run(spool)
    counts = " UNION ".join(f"SELECT count(*) FROM {s}.{t.name}" for s, t in per_run_tables())
    assert select(warehouse, counts) == [(0,)]


def test_plan_changes_pair_scenarios_by_name_and_builds_by_date(pump, warehouse):
    store_run(pump, warehouse)
    scenarios = "[scenarios.dear]\ncost_per_unit = 90\n[scenarios.boom]\ndemand_scale = 1.2\n"
    demand = {2028: 100, 2029: 150, 2030: 175}
    store_run(write_pump_case(pump, scenarios, start="2028-01-01", demand=demand), warehouse)

    assert select(warehouse, CHANGES.format("scenario_id = 0 AND change <> 'worth'")) == [
        (0, "added", date(2030, 1, 1), 2, 0, 25, 25),
        (0, "dropped", date(2028, 1, 1), 0, 30, 0, -30),
        (0, "resized", date(2029, 1, 1), 1, 30, 50, 20),
    ]
    worth = 2200 + (150 * 22 - 50 * 15) / 1.1 + (175 * 22 - 25 * 15) / 1.1**2
    [row] = select(warehouse, CHANGES.format("scenario_id = 0 AND change = 'worth'"))
    assert row[4:] == pytest.approx((PUMP_WORTH, worth, worth - PUMP_WORTH))
    # The boom, now second, built 20 in a year that has passed. `dear` never builds.
    [row] = select(warehouse, CHANGES.format("change = 'past'"))
    assert row[:4] == (2, "past", date(2027, 1, 1), -1) and row[4] == pytest.approx(20)
    assert select(warehouse, CHANGES.format("scenario_id = 1")) == []


def test_plan_changes_tell_a_lost_plan_from_dropped_builds(pump, warehouse):
    for budget in (5000, 10):
        scenarios = f"[scenarios.strict]\nmin_fill_rate = 1\ntotal_budget = {budget}\n"
        store_run(write_pump_case(pump, scenarios), warehouse)
    [row] = select(warehouse, CHANGES.format("true"))
    assert row == (1, "plan_lost", None, None, pytest.approx(PUMP_WORTH), None, None)


def test_a_stored_run_is_a_case_again_from_the_warehouse_alone(pump, warehouse, tmp_path):
    original = load_case(pump)
    run_id = store_run(pump, warehouse)
    shutil.rmtree(pump)
    shutil.rmtree(warehouse / "published")

    write_case(load_stored_case(warehouse, run_id), tmp_path / "again")
    case = load_case(tmp_path / "again")
    assert input_hash(case) == input_hash(original)
    base = solve_batch(case, reduce_case(case)[0])["scenarios"].to_pylist()[0]
    assert (base["scenario_name"], base["present_worth"]) == ("base", pytest.approx(PUMP_WORTH))


def test_the_input_hash_follows_the_numbers_and_not_the_bytes(pump):
    def hash_with(*scenarios, **changes):
        return input_hash(load_case(write_pump_case(pump, *scenarios, **changes)))

    first = hash_with()
    assert hash_with(bom="quantity;parent;component\r\n2.0;pump;casting\r\n") == first
    others = [
        hash_with(bom="parent,component,quantity\npump,casting,2.0000001\n"),
        hash_with("[scenarios.boom]\ndemand_scale = 1.2\n"),
        hash_with(start="2026-01-01", demand={2026: 100, 2027: 130, 2028: 160}),
    ]
    assert len({first, *others}) == 4
