"""The process of the temporary Prefect server. It prints its port, and ends when its input does.

Prefect's own temporary server outlives a parent that is killed, and two that start together race
to create their database. This is the same application on the same database, without those faults.
"""

import asyncio
import gc
import os
import socket
import sqlite3
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

_GRACE_SECONDS = 4


def main() -> None:
    serving, orphaned = threading.Event(), threading.Event()
    upgrading = threading.Lock()
    threading.Thread(target=_follow_parent, args=(serving, orphaned, upgrading)).start()
    gc.disable()  # it would walk the objects that the imports create again and again
    try:
        asyncio.run(_serve(serving, orphaned, upgrading))
    except Exception as error:
        print(f"{type(error).__name__}: {error}".partition("\n")[0], flush=True)
    os._exit(0)


def _follow_parent(
    serving: threading.Event, orphaned: threading.Event, upgrading: threading.Lock
) -> None:
    sys.stdin.buffer.read()
    orphaned.set()
    if serving.is_set():
        time.sleep(_GRACE_SECONDS)  # to write down the last task runs
    with upgrading:  # a database left half upgraded would stop every later start
        os._exit(0)


async def _serve(
    serving: threading.Event, orphaned: threading.Event, upgrading: threading.Lock
) -> None:
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    if settings.api.url:
        return  # the parent, which started this on a guess, finds the same in the user's profile

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.server.database import provide_database_interface

    with FileLock(settings.home / "capwright-server.lock"):
        url = settings.server.database.connection_url
        is_new = await _create_if_missing(url.get_secret_value() if url else "")
        if not is_new:
            with upgrading:
                await provide_database_interface().create_db()

    listener = socket.create_server(("127.0.0.1", 0))
    config = uvicorn.Config(create_app(ephemeral=True), log_level="critical", lifespan="on")
    server = uvicorn.Server(config)
    running = asyncio.create_task(server.serve([listener]))
    while not server.started and not running.done():
        await asyncio.sleep(0.01)
    gc.freeze()
    gc.enable()
    if server.started:
        serving.set()
        print(listener.getsockname()[1], flush=True)
        await asyncio.to_thread(orphaned.wait)
        server.should_exit = True
    await running


async def _create_if_missing(url: str) -> bool:
    """Builds a new SQLite database aside, so that a crash cannot leave half of one."""
    from prefect.server.database import provide_database_interface
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import temporary_database_config

    scheme, _, place = url.partition(":///")
    if not scheme.startswith("sqlite") or not Path(place).is_absolute() or Path(place).exists():
        return False
    with tempfile.TemporaryDirectory(dir=Path(place).parent) as folder:
        draft, whole = Path(folder, "draft.db"), Path(folder, "whole.db")
        with temporary_database_config(AioSqliteConfiguration(f"{scheme}:///{draft}")):
            database = provide_database_interface()
            await database.create_db()
            await (await database.engine()).dispose()
        with closing(sqlite3.connect(draft)) as connection:
            connection.execute("VACUUM INTO ?", [str(whole)])
        whole.rename(place)
    return True


if __name__ == "__main__":
    main()
