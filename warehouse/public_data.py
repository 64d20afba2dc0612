"""Keeps public data with its revisions, and finds it again.

A series is released again and again with few changes, so only its new and revised values are
stored. The other tables keep each load whole.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, Self

import polars as pl
import pyarrow as pa

from ..schemas.problems import BadInput, Problem
from ..schemas.public_data import LOAD_SERIES, MONTHS_IN, OBSERVATIONS, Download, Load
from ..schemas.table import Table
from .connection import Connection, reading, writing

_Connect = Callable[[], AbstractContextManager[Connection]]
_SERIES = ["series_id", "frequency"]
_KEY = ", ".join(OBSERVATIONS.key)
_OF_LOAD = "loads.source, loads.sha256, loads.loaded_at"


@dataclass(frozen=True)
class Store:
    """A `PublicStore` that holds a connection only for the length of a call."""

    read: _Connect
    write: _Connect

    @classmethod
    def in_folder(cls, folder: Path) -> Self:
        with writing(folder):  # creates or migrates it
            return cls(partial(reading, folder), partial(writing, folder))

    @classmethod
    def read_only(cls, folder: Path) -> Self:
        return cls(partial(reading, folder), partial(reading, folder))

    @classmethod
    def on(cls, connection: Connection) -> Self:
        return cls(lambda: nullcontext(connection), lambda: nullcontext(connection))

    def add(self, download: Download) -> Load:
        with self.write() as connection:
            known = _find_load(connection, download.sha256)
            if known and not download.is_refresh:
                return known
            connection.begin()
            try:
                load, changes = _store(connection, download)
            except BaseException:
                connection.rollback()
                raise
            if known and not changes:
                connection.rollback()
                return known
            connection.commit()
            return load

    def load_of(self, sha256: str) -> int | None:
        with self.read() as connection:
            load = _find_load(connection, sha256)
        return load.load_id if load else None

    def newest(self, table: Table, **codes: str) -> pl.DataFrame:
        return self._select(f"SELECT * FROM public_data.{table.name}", codes)

    def as_loaded(self, table: Table, load_id: int, **codes: str) -> pl.DataFrame:
        rows = f"SELECT * FROM public_data.{table.name}_history WHERE load_id = $load"
        if table is OBSERVATIONS:
            rows = """
                SELECT DISTINCT version.* EXCLUDE (load_id, superseded_by), span.load_id
                FROM public_data.observations_history AS version
                JOIN public_data.load_series AS span USING (series_id, frequency)
                WHERE span.load_id = $load AND period_start BETWEEN first_period AND last_period
                  AND version.load_id <= $load AND coalesce(superseded_by > $load, true)
            """
        return self._select(rows, codes, load=load_id)

    def codes(self, table: Table, column: str) -> list[str]:
        name = LOAD_SERIES.name if table is OBSERVATIONS else f"{table.name}_history"
        with self.read() as connection:
            found = connection.execute(f"SELECT DISTINCT {column} FROM public_data.{name}")
            return sorted(code for (code,) in found.fetchall())

    def _select(self, rows: str, codes: dict[str, str], **parameters: Any) -> pl.DataFrame:
        wanted = " AND ".join(f"found.{column} = ${column}" for column in codes)
        query = f"""
            SELECT found.*, {_OF_LOAD} FROM ({rows}) AS found
            JOIN public_data.loads USING (load_id) WHERE {wanted} ORDER BY ALL
        """
        with self.read() as connection:
            return _frame(connection, query, codes | parameters)


def _frame(connection: Connection, query: str, parameters: Any = None) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(query, params=parameters).to_arrow_table())


def _find_load(connection: Connection, sha256: str) -> Load | None:
    row = connection.execute(
        "SELECT load_id, source, layout, rows_read FROM public_data.loads WHERE sha256 = ? "
        "ORDER BY load_id DESC",
        [sha256],
    ).fetchall()
    return Load(row[0][0], row[0][1], row[0][2], row[0][3], 0, is_new=False) if row else None


def _store(connection: Connection, download: Download) -> tuple[Load, int]:
    """The load, and the number of observations that it added."""
    next_id = connection.execute("SELECT coalesce(max(load_id), 0) + 1 FROM public_data.loads")
    load_id = next_id.fetchall()[0][0]
    observations = _Observations(connection, load_id, download.source)
    layout, rows_read, added = "", 0, 0
    for batch in download.batches():
        layout = layout or batch.layout
        rows_read += batch.rows.height if batch.layout == layout else 0
        rows = observations.changes_in(batch.rows) if batch.table is OBSERVATIONS else batch.rows
        _append(connection, f"{batch.table.name}_history", rows, load_id)
        added += rows.height if batch.table is OBSERVATIONS else 0
    _append(connection, LOAD_SERIES.name, pl.concat(observations.stretches), load_id)
    now = datetime.now(UTC).replace(tzinfo=None)
    connection.execute(
        "INSERT INTO public_data.loads VALUES (?, ?, ?, ?, ?, ?, ?)",
        [load_id, download.source, layout, download.sha256, now, rows_read, observations.revised],
    )
    return Load(load_id, download.source, layout, rows_read, observations.revised, True), added


def _append(connection: Connection, table: str, rows: pl.DataFrame, load_id: int) -> None:
    with _registered(connection, rows):
        insert = f"INSERT INTO public_data.{table} BY NAME SELECT *, ? AS load_id FROM incoming"
        connection.execute(insert, [load_id])


@contextmanager
def _registered(connection: Connection, rows: pl.DataFrame) -> Iterator[None]:
    # As a stream, which DuckDB reads without PyArrow's datasets and the pandas they import.
    # It holds every stream until the commit, so this one lets go of what it has handed over.
    table = rows.to_arrow(compat_level=pl.CompatLevel.newest())
    batches = deque(table.to_batches())
    handed = (batches.popleft() for _ in range(len(batches)))
    connection.register("incoming", pa.RecordBatchReader.from_batches(table.schema, handed))
    yield
    connection.unregister("incoming")


def _stretches(rows: pl.DataFrame) -> pl.DataFrame:
    """Each series' runs of consecutive periods. What a load skips must not be credited to it."""
    start = pl.col("period_start")
    ends = {"first_period": start.min(), "last_period": start.max()}
    spans = rows.group_by(_SERIES).agg(pl.len(), **ends)
    is_whole = _ordinal("last_period") - _ordinal("first_period") + 1 == pl.col("len")
    found = [spans.filter(is_whole).drop("len")]
    if found[0].height < spans.height:
        broken = rows.join(spans.filter(~is_whole), on=_SERIES, how="semi").sort(OBSERVATIONS.key)
        run = _ordinal("period_start") - pl.int_range(pl.len())
        found.append(broken.with_columns(run=run).group_by(*_SERIES, "run").agg(**ends).drop("run"))
    return pl.concat(found)


def _ordinal(column: str) -> pl.Expr:
    """A number that rises by one from each period to the next."""
    day = pl.col(column).dt
    return (day.year() * 12 + day.month() - 1) // pl.col("frequency").replace_strict(MONTHS_IN)


class _Observations:
    """Sorts one load's observations into new, revised and unchanged, a batch at a time."""

    def __init__(self, connection: Connection, load_id: int, source: str) -> None:
        self._connection, self._load_id, self._source = connection, load_id, source
        self._seen = _frame(
            connection,
            "SELECT series_id, frequency, min(first_period) AS first_period, "
            "max(last_period) AS last_period FROM public_data.load_series GROUP BY ALL",
        )
        self.stretches = [self._seen.clear()]
        self.revised = 0

    def changes_in(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that must be added. Marks the stored values that they revise."""
        self.stretches.append(spans := _stretches(rows))
        overlapping = spans.join(self._seen, on=_SERIES, suffix="_seen").filter(
            pl.col("first_period") <= pl.col("last_period_seen"),
            pl.col("last_period") >= pl.col("first_period_seen"),
        )
        self._seen = (
            pl.concat([self._seen, spans])
            .group_by(_SERIES)
            .agg(pl.col("first_period").min(), pl.col("last_period").max())
        )
        if overlapping.is_empty():
            return rows
        stored = self._current(overlapping.select("series_id").unique())
        both = rows.join(stored, on=OBSERVATIONS.key, how="left", suffix="_stored")
        differs = pl.col("value").ne_missing(pl.col("value_stored"))
        self._refuse_contradictions(both.filter(differs, pl.col("load_id") == self._load_id))
        # A figure that is no longer preliminary is a new version, though not a revision.
        changed = differs | pl.col("footnotes").ne_missing(pl.col("footnotes_stored"))
        outdated = changed & (pl.col("load_id") < self._load_id)
        self._supersede(both.filter(outdated).select(OBSERVATIONS.key))
        self.revised += both.filter(outdated, differs).height
        return both.filter(outdated | pl.col("load_id").is_null()).select(rows.columns)

    def _current(self, series: pl.DataFrame) -> pl.DataFrame:
        with _registered(self._connection, series):
            return _frame(
                self._connection,
                f"SELECT {_KEY}, value, footnotes, load_id FROM public_data.observations "
                "SEMI JOIN incoming USING (series_id)",
            )

    def _supersede(self, keys: pl.DataFrame) -> None:
        if keys.is_empty():
            return
        same_key = " AND ".join(f"version.{name} = incoming.{name}" for name in OBSERVATIONS.key)
        with _registered(self._connection, keys):
            self._connection.execute(
                "UPDATE public_data.observations_history AS version SET superseded_by = ? "
                f"FROM incoming WHERE {same_key} AND superseded_by IS NULL",
                [self._load_id],
            )

    def _refuse_contradictions(self, rows: pl.DataFrame) -> None:
        if rows.height:
            row = rows.row(0, named=True)
            message = (
                f"{row['series_id']} has both {row['value_stored']} and {row['value']} for the "
                f"{row['frequency']} from {row['period_start']}."
            )
            raise BadInput([Problem(self._source, message, "Keep one, or download it again.")])
