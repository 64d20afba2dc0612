"""What all tests share: a clean environment, one real Prefect server, and the command line."""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile

import pytest
from harness import Outcome, free_port, stop, wait_until, write_pump_case

# Before Prefect is imported: no test may see the developer's profile, server or warehouse.
for _name in [name for name in os.environ if name.startswith(("PREFECT_", "CAPWRIGHT_"))]:
    del os.environ[_name]
_home = tempfile.mkdtemp(prefix="capwright-prefect-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(
    PREFECT_HOME=_home,
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    DO_NOT_TRACK="1",
    PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",
    PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL="CRITICAL",
)


def pytest_addoption(parser):
    parser.addoption(
        "--all-faults", action="store_true", help="kill a run at all 20 seeded moments, not at 3"
    )


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    """The address of a `prefect server start`, which this process and its children then use."""
    home, port = tmp_path_factory.mktemp("prefect-server"), free_port()
    url = f"http://127.0.0.1:{port}/api"
    command = ["server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",  # it would poll all the time
    }
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "prefect", *command],
            env=os.environ | settings,
            stdout=log,
            stderr=log,
        )

    def answers():
        assert server.poll() is None, (home / "log").read_text()
        with socket.socket() as probe:  # it listens only once it is ready
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        wait_until(answers)
        with pytest.MonkeyPatch.context() as patch, temporary_settings({PREFECT_API_URL: url}):
            patch.setenv("PREFECT_API_URL", url)
            yield url
            _finish_sending()
    finally:
        stop(server)


def _finish_sending():
    """Else Prefect's background senders would look for the stopped server when Python ends."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all()
    APILogWorker.drain_all()


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    """The folder that commands use when they are given no --warehouse. It does not exist yet."""
    monkeypatch.setenv("CAPWRIGHT_WAREHOUSE", str(tmp_path / "warehouse"))
    return tmp_path / "warehouse"


@pytest.fixture
def capwright(request, warehouse, capsys):
    """Runs a command in this process, as in `capwright("run", case).out`. `code` is expected."""
    from capwright.cli.main import main

    def command(*words, code=0):
        resumes = words[0] == "resume" and any(warehouse.glob("spool/*/run.json"))
        if resumes or words[0] == "run":
            request.getfixturevalue("prefect_server")
        capsys.readouterr()
        outcome = Outcome(main([str(word) for word in words]), *capsys.readouterr())
        assert outcome.code == code, outcome.err
        return outcome

    return command


@pytest.fixture
def pump(tmp_path):
    """The folder of the small case that `harness` describes, with three scenarios."""
    return write_pump_case(tmp_path / "pump")
