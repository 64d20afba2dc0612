"""Workers, here or on Dask, give the rows that one process gives, whichever of them dies."""

import threading
from contextlib import ExitStack

import psutil
import pytest
from harness import (
    PUMP_WORTH,
    free_port,
    have_ended,
    python,
    select,
    store_run,
    stored_rows,
    write_long_case,
)

from capwright.flows import dask_workers
from capwright.model.solve import solve_batch
from capwright.tasks import solver
from capwright.warehouse.spool import Spool

pytestmark = pytest.mark.drill


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_long_case(tmp_path_factory.mktemp("case"))


@pytest.fixture(scope="module")
def local_rows(case, tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("local")
    return stored_rows(warehouse, store_run(case, warehouse))


@pytest.fixture
def after_first_batch(monkeypatch):
    """Takes a function to call once a batch is solved, while the later ones cannot be begun."""
    actions, lock, keep = [], threading.Lock(), Spool.keep

    def act_and_keep(*arguments):
        with lock:
            while actions:
                actions.pop()()
        keep(*arguments)

    monkeypatch.setattr(Spool, "keep", act_and_keep)
    return actions.append


def test_killed_local_workers_lose_nothing(
    case, local_rows, warehouse, capwright, after_first_batch
):
    def workers():
        children = psutil.Process().children()
        return [child for child in children if "worker_process" in " ".join(child.cmdline())]

    killed = []

    def kill_all():
        killed.extend(workers())
        for worker in killed:
            worker.kill()

    after_first_batch(kill_all)
    outcome = capwright("run", case, "--workers", 2, "--json")
    assert len(killed) == 2 and "The worker died" in outcome.err
    assert stored_rows(warehouse, outcome.json["run_id"]) == local_rows
    assert have_ended(killed) and not workers()


def test_a_failing_scenario_costs_only_itself(pump, warehouse, capwright, monkeypatch):
    def fails_on_the_boom(case, batch):
        if 1 in batch.scenario_ids:
            raise MemoryError("no room")
        return solve_batch(case, batch)

    monkeypatch.setattr(solver, "solve_batch", fails_on_the_boom)
    assert "boom (failed): " in capwright("run", pump, "--workers", 1).out
    outcomes = "SELECT status, present_worth FROM latest.scenarios ORDER BY scenario_id"
    assert select(warehouse, outcomes) == [
        ("optimal", pytest.approx(PUMP_WORTH)),
        ("failed", None),
        ("optimal", pytest.approx(2200 * (1 + 1 / 1.1 + 1 / 1.1**2))),
    ]
    [(scenario_id, message)] = select(
        warehouse, "SELECT scenario_id, message FROM latest.diagnoses"
    )
    assert scenario_id == 1 and "MemoryError: no room" in message

    monkeypatch.setattr(solver, "solve_batch", solve_batch)  # a run with a failure does not stand
    again = capwright("run", pump, "--workers", 1, "--if-changed", "--json").json
    assert again["statuses"] == {"optimal": 3}


# A worker that touched the case or the warehouse would need the flow's disk.
WORKER = """
import sys
from distributed.cli.dask_worker import main

private = tuple(sys.argv[1:3])
def refuse(event, arguments):
    if event in ("open", "os.scandir", "os.mkdir") and str(arguments[0]).startswith(private):
        raise PermissionError(arguments[0])
sys.addaudithook(refuse)
main(sys.argv[3:])
"""


def test_dask_gives_the_local_rows_though_a_worker_is_killed(
    case, local_rows, warehouse, capwright, after_first_batch, prefect_server, tmp_path, monkeypatch
):
    from distributed import Client

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "dask.log").open("w"))

        def start(*words):
            local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            process = python(*words, *local, stdout=log, stderr=log, cwd=tmp_path)
            return stack.enter_context(process)

        start("-m", "distributed.cli.dask_scheduler", "--port", port)
        options = (address, "--nthreads", 1, "--no-nanny", "--memory-limit", 0)
        workers = [start("-c", WORKER, case, warehouse, *options) for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=180, set_as_default=False))
        client.wait_for_workers(2, timeout=180)

        words = ("run", case, "--dask", address, "--workers", 2, "--json")
        with monkeypatch.context() as patch:  # workers then report to no Prefect server
            patch.setattr(dask_workers, "uses_temporary_server", lambda: True)
            assert stored_rows(warehouse, capwright(*words).json["run_id"]) == local_rows

        def kill_the_one_that_holds_the_case():
            [holders] = [on for key, on in client.who_has().items() if "unpack" in key and on]
            psutil.Process(client.run(lambda: psutil.Process().pid)[holders[0]]).kill()

        after_first_batch(kill_the_one_that_holds_the_case)
        summary = capwright(*words).json
        assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert stored_rows(warehouse, summary["run_id"]) == local_rows
