"""Files that survive a crash: each is on the disk before its name is."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..schemas.table import Table


def write_parquet(path: Path, table: Table, rows: pa.Table) -> None:
    """Writes the columns of `table`, in its order and types. Text may stay dictionary-encoded."""
    columns = {
        column.name: values
        if column.kind == "text" and _is_coded_text((values := rows[column.name]).type)
        else rows[column.name].cast(column.arrow_type)
        for column in table.columns
    }
    pq.write_table(
        pa.table(columns),
        path,
        # Looking for repeats among doubles, and their least and most, costs more than it saves.
        use_dictionary=[column.name for column in table.columns if column.kind == "text"],
        write_statistics=[name for name in ("run_id", "scenario_id") if name in columns],
        store_schema=False,  # so that every reader sees plain text, not categories
    )
    sync(path)


def with_run_id(rows: pa.Table, run_id: str) -> pa.Table:
    ids = pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int32), [run_id])
    return rows.add_column(0, "run_id", ids)


def write_text(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, encoding="utf-8")
    rename(draft, path)


def rename(source: Path, target: Path) -> None:
    sync(source)
    source.replace(target)
    sync(target.parent)


@contextmanager
def new_folder(target: Path, draft: Path) -> Iterator[Path]:
    """Yields `draft` to be filled. It then becomes `target`, whole or not at all."""
    remove(draft)
    draft.mkdir(parents=True)
    try:
        yield draft
        target.parent.mkdir(parents=True, exist_ok=True)
        remove(target)
        rename(draft, target)
    finally:
        remove(draft)


def remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def sync(path: Path) -> None:
    on_windows = os.name == "nt"
    if on_windows and path.is_dir():
        return  # Windows cannot open a folder
    descriptor = os.open(path, os.O_RDWR if on_windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _is_coded_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_dictionary(kind) and kind.value_type == pa.string())
