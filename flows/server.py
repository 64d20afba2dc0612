"""Gives a flow a Prefect API: the configured one, else a temporary server of this process's own."""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..schemas.problems import Failure

_SERVER_SETTINGS = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    # The process migrates under a lock, and the flows use no blocks.
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    # They would act on automations that belong to the user's real server on the same database.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
}


class _TemporaryServer:
    """One for the life of the process, since Prefect's senders keep the first address they see."""

    def __init__(self) -> None:
        self.url: str | None = None
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.RLock()

    def start(self) -> None:
        with self._lock:
            if self._process is None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.server_process"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=None if "PREFECT_LOGGING_LEVEL" in os.environ else subprocess.DEVNULL,
                    text=True,
                    env=_SERVER_SETTINGS | os.environ,
                    start_new_session=True,  # Ctrl-C is for the flow, which still needs the API
                )
                atexit.register(self.stop)

    def wait_for_url(self) -> str:
        with self._lock:
            self.start()
            assert self._process is not None and self._process.stdout is not None
            if self.url is None:
                answer = self._process.stdout.readline().strip()
                if not answer.isdigit():
                    self.stop()
                    raise Failure(
                        f"Prefect's temporary server did not start ({answer or 'it just ended'}). "
                        "Set PREFECT_HOME to a new folder that you may write to, or "
                        "PREFECT_API_URL to a running server."
                    )
                self.url = f"http://127.0.0.1:{answer}/api"
            return self.url

    def stop(self) -> None:
        with self._lock:
            process, self._process, self.url = self._process, None, None
            if process is not None:
                process.communicate()  # closing its input is the signal


_server = _TemporaryServer()


def start_early() -> None:
    """Call before importing Prefect, so that the server starts meanwhile if it may be needed."""
    if not os.environ.get("PREFECT_API_URL"):
        _server.start()


def uses_temporary_server() -> bool:
    """Whether the API in force is one that other machines cannot reach."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url in (None, _server.url)


@contextmanager
def prefect_api() -> Iterator[None]:
    from prefect.context import FlowRunContext, TaskRunContext
    from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

    if FlowRunContext.get() or TaskRunContext.get():
        yield  # a subflow uses its parent's
    elif url := get_current_settings().api.url:
        require_server(url)
        yield
    else:
        with temporary_settings({PREFECT_API_URL: _server.wait_for_url()}):
            yield


def require_server(url: str) -> None:
    from prefect import get_client

    # Not entered: that would check the server's version, and fail with a traceback.
    if error := get_client(sync_client=True).api_healthcheck():
        raise Failure(
            f"The Prefect server at {url} does not answer ({error}). Start it, or unset "
            "PREFECT_API_URL to use a temporary one."
        )
