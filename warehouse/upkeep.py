"""Checks that a warehouse can be used, and repairs `published/` from `warehouse.duckdb`."""

import logging
from pathlib import Path

from ..schemas.problems import Failure
from ..schemas.wording import count
from .connection import (
    DATABASE,
    Connection,
    WarehouseBusy,
    WarehouseHeld,
    no_warehouse,
    reading,
    writing,
)
from .migrate import format_version
from .publish import (
    check_published_format,
    published_folder,
    refresh_bi_database,
    republish_run,
    run_folder,
)
from .spool import Spool

_log = logging.getLogger(__name__)


def check_readable(warehouse: Path) -> None:
    """Raises `Failure` unless `published/` gives true answers. Never waits, and writes nothing."""
    check_published_format(warehouse)
    if not (warehouse / DATABASE).exists():
        if published_folder(warehouse).exists():
            return
        raise no_warehouse(warehouse)
    try:
        with reading(warehouse, wait=False) as connection:
            lost = _lost_run_ids(connection, warehouse)
    except WarehouseBusy:
        return
    if lost:
        raise Failure(
            f"{published_folder(warehouse)} lacks {count(len(lost), 'run')} of the warehouse. "
            "`capwright resume` publishes what is missing."
        )


def prepare(warehouse: Path) -> bool:
    """Creates, migrates and repairs the warehouse, if it is free. Says whether it repaired."""
    if warehouse.exists() and not warehouse.is_dir():
        raise Failure(f"{warehouse} is a file. Give --warehouse a folder.")
    check_published_format(warehouse)
    lost = []
    try:
        with writing(warehouse, wait=False) as connection:
            lost = _lost_run_ids(connection, warehouse)
            for run_id in lost:
                republish_run(connection, warehouse, run_id)
    except WarehouseHeld as held:
        _log.warning("%s It is not needed until the results are committed.", held)
    except WarehouseBusy:
        pass  # committing migrates too
    return refresh_bi_database(warehouse) or bool(lost)


def repair(warehouse: Path) -> bool:
    """The same for a warehouse that must exist already."""
    if not (warehouse / DATABASE).exists() and not (warehouse / "spool").exists():
        raise no_warehouse(warehouse)
    return prepare(warehouse)


def _lost_run_ids(connection: Connection, warehouse: Path) -> list[str]:
    if not format_version(connection):
        return []
    # The spool is asked first: it is removed only after its run is published.
    return [
        run_id
        for (run_id,) in connection.execute("SELECT run_id FROM results.runs").fetchall()
        if not Spool(warehouse, run_id).exists() and not run_folder(warehouse, run_id).exists()
    ]
