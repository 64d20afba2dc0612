"""`published/`: each complete run as a folder of Parquet, and `bi.duckdb` with views on them.

A run appears by one rename and never changes. The views match folders by pattern, so
`bi.duckdb` stays as it is, and whoever holds it open sees new runs and blocks nothing.
"""

import hashlib
import json
import time
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from ..schemas.problems import Failure
from . import files
from .catalog import RESULT_TABLES
from .connection import Connection, explained, scratch
from .ddl import comments, glob_literal, latest_view, literal, with_every_column
from .migrate import FORMAT_VERSION, refuse_newer
from .parts import RUN_PART
from .spool import Spool

# A query lists the folders once for each table, so a run that landed between two listings would
# show in one table only. Each run therefore carries a moment just after its rename, and every view
# hides it from transactions that began before then. (Up to a day before: a clock may be wrong.)
_VISIBLE_FILE = "visible_from.parquet"
_VISIBLE_DELAY_SECONDS = 0.15
_VISIBLE = "visible_from_us - epoch_us(now()) NOT BETWEEN 0 AND 86400000000"


def published_folder(warehouse: Path) -> Path:
    return warehouse / "published"


def run_folder(warehouse: Path, run_id: str) -> Path:
    return published_folder(warehouse) / "runs" / run_id


def bi_database(warehouse: Path) -> Path:
    return published_folder(warehouse) / "bi.duckdb"


def published_run_ids(warehouse: Path) -> list[str]:
    rows = published_folder(warehouse).glob(f"runs/*/{RUN_PART}/runs.parquet")
    return sorted(path.parent.parent.name for path in rows)


def publish_run(spool: Spool) -> None:
    """Publishes a committed run. Safe to repeat."""
    if not run_folder(spool.warehouse, spool.run_id).exists():
        _reveal(spool.results, spool.warehouse, spool.run_id)
    refresh_bi_database(spool.warehouse)


def republish_run(connection: Connection, warehouse: Path, run_id: str) -> None:
    """Publishes a run again from `warehouse.duckdb`, after its folder was lost."""
    draft = warehouse / "spool" / f"{run_id}.republished"
    files.remove(draft)
    (draft / RUN_PART).mkdir(parents=True)
    stored = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results'"
    for (name,) in connection.execute(stored).fetchall():
        if name in RESULT_TABLES:
            export_rows(connection, name, run_id, draft / RUN_PART / f"{name}.parquet")
    _reveal(draft, warehouse, run_id)


def unpublish_run(warehouse: Path, run_id: str) -> None:
    folder, aside = run_folder(warehouse, run_id), warehouse / "spool" / f"{run_id}.pruned"
    if folder.exists():
        files.remove(aside)
        aside.parent.mkdir(exist_ok=True)
        files.rename(folder, aside)
        files.remove(aside)


def export_rows(connection: Connection, table: str, run_id: str, path: Path) -> None:
    rows = f"SELECT * FROM results.{table} WHERE run_id = {literal(run_id)}"
    connection.execute(f"COPY ({rows}) TO {literal(path.absolute())} (FORMAT parquet)")
    files.sync(path)


def check_published_format(warehouse: Path) -> None:
    """For readers, who may not be able to open `warehouse.duckdb` and ask it."""
    refuse_newer(int(_stamp(warehouse).get("format", 0)), warehouse)


def refresh_bi_database(warehouse: Path) -> bool:
    """Writes `bi.duckdb` if it is missing, or the format or the folder's path has changed."""
    views = "\n".join(_bi_views(warehouse.resolve()))
    stamp = {"format": FORMAT_VERSION, "views": hashlib.sha256(views.encode()).hexdigest()}
    target, draft = bi_database(warehouse), warehouse / "new-bi.duckdb"
    with FileLock(warehouse / "published.lock"), explained(target):
        if (target.exists() and _stamp(warehouse) == stamp) or not published_run_ids(warehouse):
            return False
        for leftover in warehouse.glob(f"{draft.name}*"):
            leftover.unlink()
        with scratch() as connection:
            # The oldest storage version, because BI drivers lag behind DuckDB.
            connection.execute(f"ATTACH {literal(draft)} AS bi (STORAGE_VERSION 'v1.0.0'); USE bi")
            connection.execute(f"BEGIN; {views} COMMIT; CHECKPOINT bi")
        files.rename(draft, target)
        files.write_text(published_folder(warehouse) / "format.json", json.dumps(stamp))
    return True


def _reveal(folder: Path, warehouse: Path, run_id: str) -> None:
    target = run_folder(warehouse, run_id)
    target.parent.mkdir(parents=True, exist_ok=True)
    path, delay = folder / RUN_PART / _VISIBLE_FILE, _VISIBLE_DELAY_SECONDS
    while True:
        moment = time.time() + delay
        pq.write_table(pa.table({"run_id": [run_id], "visible_from_us": [int(moment * 1e6)]}), path)
        for written in (path, path.parent, folder):
            files.sync(written)
        if moment - time.time() > _VISIBLE_DELAY_SECONDS / 2:
            break
        delay *= 2  # the disk is slow, and the moment must not come before the rename
    folder.replace(target)
    files.sync(target.parent)
    time.sleep(max(0, moment - time.time()))


def _stamp(warehouse: Path) -> dict[str, int | str]:
    path = published_folder(warehouse) / "format.json"
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (ValueError, TypeError):
        raise Failure(f"{path} is damaged. Delete it and run `capwright resume`.") from None


def _bi_views(warehouse: Path) -> Iterator[str]:
    def rows_of(pattern: str) -> str:
        paths = glob_literal(published_folder(warehouse), f"/runs/*/{pattern}")
        return f"read_parquet({paths}, hive_partitioning = false, union_by_name = true)"

    visible = f"SELECT run_id FROM {rows_of(f'{RUN_PART}/{_VISIBLE_FILE}')} WHERE {_VISIBLE}"
    yield "CREATE SCHEMA results; CREATE SCHEMA latest;"
    for name, table in RESULT_TABLES.items():
        rows = f"FROM {rows_of(f'*/{name}.parquet')} WHERE run_id IN ({visible})"
        # A table newer than every run has no file yet, and DuckDB refuses such a pattern.
        has_files = any(published_folder(warehouse).glob(f"runs/*/{RUN_PART}/{name}.parquet"))
        query = with_every_column(table, rows if has_files else None)
        yield f"CREATE VIEW results.{name} AS {query};"
        yield latest_view(table)
        yield from comments("results", table, "VIEW")
        yield from comments("latest", table, "VIEW")
