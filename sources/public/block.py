"""Rows of a public file as text, and their way into a valid table."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Self

import polars as pl

from ...schemas.problems import BadInput, Problem
from ...schemas.public_data import Batch
from ...schemas.table import Table
from ...schemas.wording import count
from ..cells import DecimalMark, decimal_mark, is_ambiguous, parse_numbers, simple_name
from ..grid import Grid
from ..refusal import refuse

if TYPE_CHECKING:
    from pandera.polars import DataFrameSchema

DOWNLOAD_AGAIN = "Correct it, or download the file again."
TOTAL = r"(?i)^(grand |sub-?)?totals?:?$"
_MOST_PROBLEMS = 10


@dataclass(frozen=True)
class Block:
    """Trimmed cells under their headers, null where blank. A column is found by `simple_name`."""

    name: str
    cells: pl.DataFrame
    rows: pl.Series  # each row's number in the file; null where there are no rows, as in JSON
    delimiter: str | None = None
    is_published: bool = True  # else it is the firm's own
    decimal: DecimalMark | None = None  # if the case declares it

    @classmethod
    def under_header(cls, grid: Grid, header: int) -> Self:
        """The rows of a grid below its header, which is the grid's row at that index."""
        titles = dict(zip(grid.cells.columns, grid.cells.row(header), strict=True))
        named = {place: title for place, title in titles.items() if title}
        refuse_repeated_headers(grid.name, list(named.values()), grid.rows[header])
        body, rows = grid.cells.slice(header + 1), grid.rows.slice(header + 1)
        if grid.delimiter:
            for place in body.columns[body.columns.index(list(named)[-1]) + 1 :]:
                for row in rows.filter(body[place].is_not_null()).head(1):
                    cure = "Remove the extra cell, or put quotes round a number with a comma."
                    refuse(grid.name, "This row has more cells than the header.", cure, row)
        return cls(grid.name, body.select(list(named)).rename(named), rows, grid.delimiter)

    @cached_property
    def _headers(self) -> dict[str, str]:
        return {simple_name(header): header for header in self.cells.columns}

    def has(self, name: str) -> bool:
        return simple_name(name) in self._headers

    def text(self, *names: str, default: str | None = None) -> pl.Series:
        """The first of these columns that the file has, else `default` throughout."""
        for name in filter(self.has, names):
            return self.cells[self._headers[simple_name(name)]]
        return pl.repeat(default, self.cells.height, dtype=pl.String, eager=True).alias(names[0])

    def required(self, *names: str, default: str | None = None) -> pl.Series:
        cells = self.text(*names, default=default)
        self.refuse_where(cells.is_null(), cells, "This is blank.")
        return cells

    def codes(self, *names: str, default: str | None = None) -> pl.Series:
        """A required column of codes, which a spreadsheet may have saved like `5.0`."""
        return self.required(*names, default=default).str.replace(r"^(\d+)\.0$", "${1}")

    def years(self) -> pl.Series:
        cells = self.text("year")
        years = cells.cast(pl.Int32, strict=False)
        if years.has_nulls():
            years = cells.str.strip_suffix(".0").cast(pl.Int32, strict=False)
        self.refuse_where(~years.is_between(1900, 2200), cells, "This is not a year.")
        return years

    def numbers(self, cells: pl.Series, marks: Collection[str] = ()) -> pl.Series:
        """Null for a blank and for the publisher's `marks`; anything else must be a number."""
        numbers = cells.cast(pl.Float64, strict=False)
        is_plain = numbers.null_count() == cells.null_count() and numbers.is_finite().all()
        if is_plain and self._expects_point:
            return numbers
        cells = cells.set(cells.is_in(list(marks)).fill_null(False), None)
        numbers = parse_numbers(cells, self._decimal_mark(cells))
        self.refuse_where(numbers.is_null() & cells.is_not_null(), cells, "This is not a number.")
        return numbers.alias(cells.name)

    @property
    def _expects_point(self) -> bool:
        if self.decimal and self.delimiter:
            return self.decimal == "."
        # The publishers write a decimal point. Semicolons show that someone saved it anew.
        return self.delimiter in (None, ",") or (self.is_published and self.delimiter != ";")

    def _decimal_mark(self, cells: pl.Series) -> DecimalMark:
        if self.delimiter is None:
            return "."
        if self.decimal:
            return self.decimal
        doubtful = is_ambiguous(cells)
        mark = decimal_mark([cells]) or (decimal_mark(self.cells) if doubtful.any() else ".")
        if mark is None:
            if self._expects_point:
                doubtful &= cells.str.contains(",").fill_null(False)
            message = "This could have a decimal mark or a thousands separator."
            cure = "Write numbers like 1200 or 1.2."
            if not self.is_published:
                cure = 'Under [files] in case.toml, set decimal = "." or ",".'
            self.refuse_where(doubtful, cells, message, cure)
        return mark or "."

    def keep(self, wanted: pl.Series) -> Self:
        return replace(self, cells=self.cells.filter(wanted), rows=self.rows.filter(wanted))

    def without_notes(self) -> Self:
        """Without the footnotes at the end, which are words in the first column alone."""
        first, *others = self.cells.columns
        is_note = pl.all_horizontal(pl.col(others).is_null()) & pl.col(first).str.contains(
            r"[A-Za-z]{2}.* |[A-Za-z]{4}.*:"
        )
        at_end = is_note.fill_null(False).cum_min(reverse=True)
        return self.keep(~self.cells.select(at_end).to_series())

    def without_total(self) -> Self:
        """Without a last row of totals."""
        if self.cells.height and re.match(TOTAL, next(filter(None, self.cells.row(-1)), "")):
            return self.keep(self.rows != self.rows[-1])
        return self

    def refuse_where(
        self, wrong: pl.Series, cells: pl.Series, message: str, cure: str = ""
    ) -> None:
        """A null in `wrong` counts as wrong."""
        cure = cure or (DOWNLOAD_AGAIN if self.is_published else "Correct it, or delete the row.")
        places = wrong.fill_null(True).arg_true()
        problems = [
            Problem(self.name, message, cure, self.rows[place], cells.name, cells[place])
            for place in places.head(_MOST_PROBLEMS)
        ]
        if len(places) > _MOST_PROBLEMS:
            more = f"The same goes for {count(len(places) - _MOST_PROBLEMS, 'more row')}."
            problems.append(Problem(self.name, more, column=cells.name))
        if problems:
            raise BadInput(problems)

    def batch(self, layout: str, table: Table, **columns: pl.Series) -> Batch:
        """Checks columns as long as the block with Pandera. A row given twice is kept once."""
        from pandera.errors import SchemaErrors

        frame = pl.DataFrame(columns)
        frame = frame.select(
            (pl.col(name) if name in columns else pl.lit(None)).cast(kind).alias(name)
            for name, kind in table.polars_schema.items()
        )
        try:
            _schema(table).validate(frame, lazy=True)
        except SchemaErrors as errors:
            failure = errors.failure_cases.row(0, named=True)
            column = table[failure["column"]]
            message = f"This must be {column.allowed or 'given'}."
            row = None if failure["index"] is None else self.rows[failure["index"]]
            value = failure["failure_case"]
            problem = Problem(self.name, message, DOWNLOAD_AGAIN, row, column.name, value)
            raise BadInput([problem]) from None
        return Batch(layout, table, self._once_each(frame, table))

    def _once_each(self, frame: pl.DataFrame, table: Table) -> pl.DataFrame:
        # Counting hashes is several times quicker than comparing the keys themselves.
        if frame.select(table.key).hash_rows().n_unique() == frame.height:
            return frame
        facts = frame.select(pl.exclude("footnotes", "missing_reason"))
        is_first = facts.select(pl.struct(pl.all()).is_first_distinct()).to_series()
        frame = frame.filter(is_first)
        keys = frame.select(pl.concat_str(table.key, separator=" ").alias("key")).to_series()
        message = "An earlier row gives other values for the same thing."
        self.keep(is_first).refuse_where(~keys.is_first_distinct(), keys, message, "Keep one.")
        return frame


def refuse_repeated_headers(name: str, headers: Sequence[str], row: int) -> None:
    simple = list(map(simple_name, headers))
    for place, header in enumerate(headers):
        if simple.index(simple[place]) != place:
            refuse(name, f'Two columns are called "{header}".', "Remove or rename one.", row)


@cache
def _schema(table: Table) -> "DataFrameSchema":
    return replace(table, key=()).pandera_schema()
