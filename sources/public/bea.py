"""BEA's requirements tables: title rows, then a matrix with a code on each row and column."""

import re

import polars as pl

from ...schemas.public_data import REQUIREMENTS, Batch
from ..grid import Grid
from ..refusal import refuse
from .block import DOWNLOAD_AGAIN, Block

_TOP_ROWS = 12
_SHAPE = re.compile(r"(industry|commodity)[ -]by[ -](industry|commodity)")
_KIND = re.compile(r"(domestic direct|direct domestic|direct|domestic|total) requirements")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_CODE = r"^[\w.]{1,8}$"
_TOTAL = r"(?i)^(T0\d\d$|total)"
_ZERO = ("...", "…", "---")


def is_table(grid: Grid) -> bool:
    return bool(_KIND.search(_title(grid))) and _code_row(grid) is not None


def read(grid: Grid, sheet: str | None) -> Batch:
    title, header = _title(grid), _code_row(grid) or 0
    shape, kind = _SHAPE.search(title), _KIND.search(title)
    matrix = " ".join(
        re.sub(" by ", "-by-", part) for part in (shape and shape[0], kind and kind[1]) if part
    )
    # A workbook has a sheet a year, and may name all its years in each title.
    years = _YEAR.findall(sheet or "") or _YEAR.findall(title) or _YEAR.findall(grid.name)
    if len(set(years)) != 1:
        message = "It is not clear which year this table is for."
        refuse(grid.name, message, "Name the sheet after its year.")

    codes = dict(zip(grid.cells.columns[2:], grid.cells.row(header)[2:], strict=True))
    sectors = {place: code for place, code in codes.items() if code and not re.match(_TOTAL, code)}
    for code in (code for code in sectors.values() if not re.fullmatch(_CODE, code)):
        refuse(grid.name, f'"{code}" is not a code of BEA.', DOWNLOAD_AGAIN, grid.rows[header])
    industry, name = pl.col("industry"), pl.col("industry_title")
    body = (
        grid.cells.with_columns(industry=pl.nth(0), industry_title=pl.nth(1), row=grid.rows)
        .slice(header + 1)
        .filter(_is_code(industry), ~industry.str.contains(_TOTAL), name.is_not_null())
        .unpivot(
            list(sectors), index=["industry", "industry_title", "row"], value_name="coefficient"
        )
    )
    block = Block(grid.name, body.select("coefficient"), body["row"], grid.delimiter)
    return block.batch(
        "BEA requirements",
        REQUIREMENTS,
        matrix=pl.repeat(matrix, body.height, eager=True),
        detail=pl.repeat(_detail(list(sectors.values())), body.height, eager=True),
        year=pl.repeat(int(years[0]), body.height, eager=True),
        industry=body["industry"],
        industry_title=body["industry_title"],
        sector=body["variable"].replace_strict(sectors),
        coefficient=block.numbers(block.required("coefficient"), _ZERO).fill_null(0),
    )


def _title(grid: Grid) -> str:
    rows = (list(filter(None, row)) for row in grid.cells.head(_TOP_ROWS).rows())
    return " ".join(row[0] for row in rows if len(row) == 1).lower()


def _code_row(grid: Grid) -> int | None:
    """The row that repeats the codes of the first column. Names may be above it or below."""
    codes = set(grid.cells.to_series().drop_nulls()) if grid.cells.width > 3 else set()
    for place, row in enumerate(grid.cells.head(_TOP_ROWS).rows()):
        if 2 * len(codes.intersection(row[2:])) > len(row) - 2 > 1:
            return place
    return None


def _is_code(cell: pl.Expr) -> pl.Expr:
    return cell.str.contains(_CODE) & ~cell.str.contains("(?i)^(io)?code$")


def _detail(codes: list[str]) -> str:
    """BEA's three levels have about 15, 71 and 400 sectors, and only the last six-letter codes."""
    if 2 * sum(len(code) == 6 for code in codes) > len(codes):
        return "detail"
    return "summary" if len(codes) > 30 else "sector"
