"""Where a run lives until it is committed and published. All of it survives a crash.

    spool/RUN_ID/
        run.json                        the run's row; written last, it makes the run exist
        lock                            held by the process that works on it
        raw/, inputs/                   TABLE.parquet
        results/PART/TABLE.parquet      a part for each batch; publishing moves this folder

So a run needs `warehouse.duckdb` only once, at its end, for one transaction.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout
from pydantic import TypeAdapter

from ..schemas.case import Case
from ..schemas.problems import Failure
from ..schemas.results import Results
from ..schemas.runs import RUN_ID, Run
from . import files
from .catalog import CATALOG, RESULT_TABLES
from .parts import RUN_PART, part_files, scan_parts
from .stored_case import case_from

_RUN = TypeAdapter(Run)


class Spool:
    def __init__(self, warehouse: Path, run_id: str) -> None:
        self.warehouse = warehouse
        self.run_id = run_id
        self.folder = warehouse / "spool" / run_id
        self.results = self.folder / "results"
        self._record = self.folder / "run.json"

    @contextmanager
    def claimed(self, wait_seconds: float = 2) -> Iterator[None]:
        """The system drops the lock of a process that dies: that is how a run is interrupted."""
        lock = FileLock(self.folder / "lock", thread_local=False)
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise RunInProgress(f"Run {self.run_id} is still running in another process.") from None
        try:
            yield
        finally:
            lock.release()
            if not self.exists():
                files.remove(self.folder)

    def begin(
        self, run: Run, rows: Mapping[str, Mapping[str, pl.DataFrame]], for_postgres: bool
    ) -> None:
        """Keeps `rows`, by schema and table, and so makes the run one that can be resumed."""
        for schema, frames in rows.items():
            with files.new_folder(self.folder / schema, self.folder / "draft") as draft:
                for name, frame in frames.items():
                    table, arrow = CATALOG[schema][name], frame.to_arrow()
                    if RUN_ID in table.columns:
                        arrow = files.with_run_id(arrow, self.run_id)
                    files.write_parquet(draft / f"{name}.parquet", table, arrow)
        self.results.mkdir(exist_ok=True)
        record = _RUN.dump_python(run, mode="json") | {"for_postgres": for_postgres}
        files.write_text(self._record, json.dumps(record, indent=2))
        files.sync(self.folder.parent)

    def exists(self) -> bool:
        return self._record.exists()

    def end(self) -> None:
        """The files go when the claim is given up."""
        self._record.unlink(missing_ok=True)

    def run(self) -> Run:
        return _RUN.validate_json(self._record.read_bytes())

    def is_for_postgres(self) -> bool:
        return bool(json.loads(self._record.read_bytes())["for_postgres"])

    def is_running(self) -> bool:
        try:
            with self.claimed(wait_seconds=0.1):
                return False
        except RunInProgress:
            return True
        except OSError:  # a reader who may not write here cannot test the lock
            return False

    def case(self) -> Case:
        def read(name: str) -> pl.DataFrame | None:
            path = self.folder / "inputs" / f"{name}.parquet"
            return pl.read_parquet(path, glob=False) if path.exists() else None

        return case_from(read)

    def keep(self, part: str, results: Results) -> None:
        """Adds rows to the run, whole or not at all. Threads may keep different parts at once."""
        with files.new_folder(self.results / part, self.folder / f"draft-{part}") as draft:
            for name, rows in results.items():
                if len(rows):
                    stamped = files.with_run_id(rows, self.run_id)
                    files.write_parquet(draft / f"{name}.parquet", RESULT_TABLES[name], stamped)

    def has(self, part: str) -> bool:
        return (self.results / part).exists()

    def is_solved(self) -> bool:
        """Whether an attempt to commit found it whole, or it has gone on to be published."""
        return self.has(RUN_PART) or not self.results.exists()

    def result_files(self, table: str) -> list[Path]:
        """Without the run's own part, which each attempt to commit writes afresh."""
        return [path for path in part_files(self.results, table) if path.parent.name != RUN_PART]

    def scan(self, table: str) -> pl.LazyFrame:
        """The rows kept so far, for a step that comes between solving and committing."""
        return scan_parts(self.result_files(table), table)


class RunInProgress(Failure):
    """Another process has claimed the run."""


def interrupted_spool(warehouse: Path, run_id: str) -> Spool:
    # Looked up, not joined to the path: the id is the user's text.
    if run_id not in {record.parent.name for record in warehouse.glob("spool/*/run.json")}:
        raise Failure(f"{warehouse} has no interrupted run {run_id}. `capwright runs` lists them.")
    return Spool(warehouse, run_id)


def unfinished_runs(warehouse: Path) -> list[Run]:
    runs = []
    for record in warehouse.glob("spool/*/run.json"):
        spool = Spool(warehouse, record.parent.name)
        try:
            status = "running" if spool.is_running() else "interrupted"
            runs.append(replace(spool.run(), status=status))
        except FileNotFoundError:
            continue  # it has just finished
    return runs
