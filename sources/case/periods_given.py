"""Which periods a table leaves out."""

from itertools import groupby

import polars as pl

from ...schemas.calendar import Calendar
from .findings import MOST_ALIKE, listed


def first_gaps(rows: pl.DataFrame, calendar: Calendar, last: int) -> pl.DataFrame:
    """Each item that lacks a period from 0 to `last`, with its first `_row`.

    `gap` names the missing periods, for as many items as are ever shown.
    """
    given = pl.col("period").filter(pl.col("period").is_between(0, last)).unique()
    items = rows.group_by("item", maintain_order=True).agg(pl.col("_row").first(), given=given)
    short = items.filter(pl.col("given").list.len() <= last)
    shown = [set(periods) for periods in short["given"].head(MOST_ALIKE).to_list()]
    gaps = pl.Series([_in_words(periods, calendar, last) for periods in shown], dtype=pl.String)
    return short.with_columns(gap=gaps.extend_constant(None, short.height - len(gaps)))


def _in_words(given: set[int], calendar: Calendar, last: int) -> str:
    runs = [list(run) for found, run in groupby(range(last + 1), given.__contains__) if not found]
    spans = [sorted({run[0], run[-1]}) for run in runs]
    words = (
        f"{' to '.join(map(str, span))} ({' to '.join(map(calendar.label, span))})"
        for span in spans
    )
    return f"period{'s' * (sum(map(len, runs)) > 1)} {listed(words)}"
