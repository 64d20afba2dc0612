"""Copies a published run to PostgreSQL, in one transaction. No error here shows the password."""

import os
import re
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from ..schemas.problems import BadInput, Failure, Problem
from ..schemas.runs import PUBLISH_VARIABLE
from ..schemas.table import Column, Table
from .catalog import RESULT_TABLES
from .ddl import comments, identifier, latest_view
from .parts import part_files, scan_parts
from .publish import run_folder

_URL = re.compile(r"postgres(ql)?://(?:(?P<user>[^@/]*)@)?(?P<rest>[^@]*)")
_TURN = 0x63617077  # an advisory lock, so that two runs never create the tables at once


class PostgresUnreachable(Failure):
    """The server could not be reached, or dropped the connection. It may pass."""


def configured_url() -> str | None:
    """From the environment alone: Prefect stores and shows whatever is passed as a parameter."""
    url = os.environ.get(PUBLISH_VARIABLE) or None
    if url:
        check_url(url)
    return url


def check_url(url: str) -> None:
    """Finds what is wrong before anything is solved."""
    if not _URL.fullmatch(url):
        cure = (
            "Write it like postgresql://user:password@host:5432/database, "
            "with @ and / in the password as %40 and %2F."
        )
        raise BadInput([Problem("--publish", "This is not a PostgreSQL address.", cure)])
    if not find_spec("adbc_driver_postgresql"):
        raise Failure("Publishing to PostgreSQL needs a driver: pip install 'capwright[postgres]'.")


def copy_to_postgres(url: str, warehouse: Path, run_id: str) -> None:
    """Safe to repeat: a run that is there already is left as it is."""
    check_url(url)
    from adbc_driver_postgresql import dbapi

    connected = False
    try:
        with dbapi.connect(_with_timeout(url)) as connection, connection.cursor() as cursor:
            connected = True
            _copy(cursor, run_folder(warehouse, run_id))
            connection.commit()
        return
    except dbapi.Error as error:
        reason = _without_secrets(" ".join(str(error).split()), url)
        may_pass = not connected or isinstance(error, dbapi.OperationalError)
    # Raised out here, so that the driver's own error is not chained to it and logged.
    kind = PostgresUnreachable if may_pass and "authentication" not in reason else Failure
    raise kind(f"PostgreSQL did not take run {run_id}: {reason.rstrip('.')}.")


def _copy(cursor: Any, folder: Path) -> None:
    cursor.execute(f"SELECT 1 FROM pg_advisory_xact_lock({_TURN})")
    cursor.fetchall()
    for statement in list(_missing_definitions(cursor)):
        cursor.execute(statement)
    cursor.execute("SELECT 1 FROM results.runs WHERE run_id = $1", [folder.name])
    if cursor.fetchall():
        return
    for name, table in RESULT_TABLES.items():
        batches = (
            batch
            for path in part_files(folder, name)
            for batch in scan_parts([path], name)
            .collect()
            .to_arrow()
            .cast(table.arrow_schema)
            .to_batches()
        )
        rows = pa.RecordBatchReader.from_batches(table.arrow_schema, batches)
        cursor.adbc_ingest(name, rows, mode="append", db_schema_name="results")


def _missing_definitions(cursor: Any) -> Iterator[str]:
    """Only what is missing: even a change that does nothing would lock readers out."""
    cursor.execute("""SELECT CAST(table_name AS text), CAST(column_name AS text)
        FROM information_schema.columns WHERE table_schema = 'results'""")
    present = set(cursor.fetchall())
    cursor.execute("SELECT CAST(nspname AS text) FROM pg_namespace")
    for schema in sorted({"results", "latest"} - {name for (name,) in cursor.fetchall()}):
        yield f"CREATE SCHEMA {schema}"
    for table in RESULT_TABLES.values():
        missing = [column for column in table.columns if (table.name, column.name) not in present]
        if missing:
            yield from _define(table, missing)


def _define(table: Table, missing: list[Column]) -> Iterator[str]:
    name = f"results.{table.name}"
    typed = [
        f"{identifier(column.name)} {column.sql_type.replace('DOUBLE', 'DOUBLE PRECISION')}"
        for column in missing
    ]
    if len(missing) == len(table.columns):
        yield f"CREATE TABLE {name} ({', '.join(typed)})"
        yield f"CREATE INDEX ON {name} (run_id)"
    else:
        yield f"ALTER TABLE {name} " + ", ".join(f"ADD COLUMN {column}" for column in typed)
    yield latest_view(table)
    yield from comments("results", table)
    yield from comments("latest", table, "VIEW")


def _with_timeout(url: str) -> str:
    if "connect_timeout=" in url:
        return url
    return f"{url}{'&' if '?' in url else '?'}connect_timeout=20"


def _without_secrets(text: str, url: str) -> str:
    parts = _URL.fullmatch(url)
    assert parts is not None
    written = [(parts["user"] or "").partition(":")[2], *re.findall("password=([^&]*)", url)]
    for secret in sorted({*written, *map(unquote, written)} - {""}, key=len, reverse=True):
        text = text.replace(secret, "***")
    return text
