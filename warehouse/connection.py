"""Opens `warehouse.duckdb`. DuckDB lets one process at a time have it, so hold it briefly."""

import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from ..schemas.problems import Failure
from .migrate import format_version, migrate, refuse_newer

Connection = duckdb.DuckDBPyConnection

DATABASE = "warehouse.duckdb"
DEFAULT_WAIT_SECONDS = 120.0
DEFAULT_MEMORY_LIMIT = "256MB"

_HOLDER = re.compile(r"held in (?P<program>.+?) \(PID (?P<pid>\d+)\)")
_log = logging.getLogger(__name__)


class WarehouseBusy(Failure):
    """Another process has `warehouse.duckdb` open, and did not let go in time."""


class WarehouseHeld(WarehouseBusy):
    """That process is not one of Capwright's, and may hold it for ever."""


@contextmanager
def writing(folder: Path, wait: bool = True) -> Iterator[Connection]:
    """A migrated connection under the writer's lock. Creates the warehouse if there is none.

    A transaction that is still open at the end is rolled back.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with _turn(folder, wait), explained(folder / DATABASE):
        if (folder / DATABASE).exists():
            # Read-only first: opening to write could already change a newer version's file.
            with _open(folder, read_only=True, wait=wait) as connection:
                refuse_newer(format_version(connection), folder)
        else:
            _create(folder)
        with _open(folder, read_only=False, wait=wait) as connection:
            migrate(connection)
            yield connection


@contextmanager
def reading(folder: Path, wait: bool = True) -> Iterator[Connection]:
    """A read-only connection, of any format up to ours. Writers queue until it is closed."""
    if not (folder / DATABASE).exists():
        raise no_warehouse(folder)
    with ExitStack() as stack:
        if os.access(folder, os.W_OK):
            stack.enter_context(_turn(folder, wait))
        stack.enter_context(explained(folder / DATABASE))
        connection = stack.enter_context(_open(folder, read_only=True, wait=wait))
        refuse_newer(format_version(connection), folder)
        yield connection


def in_memory(commented: bool = False) -> Connection:
    """An empty, migrated warehouse that is gone when it is closed. Comments take long to add."""
    connection = scratch()
    migrate(connection, commented)
    return connection


def scratch() -> Connection:
    """An in-memory database with no tables."""
    return _connect(":memory:", temp_directory="")


def no_warehouse(folder: Path) -> Failure:
    return Failure(
        f"There is no warehouse in {folder}. Make one with `capwright run CASE`, or say where it "
        "is with --warehouse."
    )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns DuckDB's errors of disk and memory into ones that name the place and the cure."""
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        cure = f"Set CAPWRIGHT_MEMORY_LIMIT higher (it defaults to {DEFAULT_MEMORY_LIMIT})."
        raise Failure(f"{path} needs more memory. {cure}") from error
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        cure = "Check that the disk has room, and that the file is a warehouse's that you may use."
        raise Failure(f"{path}: {reason}. {cure}") from error


def _create(folder: Path) -> None:
    # Under another name until it is whole: DuckDB cannot open a file cut short by a crash.
    draft = folder / f"new-{DATABASE}"
    for leftover in folder.glob(f"{draft.name}*"):
        leftover.unlink()
    with _connect(draft) as connection:
        migrate(connection)
        connection.execute("CHECKPOINT")
    draft.rename(folder / DATABASE)


@contextmanager
def _turn(folder: Path, wait: bool) -> Iterator[None]:
    """Capwright's own processes queue here without a time limit: each lets go, or dies."""
    lock = FileLock(folder / "warehouse.lock")
    try:
        lock.acquire(timeout=2 if wait else 0)
    except Timeout:
        if not wait:
            raise WarehouseBusy(f"Another Capwright process is using {folder}.") from None
        _log.info("Waiting for another Capwright process to finish with %s.", folder / DATABASE)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _open(folder: Path, read_only: bool, wait: bool) -> Connection:
    path, patience = folder / DATABASE, _wait_seconds() if wait else 0.0
    limit = os.environ.get("CAPWRIGHT_MEMORY_LIMIT") or DEFAULT_MEMORY_LIMIT
    # Each thread buffers rows of its own, so many would not fit under the limit.
    threads = min(2, os.cpu_count() or 1)
    deadline, named = time.monotonic() + patience, ""
    while True:
        try:
            return _connect(path, read_only, memory_limit=limit, threads=threads)
        except (duckdb.IOException, duckdb.ConnectionException) as error:
            holder = _holder(error)
        if time.monotonic() >= deadline:
            raise WarehouseHeld(
                f"{path} is held by {holder}. Close it there; readers that stay connected "
                f"belong on {folder / 'published' / 'bi.duckdb'}."
            )
        if holder != named:
            _log.warning("%s is held by %s. Waiting up to %g s.", path, holder, patience)
            named = holder
        time.sleep(0.2)


def _holder(error: duckdb.Error) -> str:
    """Who has the file, by DuckDB's message. Any other error is raised again."""
    if found := _HOLDER.search(str(error)):
        return f"process {found['pid']} ({found['program']})"
    if "different configuration" in str(error):
        return f"another connection of this process ({os.getpid()})"
    if re.search("Could not set lock|used by another process|already open", str(error)):
        return "another process"
    raise error


def _wait_seconds() -> float:
    text = os.environ.get("CAPWRIGHT_WAIT_SECONDS") or DEFAULT_WAIT_SECONDS
    try:
        return float(text)
    except ValueError:
        raise Failure(f"CAPWRIGHT_WAIT_SECONDS is {text!r}. Give a number of seconds.") from None


def _connect(path: Path | str, read_only: bool = False, **settings: str | int) -> Connection:
    offline = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
    connection = duckdb.connect(path, read_only, {**offline, **settings})
    return connection.execute("SET enable_progress_bar = false")
