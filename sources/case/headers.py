"""Find a grid's header, and name its columns as the table's definition does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from ...schemas.problems import BadInput, Problem, suggest
from ...schemas.table import Table
from ..cells import DecimalMark, parse_numbers, simple_name
from ..grid import Grid
from ..refusal import refuse
from .findings import flag_rows, listed
from .forms import Form
from .periods import looks_like_period

_HEADER_WITHIN_ROWS = 100
_SYNONYMS = {"quantity": ("qty", "qty per", "quantity per"), "labor_class": ("labour class",)}
# An indented bill of materials has a level in place of a parent, and calls each row an item.
_INDENTED_HEADERS = {"level": "level", "lvl": "level", "bom level": "level", "item": "component"}


@dataclass(frozen=True)
class TextTable:
    """A table's cells under our column names, with `_row`."""

    file: str
    cells: pl.DataFrame
    delimiter: str | None
    header_row: int

    @property
    def is_wide(self) -> bool:
        """Whether it was written with a column per period, which `_header` then names."""
        return "_header" in self.cells.columns


def known_headers(table: Table, form: Form) -> dict[str, str]:
    """Our column for each header that may stand for it."""
    known = {name: name for name in table.by_name}
    known |= {word: name for name in table.by_name for word in _SYNONYMS.get(name, ())}
    if table.name == "bom":
        known |= _INDENTED_HEADERS
    known = {word: name for word, name in known.items() if name not in form.headers}
    known |= {header: name for name, header in form.headers.items()}
    return {simple_name(header): name for header, name in known.items()}


def name_columns(grid: Grid, table: Table, form: Form, problems: list[Problem]) -> TextTable:
    """Raises `BadInput` if a column that the table needs is missing or given twice."""
    known = known_headers(table, form)
    top = _find_header(grid, table, known)
    header_row, headers = grid.rows[top], grid.cells.row(top, named=True)
    body = grid.cells.with_columns(grid.rows).slice(top + 1)
    # A report printed in pages repeats its header.
    body = body.filter(pl.any_horizontal(pl.col(at).ne_missing(h) for at, h in headers.items()))
    body = _without_totals(grid.name, body, problems)

    places: dict[str, list[str]] = {}
    for at, header in headers.items():
        if header is not None and simple_name(header) in known:
            places.setdefault(known[simple_name(header)], []).append(at)
    if table.name == "bom":
        _prefer_component_to_item(places, headers)
    used = {at for found in places.values() for at in found}
    spare = {at: header for at, header in headers.items() if header and at not in used}
    missing = [c.name for c in table.columns if c.required and c.name not in places]
    periods = {at: header for at, header in spare.items() if looks_like_period(header)}
    values = [name for name in table.by_name if name not in table.key]
    is_wide = bool(periods) and len(values) == 1 and {"period", *values} <= set(missing)
    if is_wide:
        missing = [name for name in missing if name not in ("period", *values)]
        spare = {at: header for at, header in spare.items() if at not in periods}
    elif table.name == "bom" and "level" in places:
        missing = [name for name in missing if name != "parent"]
    missing += [name for name in form.headers if name not in places and name not in missing]

    unused = [name for name in table.by_name if name not in places]
    for header in spare.values():
        cure = suggest(header, unused) or f"To use it, map it under [columns.{table.name}]."
        message = "This column is not read."
        problems.append(Problem(grid.name, message, cure, header_row, header, is_warning=True))
    problems += _cells_without_header(grid, top, body)
    faults = [
        *((name, *_missing(table, name, form, list(spare.values()))) for name in missing),
        *(
            (name, "Several columns stand for this one.", "Keep one of them.")
            for name, found in places.items()
            if len(found) > 1
        ),
    ]
    if faults:
        raise BadInput(Problem(grid.name, why, cure, header_row, at) for at, why, cure in faults)

    named = [pl.col(found[0]).alias(name) for name, found in places.items()]
    cells = body.select(*named, "_row", *(periods if is_wide else ()))
    if is_wide:
        cells = _one_row_a_period(cells, periods, values[0])
    return TextTable(grid.name, cells, grid.delimiter, header_row)


def header_scores(grid: Grid, known: dict[str, str]) -> list[tuple[int, bool]]:
    """For each early row: the known headers in it, and whether it is more than a title."""
    return [
        (len(known.keys() & {simple_name(cell) for cell in row if cell}), sum(map(bool, row)) > 1)
        for row in grid.cells.head(_HEADER_WITHIN_ROWS).iter_rows()
    ]


def _find_header(grid: Grid, table: Table, known: dict[str, str]) -> int:
    scores = header_scores(grid, known)
    if not scores or not max(scores)[0]:
        needed = ", ".join(column.name for column in table.columns if column.required)
        cure = f"Add a row with the columns {needed}, or map yours under [columns.{table.name}]."
        refuse(grid.name, "No row names the columns." if scores else "This is empty.", cure)
    return scores.index(max(scores))


def _without_totals(file: str, body: pl.DataFrame, problems: list[Problem]) -> pl.DataFrame:
    """A last row that says `Total` goes only if it does add up some column."""
    cells = body.drop("_row")
    label = next(filter(None, cells.row(-1)), "") if body.height > 2 else ""
    if simple_name(label) not in ("total", "totals", "grandtotal", "sum"):
        return body
    marks: tuple[DecimalMark, ...] = (".", ",")
    columns = (parse_numbers(column, mark) for column in cells for mark in marks)
    if not any(n[-1] and math.isclose(n[-1], n[:-1].sum(), rel_tol=1e-3) for n in columns):
        return body
    message = "This row of totals is not read."
    problems.append(Problem(file, message, row=body["_row"][-1], is_warning=True))
    return body[:-1]


def _prefer_component_to_item(places: dict[str, list[str]], headers: dict[str, str]) -> None:
    # Beside a component column, `item` is a line number or the parent.
    components = places.get("component", [])
    proper = [at for at in components if simple_name(headers[at]) != "item"]
    if proper:
        places["component"] = proper


def _missing(table: Table, name: str, form: Form, spare: list[str]) -> tuple[str, str]:
    if name in form.headers:
        cure = suggest(form.headers[name], spare) or f"Correct [columns.{table.name}]."
        return f'No column is headed "{form.headers[name]}".', cure
    cure = f'Add it, or give yours under [columns.{table.name}] as {name} = "its header".'
    return "This column is missing.", cure + (f" Unread: {listed(spare)}." if spare else "")


def _cells_without_header(grid: Grid, top: int, body: pl.DataFrame) -> Iterator[Problem]:
    """In a text file these betray a delimiter inside a cell, which shifts the cells after it."""
    headers = grid.cells.row(top)
    last = max(place for place, header in enumerate(headers) if header)
    cure = f'Put a cell that holds "{grid.delimiter}" in quotes, or give the column a header.'
    spilled = False
    for place in (place for place, header in enumerate(headers) if header is None):
        spills = grid.delimiter is not None and place > last
        name = "a column with no header"
        rows = body.select("_row", pl.col(str(place)).alias(name)).drop_nulls()
        if spills:
            spilled |= rows.height > 0
            yield from flag_rows(grid.name, rows, name, "The row has too many cells.", cure)
        else:
            message = "This column is not read."
            yield from flag_rows(grid.name, rows[:1], name, message, "Give it a header.", warn=True)
    longer = grid.widths.slice(top + 1) > grid.widths[top]
    if grid.delimiter and not spilled and not longer.all():
        rows = grid.rows.slice(top + 1).filter(longer).to_frame()
        message = "The row is longer than the header, so its cells may have shifted."
        yield from flag_rows(grid.name, rows, "all columns", message, cure, warn=True)


def _one_row_a_period(cells: pl.DataFrame, periods: dict[str, str], value: str) -> pl.DataFrame:
    keys = [name for name in cells.columns if name not in periods]
    return (
        cells.unpivot(list(periods), index=keys, variable_name="period", value_name=value)
        .drop_nulls(value)
        .with_columns(pl.col("period").replace(periods))
        .with_columns(_header=pl.format("column {}", "period"))
        .sort("_row", maintain_order=True)
    )
