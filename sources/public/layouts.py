"""Recognise a file's layout by its content, and read it with that layout's reader."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from ...schemas.case import RawFile
from ...schemas.problems import BadInput, Problem
from ...schemas.public_data import Batch
from ..cells import simple_name
from ..grid import Grid, read_grid
from ..refusal import refuse
from ..workbook import sheet_names
from . import bea, bls, bls_reply, bls_viewer, fred, oews, qcew, stream
from .archives import Member
from .block import Block

_HEADER_ROWS = 50
_KNOWN = (
    "Capwright reads BLS flat files and their .series catalogues, API replies, data viewer and "
    "data finder downloads, QCEW, OEWS, FRED, and BEA requirements tables."
)
_Reader = Callable[[Block], Batch]


class Unrecognised(BadInput):
    """The file is in no layout of public data."""


class CodeList(Unrecognised):
    """One of the lists that BLS keeps beside a survey's data, such as `ce.industry`."""


def read(member: Member, warnings: list[Problem]) -> Iterator[Batch]:
    rows = 0
    for batch in _batches(member, warnings):
        rows += batch.rows.height
        yield batch
    if not rows:
        refuse(member.name, "The file has a header but no data.", "Download it again.")


def _batches(member: Member, warnings: list[Problem]) -> Iterator[Batch]:
    head = member.head(stream.BLOCK_BYTES + 1)
    start = head[:200].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip().lower()
    if start.startswith(b"{"):
        yield from bls_reply.read_file(member.whole(), warnings)
    elif start.startswith((b"<!doctype", b"<html")):
        cure = "BLS sends one in place of a file to programs that give no contact address."
        raise _unrecognised(member.name, "This is a web page.", f"{cure} Download it in a browser.")
    elif head.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise _unrecognised(member.name, "This is an .xls or PDF file.", "Save it as .xlsx or CSV.")
    elif head.startswith(b"PK\x03\x04"):
        yield from _workbook(member.whole())
    elif len(head) > stream.BLOCK_BYTES:
        grid = stream.sample(member)
        if not (found := _find_header(grid, [])):
            raise _unknown_layout(member.name, grid)
        blocks = stream.blocks(member, grid.rows[found[0]], grid.delimiter or ",")
        yield from stream.read_ahead(map(found[1], blocks))
    else:
        yield from _text(RawFile(member.name, head), warnings)


def _text(file: RawFile, warnings: list[Problem]) -> Iterator[Batch]:
    try:
        grid = read_grid(file)
    except BadInput as error:
        first_line = file.content.partition(b"\n")[0].decode(errors="ignore").replace("\0", "")
        if _reader_for([simple_name(cell) for cell in re.split("[\t;,|]", first_line)]):
            raise
        fault = error.problems[0]
        message = f"The layout is not known, or the file is damaged. {fault.message}"
        raise Unrecognised([replace(fault, message=message)]) from None
    if not (batches := _read_grid(grid, None, [])):
        raise _unknown_layout(file.name, grid)
    stream.refuse_cut_short(file.name, file.content, grid.delimiter or ",")
    warnings += grid.warnings
    yield from batches


def _workbook(file: RawFile) -> Iterator[Batch]:
    grids = {sheet: read_grid(file, sheet) for sheet in sheet_names(file)}
    firsts = (grid.cells.item(0, 0) or "" for grid in grids.values() if grid.cells.height)
    notes, found = [*firsts, *grids], False
    for sheet, grid in grids.items():
        for batch in _read_grid(grid, sheet, notes):
            found = True
            yield batch
    if not found:
        raise _unknown_layout(file.name, next(iter(grids.values())))


def _read_grid(grid: Grid, sheet: str | None, notes: list[str]) -> list[Batch]:
    if grid.cells.width < 2:
        return []
    if bls_viewer.is_page(grid):
        return list(bls_viewer.read_page(grid))
    if found := _find_header(grid, notes):
        return [found[1](Block.under_header(grid, found[0]).without_notes().without_total())]
    return [bea.read(grid, sheet)] if bea.is_table(grid) else []


def _find_header(grid: Grid, notes: Iterable[str]) -> tuple[int, _Reader] | None:
    """The header's place in the grid, and the reader of the rows below it."""
    top = grid.cells.head(_HEADER_ROWS).rows()
    named = [[simple_name(cell) for cell in row if cell] for row in top]
    for place, headers in enumerate(named):
        if reader := _reader_for(headers):
            return place, reader
        if oews.is_file(headers):
            titles = (cell for row in top[:place] for cell in row if cell)
            return place, partial(oews.read, year=oews.release_year(grid.name, [*titles, *notes]))
    # FRED's header is the least distinct: a title block may hold a line like "Date, 2026-01-05".
    for place in reversed(range(len(top))):
        if fred.is_download(named[place]):
            return place, fred.read
    return None


def _reader_for(headers: list[str]) -> _Reader | None:
    readers: tuple[tuple[Callable[[list[str]], bool], _Reader], ...] = (
        (bls.is_data, bls.read_data),
        (bls.is_catalogue, bls.read_catalogue),
        (qcew.is_file, qcew.read),
    )
    return next((reader for fits, reader in readers if fits(headers)), None)


def _unknown_layout(name: str, grid: Grid) -> Unrecognised:
    if grid.cells.is_empty():
        return _unrecognised(name, "The file is empty.", "Download it again.")
    header = list(filter(None, grid.cells.row(0)))
    if grid.delimiter == "\t" and (header[0].endswith("_code") or header[0] == "period"):
        return CodeList([Problem(name, "This is a list of BLS codes, not data.")])
    shown = re.sub(r"\s+", " ", ", ".join(header))[:80]
    return _unrecognised(name, f'The layout is not known. It starts with "{shown}".', _KNOWN)


def _unrecognised(name: str, message: str, cure: str) -> Unrecognised:
    return Unrecognised([Problem(name, message, cure)])
