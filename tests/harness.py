"""A small case with known answers, and ways to start processes and read a warehouse whole."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

# A pump sells for 30 and takes two castings at 4, so it earns 22. Demand is 100, 130 and 160 a
# year against a capacity of 100. A unit of capacity costs 15, is ready at once, and pays for itself
# within a year. Stock costs more than that to hold, and the discount rate is 10%, so capacity is
# built as late as can be: 30 in 2028 and 30 in 2029.
PUMP_WORTH = 2200 + (130 * 22 - 450) / 1.1 + (160 * 22 - 450) / 1.1**2
PUMP_SCENARIOS = "[scenarios.boom]\ndemand_scale = 1.2\n[scenarios.dear]\ncost_per_unit = 90\n"


def write_pump_case(
    folder, scenarios=PUMP_SCENARIOS, *, name="pump", start="2027-01-01", demand=None, **tables
):
    """`demand` is by year. A table's name replaces or adds its CSV file."""
    demand = demand or {2027: 100, 2028: 130, 2029: 160}
    files = {
        "items": "item,firm,capacity,price,holding_cost\n"
        "pump,true,100,30,20\ncasting,false,900,4,\n",
        "bom": "parent,component,quantity\npump,casting,2\n",
        "demand": "item,period,quantity\n"
        + "".join(f"pump,{year}-01-01,{units}\n" for year, units in demand.items()),
        "expansions": "resource,option,cost_per_unit\npump,line,15\n",
    }
    folder.mkdir(parents=True, exist_ok=True)
    for table, text in (files | tables).items():
        (folder / f"{table}.csv").write_text(text)
    (folder / "case.toml").write_text(
        f'name = {json.dumps(name)}\n[calendar]\nstart = {start}\nperiod = "year"\nhorizon = 2\n'
        f"[finance]\nmarr = 0.1\n{scenarios}"
    )
    return folder


def spool_run(case_folder, warehouse, **changes):
    """A run solved but not committed, by the pipeline's steps without a Prefect server.

    `changes` replace fields of its row in `results.runs`.
    """
    from capwright.model.batches import reduce_case
    from capwright.model.decide.jobs import in_process
    from capwright.schemas.runs import utc_now
    from capwright.sources.case import load_case, read_case
    from capwright.tasks.decide import store_decisions
    from capwright.tasks.solver import CaseSolver, describe_run
    from capwright.warehouse.parts import batch_part
    from capwright.warehouse.spool import Spool
    from capwright.warehouse.stored_case import input_rows, raw_rows

    files, case = read_case(case_folder, None), load_case(case_folder)
    run = replace(describe_run(case, files, changes.get("started_at", utc_now())), **changes)
    spool = Spool(warehouse, run.run_id)
    spool.begin(run, {"raw": raw_rows(files), "inputs": input_rows(case, {})}, for_postgres=False)
    batches = reduce_case(case)
    for batch in batches:
        spool.keep(batch_part(batch.number), CaseSolver(case)(batch))
    store_decisions.fn(case, batches, spool, in_process(case))
    return spool


def store_run(case_folder, warehouse, **changes):
    """The same, committed and published: a quick way to fill a warehouse. Returns the run's id."""
    from capwright.warehouse.commit import commit_run
    from capwright.warehouse.publish import publish_run

    spool = spool_run(case_folder, warehouse, **changes)
    with spool.claimed():
        commit_run(spool)
        publish_run(spool)
        spool.end()
    return spool.run_id


def write_long_case(folder):
    """The pump over nine years: 15 scenarios, in at least seven batches as the horizons differ."""
    grid = "[grid]\nhorizon = [2, 3, 4, 5, 6, 7, 8]\ntax_rate = [0.15, 0.35]\n"
    return write_pump_case(folder, grid, demand={2027 + n: 100 + 30 * n for n in range(9)})


def bi_queries():
    page = (Path(__file__).parents[1] / "docs" / "bi.md").read_text(encoding="utf-8")
    return re.findall(r"```sql\n(.*?)```", page.partition("## Ten queries")[2], re.DOTALL)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def opened(database):
    """A read-only connection to a DuckDB file, or to the one in a warehouse's folder."""
    import duckdb

    return duckdb.connect(database / "warehouse.duckdb" if database.is_dir() else database, True)


def select(database, query, *parameters):
    with opened(database) as connection:
        return connection.execute(query, parameters).fetchall()


def stored_rows(database, run_id):
    """Every row of a run's plans, in one order, without what differs between two equal runs."""
    from capwright.warehouse.catalog import RESULT_TABLES

    rows = {}
    with opened(database) as connection:
        for name in RESULT_TABLES.keys() - {"runs", "plan_changes"}:
            columns = "COLUMNS(lambda c: c NOT IN ('run_id', 'solve_seconds'))"
            query = f"SELECT {columns} FROM results.{name} WHERE run_id = ? ORDER BY ALL"
            rows[name] = connection.execute(query, [run_id]).fetchall()
    assert rows["scenarios"] and rows["duals"]
    return rows


def fingerprint(folder):
    """Every file's bytes. The empty files that locks are taken on do not count."""
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.stat().st_size}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=600):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {condition.__qualname__}."
        time.sleep(0.1)
    return value


@contextmanager
def python(*words, env=None, **options):
    """A Python process with its output piped, in a user's environment. None in `env` unsets."""
    given = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_LOGGING")}
    with subprocess.Popen(
        [sys.executable, *map(str, words)],
        env={k: v for k, v in (given | (env or {})).items() if v is not None},
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
    ) as process:
        try:
            yield process
        finally:
            stop(process)


def command(*words, **options):
    return python("-m", "capwright.cli", *words, **options)


def finish(process):
    out, err = process.communicate(timeout=600)
    return Outcome(process.returncode, out, err)


def children_of(process):
    return psutil.Process(process.pid).children(recursive=True)


def have_ended(processes):
    def has_ended(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def stop(process):
    if process.poll() is None:
        for each in (*children_of(process), process):
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()
