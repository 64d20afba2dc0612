"""A series without gaps, and its way onto a case's calendar."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...schemas.calendar import Calendar
from ...schemas.public_data import MONTHS_IN, OBSERVATIONS
from ...schemas.wording import count
from ..public.periods import month_number, month_start
from .library import Library
from .workings import Refused, Workings

Floats = NDArray[np.float64]
_LONGEST_GAP_MONTHS = 3
_STALE_MONTHS = 12


@dataclass(frozen=True)
class History:
    first: int  # a month's number
    step: int  # months in a period
    values: Floats

    @property
    def end(self) -> int:
        """The first month after it."""
        return self.first + self.step * len(self.values)

    @property
    def per_year(self) -> int:
        return 12 // self.step

    @property
    def span(self) -> str:
        return f"{month_name(self.first)} to {month_name(self.end - 1)}"

    def within(self, first: int, end: int) -> Self:
        """The periods that lie wholly from the month `first` to just before `end`."""
        skipped = max(0, -((self.first - first) // self.step))
        values = self.values[skipped : max(0, (end - self.first) // self.step)]
        return replace(self, first=self.first + skipped * self.step, values=values)

    def last_years(self, years: int) -> Self:
        return self.within(self.end - 12 * years, self.end)

    def summed(self, calendar: Calendar) -> Self:
        """Totals of the calendar's complete periods, or itself if it does not divide into them."""
        start, months = month_number(calendar.start), calendar.months
        if months % self.step or (start - self.first) % self.step:
            return self
        first = self.first + (start - self.first) % months
        whole = self.within(first, self.end - (self.end - start) % months).values
        totals = whole.reshape(-1, months // self.step).sum(axis=1)
        return replace(self, first=first, step=months, values=totals)


def month_name(number: int) -> str:
    return f"{month_start(number):%Y-%m}"


def yearly_factor(values: Floats, per_year: int) -> float:
    """Growth from the first year's total to the last year's, so that seasons cancel."""
    if len(values) < 2 * per_year:
        raise Refused("Growth cannot be measured on less than two years.", "Give a longer history.")
    first, last = values[:per_year].sum(), values[-per_year:].sum()
    if first <= 0 or last <= 0:
        message = "Growth cannot be measured: the first or the last year is not above zero."
        raise Refused(message, "Change years, or use a series of levels.")
    return float((last / first) ** (per_year / (len(values) - per_year)))


def before_plan(history: History, calendar: Calendar, workings: Workings) -> History:
    """What was known when the plan starts, so that a plan dated back sees no future."""
    start, name = month_number(calendar.start), workings.series_id
    known = history.within(history.first, start)
    if not len(known.values):
        message = f"{name} starts in {month_name(history.first)}, and has nothing before the plan."
        raise Refused(message, "Give a longer history, or a later start.")
    if known.end < history.end:
        message = f"{name} from {month_name(known.end)} on is not used: the plan has begun by then."
        workings.warn(message, "To use it, start the plan later.")
    if (age := start - known.end) > _STALE_MONTHS:
        message = (
            f"{name} ends in {month_name(known.end - 1)}, {age} months before the plan starts."
        )
        workings.warn(message, "Load newer data if there is any.")
    return known


def public_history(
    series: str,
    since: int | None,
    years: int,
    library: Library,
    calendar: Calendar,
    workings: Workings,
) -> History:
    """The series at its finest frequency: its last `years` before the plan, and from `since`."""
    series = series.upper()
    rows = library.rows(OBSERVATIONS, workings, series_id=series).drop_nulls("value")
    if rows.is_empty():
        raise Refused(f"{series} has no published value.", "Use another series.")
    frequency = min(rows["frequency"].unique(), key=MONTHS_IN.__getitem__)
    rows = rows.filter(pl.col("frequency") == frequency).sort("period_start")
    months, step = (
        np.array([month_number(day) for day in rows["period_start"]]),
        MONTHS_IN[frequency],
    )
    every = np.arange(months[0], months[-1] + 1, step)
    whole = History(int(months[0]), step, np.interp(every, months, rows["value"].to_numpy()))
    workings.series_id = series

    # Cut at a published value, so that no gap is filled from beyond the plan's start.
    known = before_plan(whole, calendar, workings)
    end = int(months[months < known.end][-1]) + step
    first = min(end - 12 * years, end if since is None else since - step + 1)
    history = known.within(first, end)
    history = _without_long_gaps(history, months, workings)
    is_used = (months >= history.first) & (months < history.end)
    workings.cite(series, rows.filter(pl.Series(is_used)))
    return history


def _without_long_gaps(history: History, months: NDArray[np.int64], workings: Workings) -> History:
    name, step = workings.series_id, history.step
    resumes = months[1:][np.diff(months) - step > max(_LONGEST_GAP_MONTHS, step)]
    if len(resumes := resumes[(resumes > history.first) & (resumes < history.end)]):
        history = history.within(int(resumes[-1]), history.end)
        workings.warn(f"{name} has a long gap, so it is used from {month_name(history.first)} on.")
    missing = np.setdiff1d(np.arange(history.first, history.end, step), months)
    if len(missing):
        names = ", ".join(map(month_name, missing[:6].tolist())) + ", ..." * (len(missing) > 6)
        filled = f"{count(len(missing), 'unpublished value')} of {name} ({names})"
        workings.warn(f"Interpolated {filled}.")
        workings.steps.append(f"Interpolated {filled}.")
    return history
