"""The firm's own numbers over time: its sales by item, or its view of final demand by sector."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import polars as pl

from ...schemas.case import RawFile
from ...schemas.problems import BadInput, Problem, suggest
from ...schemas.public_data import MONTHS_IN
from ..case.forms import Form
from ..case.ids import KEEP_AS_TEXT
from ..cells import is_ambiguous, simple_name
from ..dates import Span, parse_span
from ..grid import Grid, read_grid
from ..public.block import TOTAL, Block
from ..public.periods import common_step, ends_month, month_number, month_start, read_spans
from ..refusal import refuse
from .history import History, month_name
from .workings import Workings

_TIMES = ("period", "date", "periodstart", "day", "week", "weekending", "month", "quarter", "year")
_AMOUNTS = ("quantity", "finaldemand", "qty", "units", "demand", "sales", "volume", "value")
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class FirmTable:
    """A row for each owner (an item or a sector) and span, in the file's order."""

    block: Block
    owner_column: str
    owners: pl.Series
    spans: list[Span]
    amounts: pl.Series
    has_breakdown: bool  # more columns, such as a region, so that rows may share a period
    warnings: tuple[Problem, ...]

    def history(self, owner: str, workings: Workings, known: Collection[str] = ()) -> History:
        """`known` are the ids that stand for themselves, however like the owner's they look."""
        is_own = self._rows_of(owner, known, workings)
        spans = [span for span, own in zip(self.spans, is_own, strict=True) if own]
        amounts = self.amounts.filter(is_own).to_list()
        days = {span.first for span in self.spans}
        is_dated = all(span.first == span.last for span in self.spans)
        if is_dated and len(set(map(month_number, days))) < len(days):
            return self._by_day(spans, amounts, sorted(days), workings)
        history = self._by_period(spans, amounts, self.block.keep(is_own), owner)
        if len(spans) > len(history.values):
            workings.steps.append("Added up the rows of each period.")
        return history

    def _rows_of(self, owner: str, known: Collection[str], workings: Workings) -> pl.Series:
        if self.owners.has_nulls():  # there is no such column
            return self.owners.is_null()
        written: list[str] = self.owners.unique().sort().to_list()
        alike = [text for text in written if text not in (owner, *known) and _alike(text, owner)]
        if owner not in written and len(alike) == 1 and _number(owner) is not None:
            workings.warn(f'Read "{alike[0]}" in {self.block.name} as "{owner}".', KEEP_AS_TEXT)
            return self.owners == alike[0]
        message = f'This looks like "{owner}", whose history would lack this row.'
        self.block.refuse_where(self.owners.is_in(alike), self.owners, message, "Spell it so.")
        if owner not in written:
            cure = suggest(owner, written) or "Add its rows."
            refuse(self.block.name, f'There is no row for the {self.owner_column} "{owner}".', cure)
        return self.owners == owner

    def _by_period(self, spans: list[Span], amounts: list[float], own: Block, who: str) -> History:
        months = np.array([month_number(span.first) for span in spans])
        lengths = {month_number(span.last) + 1 - month_number(span.first) for span in spans}
        if len(lengths) > 1:
            refuse(
                own.name, "The periods differ in length.", "Use months, quarters or years alone."
            )
        step = lengths.pop()
        if all(span.first == span.last for span in spans):
            step = common_step(month_number(span.first) for span in self.spans)
            if step not in MONTHS_IN.values():
                message = "The dates do not show whether they are months, quarters or years."
                refuse(own.name, message, "Write periods like 2026-04, 2026Q2 or 2026.")
            if all(ends_month(span.first) for span in spans):
                months -= step - 1
        if not self.has_breakdown:
            repeated = ~pl.Series(months).is_first_distinct()
            own.refuse_where(
                repeated, own.text("period"), "This period is given twice.", "Keep one."
            )
        first = int(months.min())
        if len(missing := np.setdiff1d(np.arange(first, months.max(), step), months)):
            message = f"{who} has no number for {month_name(int(missing[0]))}."
            refuse(own.name, message, "Add the row, with 0 if that is right.")
        return History(first, step, np.bincount((months - first) // step, amounts).astype(float))

    def _by_day(
        self, spans: list[Span], amounts: list[float], days: list[date], workings: Workings
    ) -> History:
        """Days or weeks, added up to the months that the file covers from end to end."""
        is_weekly = all((day - days[0]).days % 7 == 0 for day in days)
        length = 7 if is_weekly else 1
        back = (length - 1) * _DAY if self.block.has("weekending") else timedelta()
        totals: dict[int, float] = defaultdict(float)
        for span, amount in zip(spans, amounts, strict=True):
            for offset in range(length):
                totals[month_number(span.first - back + offset * _DAY)] += amount / length
        earliest, after = days[0] - back, days[-1] - back + length * _DAY
        first, end = month_number(earliest), month_number(after - _DAY) + 1
        count_days = _calendar_days if is_weekly else _working_days
        first += bool(count_days(month_start(first), earliest))
        if count_days(after, month_start(end)):
            end -= 1
            message = f"{self.block.name} stops inside {month_name(end)}, which is left out."
            workings.warn(message)
        first = max(first, min(totals))
        workings.steps.append(f"Added {'weeks' if is_weekly else 'days'} up to months.")
        return History(first, 1, np.array([totals[month] for month in range(first, end)]))


def read_table(file: RawFile, owner: str, in_the_past: bool, form: Form) -> FirmTable:
    """Takes a row per period, or a column per period. `owner` is the column that may name rows."""
    grid = read_grid(file, encoding=form.encoding)
    block = Block.under_header(grid, _header(grid, owner))
    block = _without_total(replace(block, is_published=False, decimal=form.decimal).without_notes())
    if not any(map(block.has, _AMOUNTS)):
        long = _unpivoted(block, owner)
        others = sum(parse_span(header) is None for header in block.cells.columns) - 1
    else:
        times = _times(block)
        columns = {owner: block.text(owner), "period": times, "quantity": _amounts(block)}
        marks = block.cells.select(h for h in block.cells.columns if simple_name(h) == "weekending")
        long = replace(block, cells=pl.DataFrame(columns | marks.to_dict()))
        others = sum(simple_name(h) not in (owner, *_TIMES, *_AMOUNTS) for h in block.cells.columns)
    if long.cells.is_empty():
        refuse(grid.name, "The table has no rows.", "Add them.")
    if block.has(owner):
        long.required(owner)
    cells = long.required("quantity")
    if grid.delimiter is None:
        # A workbook's own numbers have no comma and no trailing zero, so these were typed as text.
        is_text = is_ambiguous(cells) & cells.str.contains(",|0$")
        message = "This is text, which could have a decimal mark or a thousands separator."
        long.refuse_where(is_text, cells, message, "Enter it as a number.")
    amounts = replace(long, cells=cells.to_frame()).numbers(cells)
    day_first = form.date_order == "day_first" if form.date_order else None
    spans = read_spans(long, long.text("period"), in_the_past, day_first)
    return FirmTable(long, owner, long.text(owner), spans, amounts, others > 0, grid.warnings)


def _alike(one: str, other: str) -> bool:
    """The same but for case, spaces or punctuation, or the same as numbers."""
    if _number(one) is not None and _number(other) is not None:
        return _number(one) == _number(other)
    return simple_name(one) == simple_name(other)


def _number(text: str) -> Decimal | None:
    return Decimal(text) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) else None


def _without_total(block: Block) -> Block:
    """A last row of totals is dropped. A subtotal would be counted twice, and is refused."""
    block = block.without_total()
    for cells in block.cells:
        is_total = cells.str.contains(TOTAL).fill_null(False)
        block.refuse_where(is_total, cells, "This row adds up others.", "Delete it.")
    return block


def _header(grid: Grid, owner: str) -> int:
    for place, row in enumerate(grid.cells.head(50).rows()):
        names = {simple_name(cell) for cell in row if cell}
        periods = sum(parse_span(cell) is not None for cell in row if cell)
        if (names & {*_TIMES} and names & {*_AMOUNTS}) or (owner in names and periods > 1):
            return place
    cure = f"Give it the columns {owner}, period and quantity, or {owner} and one for each period."
    raise BadInput([Problem(grid.name, "No row looks like the header.", cure)])


def _amounts(block: Block) -> pl.Series:
    found = [name for name in _AMOUNTS if block.has(name)]
    if len(found) > 1 and found[0] not in _AMOUNTS[:2]:
        message = f"The numbers could be in {' or in '.join(found)}."
        refuse(block.name, message, "Call the right column quantity.")
    return block.text(*found)


def _times(block: Block) -> pl.Series:
    """The column of periods, which may be split in two: 2026 and 4, or 2026 and Q2."""
    times = block.text(*_TIMES)
    name = simple_name(times.name)
    if block.has("year") and name != "year" and not times.str.contains(r"\d{4}|\d\D+\d").any():
        prefix = "Q" if name == "quarter" and not times.str.contains("[Qq]").any() else ""
        return block.text("year") + f" {prefix}" + times
    return times


def _unpivoted(block: Block, owner: str) -> Block:
    periods: Sequence[str] = [header for header in block.cells.columns if parse_span(header)]
    wide = block.cells.select(*periods, block.text(owner).alias(owner), row=block.rows)
    long = wide.unpivot(
        periods, index=[owner, "row"], variable_name="period", value_name="quantity"
    )
    long = long.drop_nulls("quantity")
    return replace(block, cells=long.drop("row"), rows=long["row"])


def _calendar_days(first: date, end: date) -> int:
    return (end - first).days


def _working_days(first: date, end: date) -> int:
    return int(np.busday_count(first, end))
