"""Any table file as a grid of text cells, with the row numbers that its author sees."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import PurePath

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ..schemas.case import RawFile
from ..schemas.problems import Problem
from .cells import simple_name
from .refusal import refuse, refuse_huge_table, refuse_huge_unpacked
from .text import decode
from .workbook import read_sheet

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
# On a tie the earlier wins: commas also turn up in numbers and titles.
_DELIMITERS = "\t;,|"
_BLANKS = " \t\r\n\xa0\u202f\u200b\ufeff"


@dataclass(frozen=True)
class Grid:
    """Trimmed cells, null where blank. Empty rows and columns are gone; a header is a row too."""

    name: str  # for messages: the file, and the sheet if one was named
    cells: pl.DataFrame  # text columns "0", "1", ...
    rows: pl.Series  # each row's number in the file, from 1
    widths: pl.Series  # how many cells each row was written with, blank ones included
    delimiter: str | None = None  # None where numbers are stored as numbers
    warnings: tuple[Problem, ...] = ()


def read_grid(
    file: RawFile,
    sheet: str | None = None,
    encoding: str | None = None,
    headers: Collection[str] = (),
) -> Grid:
    """Raises `BadInput` if the file cannot be read.

    `encoding` is for text that is not Unicode. `headers`, if known, settle the delimiter.
    """
    suffix = PurePath(file.name).suffix.lower()
    if suffix == ".parquet":
        return _tidy(file.name, _read_parquet(file))
    if suffix == ".xlsx" or file.content.startswith(b"PK\x03\x04"):
        name = file.name if sheet is None else f"{file.name}, sheet {sheet}"
        return _tidy(name, read_sheet(file, sheet))
    text, warnings = decode(file, encoding)
    if declared := re.match(r'"?sep=([,;|\t])"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        known = set(map(simple_name, headers))
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate, known))
    split = _split_quoted if '"' in text else _split_plain
    grid = _tidy(file.name, split(file.name, text, delimiter))
    return replace(grid, delimiter=delimiter, warnings=tuple(warnings))


def _tidy(name: str, raw: pl.DataFrame) -> Grid:
    trimmed = (column.str.strip_chars(_BLANKS).replace("", None) for column in raw)
    used = [column for column in trimmed if column.null_count() < len(column)]
    cells = pl.DataFrame({str(place): column for place, column in enumerate(used)})
    if not used:
        return Grid(name, cells, pl.Series("_row", dtype=pl.Int64), pl.Series(dtype=pl.Int64))
    filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    rows = (filled.arg_true().cast(pl.Int64) + 1).alias("_row")
    widths = raw.select(pl.sum_horizontal(pl.all().is_not_null())).to_series()
    return Grid(name, cells.filter(filled), rows, widths.filter(filled))


def _fit(text: str, delimiter: str, known: set[str]) -> tuple[int, float]:
    """The most known headers that the delimiter finds in a row, and the share of rows it splits."""
    lines = io.StringIO(text[:100_000], newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = list(islice(filter(None, reader), 100)) or [[]]
    found = max(len(known.intersection(map(simple_name, row))) for row in rows)
    return found, sum(sum(bool(cell.strip()) for cell in row) > 1 for row in rows) / len(rows)


def _split_plain(name: str, text: str, delimiter: str) -> pl.DataFrame:
    lines = pl.Series([text.replace("\r\n", "\n").replace("\r", "\n")]).str.split("\n")[0]
    width = 1 + lines.str.count_matches(delimiter, literal=True).max()
    refuse_huge_table(name, len(lines), width)
    cells: pl.DataFrame = lines.str.split_exact(delimiter, width - 1).struct.unnest()
    return cells


def _split_quoted(name: str, text: str, delimiter: str) -> pl.DataFrame:
    # Polars' reader takes the inch mark of `12" wheel` for a quote; this one does not.
    source = io.StringIO(text, newline="")
    rows: list[list[str]] = []
    try:
        for row in csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(row)
    except csv.Error:
        unpadded = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)
        if unpadded != text:
            return _split_quoted(name, unpadded, delimiter)
        cure = 'Close the quote, and write a quote inside a quoted cell twice ("").'
        refuse(name, "A quoted cell starts in this row and does not end.", cure, len(rows) + 1)
    refuse_huge_table(name, len(rows), max(map(len, rows)))
    columns = enumerate(zip_longest(*rows))
    return pl.DataFrame([pl.Series(str(place), cells, pl.String) for place, cells in columns])


def _read_parquet(file: RawFile) -> pl.DataFrame:
    try:
        source = pq.ParquetFile(pa.BufferReader(file.content))
        about = source.metadata
        refuse_huge_table(file.name, about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        refuse_huge_unpacked(file.name, sum(group.total_byte_size for group in groups))
        typed = pl.DataFrame(source.read())
        # As text, a decimal would keep its trailing zeros, and 1.200 would look typed.
        scaled = (c for c in typed if isinstance(c.dtype, pl.Decimal) and c.dtype.scale)
        body = typed.with_columns(c.cast(pl.Float64) for c in scaled).cast(pl.String)
    except (pa.ArrowException, pl.exceptions.PolarsError, OSError, ValueError):
        message = "This is not a Parquet file of plain columns, or it is damaged."
        refuse(file.name, message, "Write it again, with text, numbers and dates alone.")
    return pl.concat([pl.DataFrame({name: [name] for name in body.columns}), body])
