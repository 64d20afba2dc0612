"""Growth of labor from an employment series, and prices and costs from a price index."""

import numpy as np

from ...schemas.calendar import Calendar
from ...schemas.derive import GrowthRule, PathRule
from ...schemas.wording import number
from ..public.periods import month_number
from .history import Floats, History, month_name, public_history, yearly_factor
from .library import Library
from .workings import Refused, Scope, Workings


def hours_growth(
    rule: GrowthRule, library: Library, calendar: Calendar, workings: Workings
) -> float:
    """The nominal yearly rate that, compounded per period, grows as the series has."""
    history = public_history(rule.series, None, rule.years + 1, library, calendar, workings)
    factor = _trend(history, rule.years, workings)
    workings.method = "trend"
    return float(calendar.periods_per_year * (factor ** (1 / calendar.periods_per_year) - 1))


def index_path(rule: PathRule, library: Library, scope: Scope, workings: Workings) -> Floats:
    """The index in each period, as a multiple of the index when the item's value was quoted."""
    calendar = scope.calendar
    quoted = month_number(rule.quoted) if rule.quoted else None
    history = public_history(rule.series, quoted, rule.years + 1, library, calendar, workings)
    factor = _trend(history, rule.years, workings)
    last_middle = history.end - (history.step + 1) / 2

    def index_in(month: int) -> float:
        if month < history.end:
            return float(history.values[(month - history.first) // history.step])
        return float(history.values[-1] * factor ** ((month - last_middle) / 12))

    start = month_number(calendar.start)
    months = range(start, start + (scope.horizon + 1) * calendar.months)
    path = np.reshape([index_in(month) for month in months], (-1, calendar.months)).mean(axis=1)
    if quoted is not None and quoted < history.first:
        message = f"{workings.series_id} starts in {month_name(history.first)}, after quoted."
        raise Refused(message, "Give a later date, or a longer series.")
    base = path[0] if quoted is None else index_in(quoted)
    workings.method = "index_trend"
    when = calendar.label(0) if quoted is None else month_name(quoted)
    workings.steps.append(
        f"Extended the index from {number(history.values[-1])} at that rate. The item's own value "
        f"holds at {number(base)}, in {when}."
    )
    relative: Floats = path / base
    return relative


def _trend(history: History, years: int, workings: Workings) -> float:
    if (history.values <= 0).any():
        message = f"{workings.series_id} is not always above zero, so it is no level or index."
        raise Refused(message, "Use the series itself, not its changes.")
    recent = history.last_years(years + 1)
    factor = yearly_factor(recent.values, recent.per_year)
    if recent.end - recent.first < 12 * (years + 1):
        message = f"{workings.series_id} covers only {recent.span}."
        workings.warn(message, f"Load {years + 1} years of it, or lower years.")
    workings.steps.append(
        f"Measured {factor - 1:+.2%} a year from the first to the last year of {recent.span}."
    )
    return factor
