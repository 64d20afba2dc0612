"""Solve workers on this machine. Each has one batch at a time, so a crash points at its cause."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.problems import Failure
from ..schemas.results import Results
from ..tasks import worker_process
from ..tasks.solve import WorkerCrashed, solve
from ..tasks.solver import Solver

_TRIES_TO_START = 3
# There is a worker for each CPU already, so a library's own threads would only be in the way.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


@contextmanager
def local_workers(case: Case, count: int) -> Iterator[Solver]:
    """Yields a function that runs the solve task on a free worker. Many threads may call it."""
    packed_case = pickle.dumps(case)
    workers = [_Worker(packed_case) for _ in range(count)]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def on_free_worker(batch: Batch) -> Results:
        worker = idle.get()
        try:
            return worker.solve(batch)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(count) as starting:
        try:
            list(starting.map(_Worker.make_ready, workers))
            yield lambda batch: solve(on_free_worker, batch)
        finally:
            for worker in workers:
                worker.dismiss()


class _Worker:
    """A process, started again whenever it has died."""

    def __init__(self, packed_case: bytes) -> None:
        self._packed_case = packed_case
        self._lock = threading.Lock()
        self._is_dismissed = False
        self._is_ready = False
        self._process = _spawn()

    def solve(self, batch: Batch) -> Results:
        self.make_ready()
        results: Results = self._ask(pickle.dumps(batch), dict)
        return results

    def dismiss(self) -> None:
        with self._lock:
            self._is_dismissed = True
            _end(self._process)

    def make_ready(self) -> None:
        for tries_left in reversed(range(_TRIES_TO_START)):
            try:
                self._is_ready = self._is_ready or self._ask(self._packed_case, bool)
                return
            except WorkerCrashed as crash:
                if not tries_left:  # no scenario is to blame, so none may be marked as failed
                    cure = "Check the memory that is free, or use --workers 1."
                    raise Failure(f"A worker cannot start. {crash} {cure}") from None

    def _ask(self, request: bytes, expected: type) -> Any:
        process, reply = self._process, None
        assert process.stdin is not None and process.stdout is not None
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            reply = pickle.load(process.stdout)
        if isinstance(reply, expected):
            return reply
        if isinstance(reply, str):  # an error, which the process has survived
            raise WorkerCrashed(reply)
        with self._lock:
            if self._is_dismissed:
                raise Failure("The run was stopped.")
            _end(process)
            self._process, self._is_ready = _spawn(), False
        raise WorkerCrashed(f"The worker died (exit code {process.returncode}).")


def _spawn() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", worker_process.__name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=_ONE_THREAD | os.environ,
        start_new_session=True,  # Ctrl-C is for the flow, which then dismisses its workers
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
