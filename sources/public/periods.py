"""The days in a column of dates, and the length of the periods that they stand for."""

import math
import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from ..dates import Span, day_comes_first, from_excel_serial, parse_span
from .block import Block


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def month_start(number: int) -> date:
    return date(number // 12, number % 12 + 1, 1)


def ends_month(day: date) -> bool:
    return (day + timedelta(days=1)).day == 1


def common_step(months: Iterable[int]) -> int:
    """The most months that divide every gap; 0 if there is no gap."""
    return math.gcd(*(later - earlier for earlier, later in pairwise(sorted(set(months)))))


def between_values(values: pl.Expr) -> pl.Expr:
    """Whether a row lies from the first value to the last. Blanks outside are only padding."""
    return values.forward_fill().is_not_null() & values.backward_fill().is_not_null()


def read_spans(
    block: Block, cells: pl.Series, in_the_past: bool = True, day_first: bool | None = None
) -> list[Span]:
    """What each cell's date or label covers. Raises `BadInput` for a cell that is neither."""
    texts = cells.drop_nulls().unique().to_list()
    if day_first is None:
        day_first = day_comes_first(texts)
    if day_first is None:
        day_first = _order_of_month_starts(texts)
    spans = {text: parse_span(text, day_first) or _serial(text) for text in texts}
    unread = [text for text, span in spans.items() if span is None]
    doubtful = [text for text in unread if parse_span(text, True) and parse_span(text, False)]
    cure = "Write dates like 2027-04-01, or periods like 2027Q2."
    message = "The day and the month could be either way round."
    block.refuse_where(cells.is_in(doubtful).fill_null(False), cells, message, cure)
    block.refuse_where(cells.is_in(unread), cells, "This is not a date.", cure)
    read = {text: span for text, span in spans.items() if span}
    if in_the_past:
        # `1/1/47` reads as 2047, and a history that holds it most likely means 1947.
        short = (text for text in texts if not re.search(r"\d{4}", text))
        late = [text for text in short if read[text].first.year > date.today().year + 1]
        block.refuse_where(cells.is_in(late), cells, "The century is not clear.", cure)
    return [read[text] for text in cells]


def _serial(text: str) -> Span | None:
    return from_excel_serial(float(text)) if re.fullmatch(r"\d{5}(\.0)?", text) else None


def _order_of_month_starts(texts: list[str]) -> bool | None:
    """Over several years, `2/1/2020` and its like are months, not the first days of January."""
    fits = []
    for day_first in (True, False):
        days = [span.first for text in texts if (span := parse_span(text, day_first))]
        if all(day.day == 1 for day in days) and len({day.year for day in days}) > 1:
            fits.append(day_first)
    return fits[0] if len(fits) == 1 else None
