"""Give a table's text cells the types of its definition."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from ...schemas.calendar import Calendar
from ...schemas.problems import Problem
from ...schemas.table import Column, Table
from ...schemas.wording import count
from .. import cells, limits
from ..dates import day_comes_first
from .findings import Words, flag_rows, listed
from .forms import Form
from .headers import TextTable
from .periods import Period, read_period
from .values import BadValue, ambiguity

_EXCEL_ERROR = r"^#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|CALC!)$"
_MARKS = {".": "point", ",": "comma"}


@dataclass
class CellReader:
    """Reads one table. A cell that cannot be read is reported, and left null."""

    table: Table
    text: TextTable
    form: Form
    calendar: Calendar | None
    rolls_forward: bool
    problems: list[Problem]

    def read(self) -> pl.DataFrame:
        self._past = pl.repeat(False, self.text.cells.height, eager=True)
        typed = pl.DataFrame([*map(self._column, self.table.columns), self.text.cells["_row"]])
        self.problems += self._report_past(typed)
        return typed.filter(~self._past)

    def _column(self, column: Column) -> pl.Series:
        if column.name not in self.text.cells.columns:
            blank = pl.repeat(None, self.text.cells.height, dtype=column.polars_type, eager=True)
            return blank.alias(column.name)
        written = self.text.cells[column.name]
        if column.required:
            cure = "Fill it in, or delete the row."
            self._flag(column, written.is_null(), "This cell is blank.", cure)
        read = {
            "number": self._numbers,
            "whole": self._wholes,
            "period": self._periods,
            "flag": self._flags,
            "date": self._dates,
        }.get(column.kind, self._texts)
        return read(column, written).cast(column.polars_type).alias(column.name)

    def _flag(
        self, column: Column, where: pl.Series, message: Words, cure: Words, warn: bool = False
    ) -> None:
        if not where.any():
            return
        rows = self.text.cells.filter(where)
        if self.text.is_wide and column.name in self.table.key:
            rows = rows.drop("_header")
            if column.kind == "period":
                rows = rows.with_columns(_row=self.text.header_row)
            rows = rows.unique([column.name, "_row"], maintain_order=True)
        self.problems += flag_rows(self.text.file, rows, column.name, message, cure, warn)

    def _texts(self, column: Column, written: pl.Series) -> pl.Series:
        # Exports write ="00123" to keep Excel from making it a number.
        texts = written.str.replace(r'^="\s*([^"]*[^"\s])\s*"$', "${1}")
        texts = texts.str.normalize("NFC").str.replace_all("\xa0", " ", literal=True)
        if column.required:
            broken = texts.str.contains(_EXCEL_ERROR).fill_null(False)
            self._flag(column, broken, "This is a spreadsheet's error.", "Mend the formula.")
            texts = texts.set(broken, None)
        if not column.choices:
            return texts
        choices = {cells.simple_name(choice): choice for choice in column.choices}
        meant = {t: choices.get(cells.simple_name(t), t) for t in texts.drop_nulls().unique()}
        return texts.replace(meant)

    def _flags(self, column: Column, written: pl.Series) -> pl.Series:
        flags = cells.parse_flags(written)
        unread = flags.is_null() & written.is_not_null()
        self._flag(column, unread, "This is neither true nor false.", "Write true or false.")
        return flags

    def _dates(self, column: Column, written: pl.Series) -> pl.Series:
        days = cells.parse_dates(written, self._day_first)
        unread = days.is_null() & written.is_not_null()
        self._flag(column, unread, "This is not one certain date.", "Write it like 2027-01-31.")
        return days

    def _numbers(self, column: Column, written: pl.Series) -> pl.Series:
        numbers = cells.parse_numbers(written, self._decimal or ".")
        unsure = self._unsure(written)
        if self.text.delimiter is None:
            # Whatever its text cells use, a workbook's own numbers come with a point.
            numbers = numbers.fill_null(cells.parse_numbers(written, "."))
        cure = f'Under [files.{self.table.name}] in case.toml, set decimal = "." or ",".'
        self._flag(column, unsure, lambda row: ambiguity(row[column.name])[0], cure)

        unread = numbers.is_null() & written.is_not_null() & ~unsure
        if unread.any():
            self._report_unread(column, written, unread)
        huge = (numbers.abs() > limits.MAX_NUMBER).fill_null(False)
        cure = "Leave it blank for no limit." if column.unlimited else "Count in larger units."
        self._flag(column, huge, f"This is beyond the limit of {limits.MAX_NUMBER:g}.", cure)
        return numbers.set(unsure | huge, None)

    def _report_unread(self, column: Column, written: pl.Series, unread: pl.Series) -> None:
        if column.unlimited:
            unread &= ~cells.is_unlimited(written)
        mark = self._decimal or "."
        other = unread & cells.parse_numbers(written, "," if mark == "." else ".").is_not_null()
        message = f"The table's other numbers have a decimal {_MARKS[mark]}, and this does not."
        if self.form.decimal:
            message = f"[files] declares a decimal {_MARKS[mark]}, and this does not fit it."
        self._flag(column, other, message, "Write them all the same way.")
        formula = unread & written.str.starts_with("=")
        cure = "Open the file in Excel and save it, or type the number."
        self._flag(column, formula, "This formula has no saved result.", cure)
        blank = "no limit" if column.unlimited else "the default"
        cure = "Write a number" + ("." if column.required else f", or leave it blank for {blank}.")
        self._flag(column, unread & ~other & ~formula, "This is not a number.", cure)

    def _wholes(self, column: Column, written: pl.Series) -> pl.Series:
        numbers = self._numbers(column, written)
        broken = (numbers != numbers.round()).fill_null(False)
        cure = "Round it, or use a shorter period." if "time" in column.name else "Round it."
        self._flag(column, broken, "This must be a whole number.", cure)
        return numbers.set(broken, None)

    @cached_property
    def _decimal(self) -> cells.DecimalMark | None:
        numeric = self._written("number", "whole")
        if self.text.delimiter is None:
            # A workbook's own numbers prove nothing about the way its text is written.
            numeric = [t.filter(t.cast(pl.Float64, strict=False).is_null()) for t in numeric]
        return self.form.decimal or cells.decimal_mark(numeric)

    def _unsure(self, written: pl.Series) -> pl.Series:
        """The cells like `1,200` and `1.200` that nothing in the file settles."""
        if self._decimal == "." or (self._decimal and self.text.delimiter):
            return pl.repeat(False, len(written), eager=True)
        ambiguous = cells.is_ambiguous(written)
        has_point = written.str.contains(".", literal=True).fill_null(False)
        if self.text.delimiter == ",":
            # Those who write decimal commas separate cells with semicolons, and pay no dollars.
            return ambiguous & ~has_point & ~written.str.contains(r"^\(?-?[$£]").fill_null(False)
        if self.text.delimiter:
            return ambiguous
        # A workbook's own numbers never end in a decimal zero; its text may.
        may_be_own = has_point & written.str.contains(r"^-?[0-9.]+[1-9]$").fill_null(False)
        return ambiguous & (may_be_own if self._decimal == "," else ~may_be_own)

    @cached_property
    def _day_first(self) -> bool | None:
        if self.form.date_order:
            return self.form.date_order == "day_first"
        columns = self._written("period", "date")
        return day_comes_first(text for column in columns for text in column.drop_nulls().unique())

    def _written(self, *kinds: str) -> list[pl.Series]:
        names = {column.name for column in self.table.columns if column.kind in kinds}
        return [column for column in self.text.cells if column.name in names]

    def _periods(self, column: Column, written: pl.Series) -> pl.Series:
        periods: dict[str, Period] = {}
        faults: dict[str, BadValue] = {}
        for text in written.drop_nulls().unique():
            try:
                if period := read_period(text, self.calendar, self._day_first, self.table.name):
                    periods[text] = period
            except BadValue as error:
                faults[text] = error
        self._flag(
            column,
            written.is_in(list(faults)),
            lambda row: faults[row[column.name]].message,
            lambda row: faults[row[column.name]].cure,
        )
        undated = written.is_in([text for text, period in periods.items() if not period.is_dated])
        if self.rolls_forward and self.table.name != "schedules" and undated.any():
            message = 'With start = "current", a period given as an index moves with every run.'
            first = undated & undated.is_first_distinct()
            self._flag(column, first, message, "Give dates to keep it in place.", warn=True)
        if column.at_least == 0:
            past = [text for text, at in periods.items() if at.is_dated and at.index < 0]
            self._past |= written.is_in(past).fill_null(False)
        indexes = {text: period.index for text, period in periods.items()}
        return written.replace_strict(indexes, default=None, return_dtype=pl.Int64)

    def _report_past(self, typed: pl.DataFrame) -> Iterator[Problem]:
        if self.calendar is None or not self._past.any():
            return
        owners = typed[self.table.key[0]]
        gone = sorted(set(owners.filter(self._past).drop_nulls()) - set(owners.filter(~self._past)))
        rows = count(int(self._past.sum()), "row")
        message = f"Left out {rows} dated before the start, {self.calendar.start}."
        cure = f"That leaves none for {listed(gone)}." if gone else ""
        yield Problem(self.text.file, message, cure, is_warning=True)
