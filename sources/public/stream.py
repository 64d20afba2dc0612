"""A text file of any size, a block of rows at a time."""

import codecs
import csv
import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import IO, TypeVar

import polars as pl

from ...schemas.case import RawFile
from ..grid import Grid, read_grid
from ..refusal import refuse
from .archives import Member
from .block import DOWNLOAD_AGAIN, Block, refuse_repeated_headers

T = TypeVar("T")

BLOCK_BYTES = 16 * 2**20
_SAMPLE_BYTES = 2**16


def sample(member: Member) -> Grid:
    """The first rows, by which the layout is known."""
    with member.open() as stream:
        return read_grid(RawFile(member.name, next(_whole_lines(stream, _SAMPLE_BYTES))))


def blocks(member: Member, header_row: int, delimiter: str) -> Iterator[Block]:
    with member.open() as stream:
        pieces = _whole_lines(stream, BLOCK_BYTES)
        lines = next(pieces).split(b"\n", header_row)
        if len(lines) <= header_row:
            cure = "Save it with Windows or Unix line ends."
            refuse(member.name, "The lines of this large file do not end in a line feed.", cure)
        *_, line, rest = lines
        text = line.decode(errors="replace").lstrip("\ufeff")
        headers = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))]
        refuse_repeated_headers(member.name, list(filter(None, headers)), header_row)
        row = header_row + 1
        for piece in chain([rest], pieces):
            refuse_cut_short(member.name, piece, delimiter)
            cells = _parse(member.name, piece, headers, delimiter, row)
            rows = pl.int_range(row, row + cells.height, eager=True)
            row += cells.height
            block = Block(member.name, cells, rows, delimiter)
            if cells.to_series().has_nulls():
                block = block.keep(cells.select(pl.any_horizontal(pl.all().is_not_null()))[:, 0])
            yield block


def read_ahead(items: Iterator[T]) -> Iterator[T]:
    """Works on the next item while the caller stores this one."""
    with ThreadPoolExecutor(1) as helper:
        coming = helper.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = helper.submit(next, items, None)
            yield item


def refuse_cut_short(name: str, content: bytes, delimiter: str) -> None:
    """A download that stops inside a number would give a plausible wrong one."""
    *lines, last = content[-4000:].split(b"\n")[-6:]
    widths = {line.count(delimiter.encode()) for line in lines[1:]}
    is_row = last.strip(b"\0\x1a \r") and (delimiter.encode() in last or b" " not in last.strip())
    if is_row and len(widths) == 1 and last.count(delimiter.encode()) < widths.pop():
        refuse(name, "The file stops in the middle of its last row.", "Download it again.")


def _whole_lines(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """Pieces that end where a line ends. UTF-16 comes out as UTF-8."""
    is_wide = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    stream.seek(0)
    if is_wide:
        text = io.TextIOWrapper(stream, "utf-16", errors="replace", newline="")
        while lines := text.read(size):
            yield (lines + text.readline(size)).encode()
    else:
        while piece := stream.read(size):
            yield piece + stream.readline(size)


def _parse(name: str, piece: bytes, headers: list[str], delimiter: str, row: int) -> pl.DataFrame:
    if not piece.isascii():
        try:
            piece.decode()
        except UnicodeDecodeError:
            piece = piece.decode("cp1252", errors="replace").encode()
    # BLS never quotes in its tab-separated files, whose titles hold inch marks.
    is_quoted = delimiter != "\t" or piece.startswith(b'"')
    try:
        cells = pl.read_csv(
            piece,
            has_header=False,
            separator=delimiter,
            quote_char='"' if is_quoted else None,
            schema={str(place): pl.String for place in range(len(headers))},
            missing_columns="insert",
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        lines = enumerate(piece.split(b"\n"), row)
        row = next((n for n, line in lines if line.count(delimiter.encode()) >= len(headers)), row)
        message = "From this row on, one has more cells than the header, or an open quote."
        refuse(name, message, DOWNLOAD_AGAIN, row)
    # Twice as quick, and between tabs in plain ASCII there is no other padding.
    padding = " " if delimiter == "\t" and piece.isascii() else None
    trimmed = cells.select(
        pl.col(str(place))
        .str.strip_chars(padding if place < cells.width - 1 else None)
        .alias(header)
        for place, header in enumerate(headers)
        if header
    )
    return trimmed.select(
        pl.when(column != "").then(column) for column in map(pl.nth, range(trimmed.width))
    )
