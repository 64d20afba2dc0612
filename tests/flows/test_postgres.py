"""`--publish`, on a real PostgreSQL."""

import os
import shutil
import subprocess
import tempfile
from decimal import Decimal
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest
from adbc_driver_postgresql import dbapi
from harness import bi_queries, fingerprint, free_port, select, store_run, write_pump_case
from prefect.logging.handlers import APILogWorker

from capwright.schemas.problems import Failure
from capwright.warehouse.catalog import RESULT_TABLES
from capwright.warehouse.postgres import copy_to_postgres

INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default="")
MARK = "zq7secret"
PASSWORD = f"{MARK}@/%"

pytestmark = pytest.mark.skipif(not INITDB, reason="PostgreSQL is not installed")


@pytest.fixture(scope="module")
def server():
    """The address, without a database."""
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory(prefix="capwright-postgres-") as folder:
        data, port = f"{folder}/data", free_port()
        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)

        def call(program, *words):
            path = Path(INITDB).resolve().with_name(program)
            subprocess.run([path, "-D", data, *words], user=user, cwd=folder, check=True)

        login = ("-U", "planner", "-A", "scram-sha-256", "--pwfile=password")
        call("initdb", *login, "-E", "UTF8", "--locale=C", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        call("pg_ctl", "-l", "log", "-t", "180", "-o", options, "start")
        try:
            yield f"postgresql://planner:{quote(PASSWORD, safe='')}@127.0.0.1:{port}"
        finally:
            call("pg_ctl", "-m", "immediate", "stop")


@pytest.fixture
def url(server):
    name = f"plans_{os.urandom(4).hex()}"
    ask(f"{server}/postgres", f"CREATE DATABASE {name}")
    return f"{server}/{name}"


def ask(url, query):
    with dbapi.connect(url, autocommit=True) as connection, connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall() if cursor.description else None


def assert_same_tables(url, warehouse):
    for table in (f"{schema}.{name}" for schema in ("results", "latest") for name in RESULT_TABLES):
        query = f"SELECT * FROM {table}"
        assert sorted(ask(url, query), key=repr) == sorted(select(warehouse, query), key=repr)


def test_each_run_arrives_once_and_the_bi_queries_agree(url, warehouse, tmp_path):
    scenarios = (
        "[grid]\ntax_rate = [0, 0.25]\n[scenarios.poor]\nmin_fill_rate = 1\ntotal_budget = 9"
    )
    for last in (150, 160):
        demand = {2027: 90, 2028: 130, 2029: last}
        case = write_pump_case(tmp_path / "pump", scenarios, name="o'pump; --", demand=demand)
        run_id = store_run(case, warehouse)
        copy_to_postgres(url, warehouse, run_id)
        copy_to_postgres(url, warehouse, run_id)
    assert_same_tables(url, warehouse)
    for query in bi_queries():
        here, there = select(warehouse, query), ask(url, query)
        assert here and len(here) == len(there), query
        for ours, theirs in zip(here, there, strict=True):
            for value, other in zip(ours, theirs, strict=True):
                if isinstance(value, int | float | Decimal):  # the driver gives NUMERIC as text
                    assert float(other) == pytest.approx(float(value)), query
                else:
                    assert other == value, query


def test_a_run_that_fails_part_way_leaves_no_row(url, pump, warehouse):
    first, second = store_run(pump, warehouse), store_run(pump, warehouse)
    copy_to_postgres(url, warehouse, first)
    ask(url, f"ALTER TABLE results.duals ADD CONSTRAINT full_up CHECK (run_id <> '{second}')")
    with pytest.raises(Failure, match="full_up"):
        copy_to_postgres(url, warehouse, second)
    both = "SELECT run_id FROM results.runs UNION SELECT run_id FROM results.scenarios"
    assert ask(url, both) == [(first,)]


def test_a_refused_run_is_resumed_and_the_password_is_kept_nowhere(
    url, pump, warehouse, capwright, prefect_server, monkeypatch
):
    refused = capwright("run", pump, "--publish", url.replace(MARK, f"{MARK}x"), code=1)
    assert "password authentication failed" in refused.err and "capwright resume" in refused.err
    listed = capwright("runs")
    assert "complete" in listed.out and "finishes publishing" in listed.err
    forgotten = capwright("resume", code=1)
    assert "Give its address with --publish" in forgotten.err

    monkeypatch.setenv("CAPWRIGHT_PUBLISH", url)
    resumed = capwright("resume", "--json")
    assert resumed.json["solved"] == 0
    assert_same_tables(url, warehouse)
    assert (warehouse / "published" / "runs" / resumed.json["run_id"] / "report.html").exists()

    APILogWorker.drain_all()
    with httpx.Client(base_url=prefect_server, trust_env=False, timeout=60) as api:
        newest = {
            "flow_runs": "START_TIME",
            "task_runs": "EXPECTED_START_TIME",
            "logs": "TIMESTAMP",
        }
        recorded = "".join(
            api.post(f"/{kind}/filter", json={"sort": f"{order}_DESC"}).raise_for_status().text
            for kind, order in (newest | {"artifacts": "CREATED"}).items()
        )
    assert "password authentication failed" in recorded
    assert MARK not in f"{recorded}{refused}{listed}{forgotten}{resumed}"
    assert not any(MARK.encode() in content for content in fingerprint(warehouse).values())


def test_a_malformed_address_is_refused_without_showing_it(pump, warehouse, capwright):
    error = capwright("run", pump, "--publish", f"postgresql://me:{PASSWORD}@127.0.0.1/db", code=2)
    assert "%40" in error.err and MARK not in error.err and not warehouse.exists()
