"""The BLS data viewer's pages: a title block, then a year a row or a series a row."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from ...schemas.public_data import Batch
from ..cells import simple_name
from ..grid import Grid
from ..refusal import refuse
from . import bls
from .block import Block
from .periods import between_values

_LAYOUT = "BLS data viewer"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CODES = {
    **{name: f"M{month:02}" for month, name in enumerate(_MONTHS, 1)},
    **{f"qtr{quarter}": f"Q{quarter:02}" for quarter in range(1, 5)},
    "half1": "S01",
    "half2": "S02",
    "annual": "A01",
}
_CHANGE = re.compile(r"\d+-(month|quarter|year) (net|percent|%) change", re.IGNORECASE)
_ID_LINE = re.compile(r"series id:\s*(\S*)", re.IGNORECASE)
_Row = Sequence[str | None]
_Cell = tuple[str | None, str | None, str | None, str | None]  # series, year, period, value


def is_page(grid: Grid) -> bool:
    return any(
        _ID_LINE.match(row[0] or "") or (_has_series_rows(row) and _column_period(row[1]))
        for row in grid.cells.head(50).rows()
    )


def read_page(grid: Grid) -> Iterator[Batch]:
    cells: list[tuple[*_Cell, int]] = []
    catalogue: list[dict[str, str | None]] = []
    header: _Row = ()
    for number, row in zip(grid.rows, grid.cells.rows(), strict=True):
        first, filled = row[0] or "", list(filter(None, row))
        if _CHANGE.fullmatch(first):
            message = f"The page shows the {first}, not the series itself."
            refuse(grid.name, message, 'Download it with "Original Data Value".', number)
        if _ID_LINE.match(first):
            series = " ".join(filled).partition(":")[2].strip()
            catalogue.append({"series_id": series, "series_title": None, "seasonal": None})
            header = ()
        elif {"year", "seriesid"} & set(map(simple_name, filled)):
            header = row
        elif header and (len(filled) > 1 or first.isdigit()):
            series_id = catalogue[-1]["series_id"] if catalogue else None
            cells += [(*cell, number) for cell in _cells(grid.name, header, row, series_id)]
        elif catalogue and simple_name(first) == "seriestitle":
            catalogue[-1]["series_title"] = " ".join(filled[1:])
        elif catalogue and simple_name(first).endswith("seasonallyadjusted"):
            catalogue[-1]["seasonal"] = "U" if first.lower().startswith("not") else "S"
    if not cells:
        refuse(grid.name, "The page has no table of years and values.", "Download it again.")
    schema = dict.fromkeys(("series_id", "year", "period", "value"), pl.String)
    long = pl.DataFrame(cells, schema={**schema, "row": pl.Int64}, orient="row")
    long = long.sort("year", "period", maintain_order=True)
    kind = pl.col("period").str.head(1)
    long = long.filter(between_values(pl.col("value")).over("series_id", kind))
    yield bls.read_data(Block(grid.name, long.drop("row"), long["row"], grid.delimiter), _LAYOUT)
    if titled := [entry for entry in catalogue if entry["series_title"]]:
        about = pl.DataFrame(titled).cast(pl.String)
        yield bls.read_catalogue(Block(grid.name, about, pl.Series([None] * about.height)))


def _cells(name: str, header: _Row, row: _Row, series: str | None) -> Iterator[_Cell]:
    under = {simple_name(title): cell for title, cell in zip(header, row, strict=True) if title}
    series = under.pop("seriesid", series)
    year = under.pop("year", None)
    if "period" in under:
        if "value" not in under:
            refuse(name, "The page has no column Value.", 'Download "Original Data Value".')
        yield series, year, under["period"], under["value"]
        return
    for title, value in under.items():
        if not (period := _column_period(title)):
            refuse(name, f'The column "{title}" is not a period.', "Remove it.")
        yield series, period[0] or year, period[1], value


def _has_series_rows(row: _Row) -> bool:
    return len(row) > 1 and simple_name(row[0] or "") == "seriesid"


def _column_period(title: str | None) -> tuple[str | None, str] | None:
    """`Jan` gives no year and M01; `Qtr2 2024` gives 2024 and Q02."""
    parts = re.fullmatch(r"(.+?)(\d{4})?", simple_name(title or ""))
    return (parts[2], _CODES[parts[1]]) if parts and parts[1] in _CODES else None
