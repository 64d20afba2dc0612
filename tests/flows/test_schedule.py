"""`capwright serve` on a real Prefect server."""

import signal

import httpx
import pytest
from harness import (
    PUMP_WORTH,
    children_of,
    command,
    have_ended,
    select,
    wait_until,
    write_pump_case,
)

pytestmark = pytest.mark.drill

WORTHS = "SELECT present_worth FROM results.scenarios WHERE scenario_id = 0 ORDER BY run_id"


def test_scheduled_runs_fire_and_read_their_sources_again(
    pump, warehouse, prefect_server, tmp_path
):
    bi, log = warehouse / "published" / "bi.duckdb", tmp_path / "serve.log"
    words = ("serve", "pump", "--cron", "* * * * * */10", "--name", "nightly", "--if-changed")
    with (
        httpx.Client(base_url=prefect_server, trust_env=False, timeout=60) as api,
        log.open("w") as out,
        command(
            *words,
            env={"PREFECT_RUNNER_POLL_FREQUENCY": "3"},
            cwd=tmp_path,
            stdout=out,
            stderr=out,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as server,
    ):

        def published(count):
            assert server.poll() is None, log.read_text()
            return len(list(warehouse.glob("published/runs/*/report.html"))) >= count

        wait_until(lambda: published(1), 600)
        write_pump_case(pump, demand={2027: 100, 2028: 130, 2029: 170})
        wait_until(lambda: published(2), 600)
        more = 10 * (22 - 15) / 1.1**2
        assert select(bi, WORTHS) == [(pytest.approx(PUMP_WORTH + gain),) for gain in (0, more)]

        done = {"deployments": {"name": {"any_": ["nightly"]}}}
        done["flow_runs"] = {"state": {"type": {"any_": ["COMPLETED"]}}}
        flow_run = wait_until(lambda: api.post("/flow_runs/filter", json=done).json())[0]
        assert flow_run["name"].startswith("pump 20") and flow_run["auto_scheduled"]

        family = children_of(server)
        server.send_signal(signal.SIGINT)
        assert server.wait(timeout=300) == 0, log.read_text()
        wait_until(lambda: have_ended(family))
        assert api.get("/deployments/name/plan-capacity/nightly").json()["paused"]


def test_a_bad_schedule_is_refused_at_once(pump, capwright):
    errors = capwright("serve", pump, "--cron", "nightly", "--timezone", "Mars", code=2).err
    assert "--cron = nightly" in errors and "--timezone = Mars" in errors
