"""However a run is stopped, readers see none of it or all of it, and `resume` loses nothing."""

import random
import signal
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
from harness import (
    children_of,
    finish,
    have_ended,
    python,
    select,
    stored_rows,
    wait_until,
    write_long_case,
)

pytestmark = pytest.mark.drill

DISTURBED = Path(__file__).with_name("disturbed.py")
SCENARIOS = 15
# What the first step of each phase touches. `None` ends the last.
PHASES = {
    "inputs": "/spool/",
    "solving": "draft-batch",
    "committing": "/warehouse.lock",
    "publishing": "visible_from",
    None: "os.remove",
}
MOMENTS = [(phase, seed) for phase in PHASES if phase for seed in range(5)]
IN_CI = [("solving", 0), ("committing", 0), ("publishing", 0)]


class Undisturbed(NamedTuple):
    case: Path
    rows: dict
    steps: dict[str, range]  # by phase


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, prefect_server):
    folder = tmp_path_factory.mktemp("undisturbed")
    case, warehouse, log = write_long_case(folder / "pump"), folder / "warehouse", folder / "steps"
    with disturbed_run(case, warehouse, "record", log) as process:
        outcome = finish(process)
    assert outcome.code == 0, outcome.err
    steps, starts = log.read_text().splitlines(), [0]
    for mark in PHASES.values():
        starts.append(next(n for n in range(starts[-1], len(steps)) if mark in steps[n]))
    phases = dict(zip(PHASES, map(range, starts[1:], starts[2:]), strict=False))
    return Undisturbed(case, stored_rows(warehouse, outcome.json["run_id"]), phases)


def disturbed_run(case, warehouse, fault, step, delay=0, workers=1, **env):
    words = (DISTURBED, fault, step, delay, "run", case, "--workers", workers, "--json")
    return python(*words, env={"CAPWRIGHT_WAREHOUSE": str(warehouse), **env})


def check_and_resume(undisturbed, warehouse, capwright):
    """Returns how many scenarios were left to solve."""
    listed = capwright("runs", "--json").json
    statuses = [run["status"] for run in listed]
    assert statuses in ([], ["interrupted"], ["complete"])
    count = "SELECT count(*) AS n FROM results.scenarios"
    seen = SCENARIOS if statuses == ["complete"] else 0
    assert capwright("query", count, "--format", "json").json == [{"n": seen}]
    assert select(warehouse, count) in ([(0,)], [(SCENARIOS,)])
    kept = sum(
        select(warehouse, "SELECT count(*) FROM read_parquet(?)", str(path))[0][0]
        for path in warehouse.rglob("batch-*/scenarios.parquet")
    )

    if not listed:  # it was stopped before it had begun
        summary = capwright("run", undisturbed.case, "--workers", 1, "--json").json
    elif any(warehouse.glob("spool/*/run.json")):
        summary = capwright("resume", "--workers", 1, "--json").json
        assert summary["run_id"] == listed[0]["run_id"]
    else:  # or after it had ended
        summary = listed[0] | {"solved": 0}
    assert summary["solved"] == SCENARIOS - kept
    for database in (warehouse, warehouse / "published" / "bi.duckdb"):
        assert stored_rows(database, summary["run_id"]) == undisturbed.rows
        assert select(database, "SELECT run_id FROM results.runs") == [(summary["run_id"],)]
    assert select(warehouse, "SELECT count(*) FROM inputs.demand") == [(9,)]
    assert not any(warehouse.glob("spool/*/run.json"))
    return summary["solved"]


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("phase, seed", MOMENTS if metafunc.config.option.all_faults else IN_CI)


def test_kill_at_a_seeded_moment(phase, seed, undisturbed, warehouse, capwright):
    chance = random.Random(f"{phase} {seed}")
    steps = undisturbed.steps[phase]
    # DuckDB's own steps are not seen, so some kills come a while after it is handed the file.
    if phase == "committing" and seed % 2:
        step, delay = steps[0], chance.uniform(0.05, 0.5)
    else:
        step, delay = chance.choice(steps), chance.uniform(0, 0.002)
    with disturbed_run(undisturbed.case, warehouse, "kill", step, delay) as process:
        assert finish(process).code == -signal.SIGKILL
    check_and_resume(undisturbed, warehouse, capwright)


@pytest.mark.parametrize(
    ("fault", "phase"), [("interrupt", "solving"), ("fill", "solving"), ("fill", "committing")]
)
def test_ctrl_c_or_a_full_disk_says_how_to_go_on(fault, phase, undisturbed, warehouse, capwright):
    steps = undisturbed.steps[phase]
    step = steps[len(steps) // 2] if phase == "solving" else steps[0]
    with disturbed_run(undisturbed.case, warehouse, fault, step) as process:
        outcome = finish(process)
    [run] = capwright("runs", "--json").json
    assert (outcome.code, outcome.out, run["status"]) == (1, "", "interrupted")
    assert f"capwright resume {run['run_id']}" in outcome.err
    assert "Traceback" not in outcome.err
    solved = check_and_resume(undisturbed, warehouse, capwright)
    assert 0 < solved < SCENARIOS if phase == "solving" else solved == 0


def test_a_killed_run_leaves_no_worker_and_no_server(undisturbed, warehouse, capwright):
    step, family = undisturbed.steps["solving"][0], set()
    with disturbed_run(
        undisturbed.case, warehouse, "kill", step, workers=2, PREFECT_API_URL=None
    ) as process:

        def is_killed():
            with suppress(psutil.NoSuchProcess):
                family.update(children_of(process))
            return process.poll() is not None

        wait_until(is_killed)
    try:
        assert (process.returncode, len(family) >= 3) == (-signal.SIGKILL, True)
        wait_until(lambda: have_ended(family))
    finally:
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    assert [run["status"] for run in capwright("runs", "--json").json] == ["interrupted"]
