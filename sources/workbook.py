"""The sheets of an Excel workbook, as text that loses no digit."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

import fastexcel
import polars as pl

from ..schemas.case import RawFile
from ..schemas.problems import suggest
from .refusal import refuse, refuse_huge_table, refuse_huge_unpacked

_COLUMN = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})\d')
_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"')
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c [^>]*/>")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row [^>]*(?:/>|></(?:\w+:)?row>)")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def sheet_names(file: RawFile) -> list[str]:
    with _opened(file) as archive:
        return list(_sheet_parts(archive))


def read_sheet(file: RawFile, sheet: str | None) -> pl.DataFrame:
    """Every row from the first. Without a name, the first sheet that has a cell."""
    with _opened(file) as archive:
        parts = _sheet_parts(archive)
        if sheet is not None and sheet not in parts:
            cure = suggest(sheet, parts) or f"Its sheets are {', '.join(parts)}."
            refuse(file.name, f'The workbook has no sheet "{sheet}".', cure)
        for name in parts if sheet is None else [sheet]:
            cells = _read(file, name, archive.read(parts[name]))
            if cells.height:
                return cells
    return pl.DataFrame()


@contextmanager
def _opened(file: RawFile) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            refuse_huge_unpacked(file.name, sum(part.file_size for part in archive.infolist()))
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        fastexcel.FastExcelError,
        EOFError,
        LookupError,
        RuntimeError,
        ValueError,
    ):
        message = "This is not an .xlsx workbook, or it is damaged or has a password."
        refuse(file.name, message, "Open it in Excel and save it as .xlsx, without a password.")


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[{key.rpartition("}")[2]: link for key, link in sheet.items()}["id"]]
        if "chartsheets/" not in target:
            parts[sheet.attrib["name"]] = target[1:] if target[0] == "/" else f"xl/{target}"
    return parts


def _read(file: RawFile, sheet: str, xml: bytes) -> pl.DataFrame:
    # The reader allots the whole rectangle that the filled cells span, so measure it first.
    filled = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))
    columns = [_column_index(letters) for letters in set(_COLUMN.findall(filled))] or [0]
    rows = max(map(int, _ROW.findall(filled)), default=0)
    refuse_huge_table(file.name, rows, max(columns) + 1)

    reader = fastexcel.read_excel(file.content)
    texts = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
    numbers = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
    cells = [_with_all_digits(text, number) for text, number in zip(texts, numbers, strict=True)]

    # The reader gives #REF! and formulas without a result as blanks, which would take defaults.
    marked: dict[int, dict[int, str]] = {}
    for pattern, prefix in ((_ERROR, ""), (_UNCALCULATED, "=")):
        for letters, row, text in pattern.findall(filled):
            marked.setdefault(_column_index(letters), {})[int(row) - 1] = prefix + text.decode()
    if not marked:
        return pl.DataFrame(cells)
    cells = _anchored_at_a1(reader, sheet, cells, rows, max(columns) + 1)
    for column, text_by_row in marked.items():
        cells[column] = cells[column].scatter(list(text_by_row), list(text_by_row.values()))
    return pl.DataFrame(cells)


def _anchored_at_a1(
    reader: fastexcel.ExcelReader, sheet: str, cells: list[pl.Series], rows: int, columns: int
) -> list[pl.Series]:
    """The reader trims blank edges; put them back, so that a cell's address finds it."""
    found = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    places = [column.absolute_index for column in found.available_columns()]
    at = dict(zip(places, cells, strict=True))
    kept = [at.get(place, pl.Series(dtype=pl.String)) for place in range(columns)]
    return [c.extend_constant(None, rows - len(c)).alias(str(n)) for n, c in enumerate(kept)]


def _with_all_digits(text: pl.Series, number: pl.Series) -> pl.Series:
    """The reader's text for a number stops at nine decimals."""
    rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
    return number.cast(pl.String).zip_with(rounded, text)


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1
