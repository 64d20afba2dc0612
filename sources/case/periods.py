"""A period written as an index, a date or a label."""

import re
from dataclasses import dataclass

from ...schemas.calendar import Calendar
from ..dates import YEARS, from_excel_serial, parse_span
from .values import BadValue

_WHOLE = re.compile(r"([+-]?[0-9]{1,9})(?:[.,]0{1,2})?")


@dataclass(frozen=True)
class Period:
    index: int
    is_dated: bool


def looks_like_period(text: str) -> bool:
    return bool(_WHOLE.fullmatch(text) or parse_span(text, True) or parse_span(text, False))


def read_period(
    text: str, calendar: Calendar | None, day_first: bool | None, table: str
) -> Period | None:
    """None for a date while the calendar is in doubt. Raises `BadValue`."""
    whole = _WHOLE.fullmatch(text)
    if whole and int(whole[1]) < YEARS.start:
        return Period(int(whole[1]), is_dated=False)
    orders = (True, False) if day_first is None else (day_first,)
    spans = {parse_span(whole[1] if whole else text, order) for order in orders}
    spans.add(from_excel_serial(int(whole[1])) if whole else None)
    readings = [span for span in spans if span]
    if not readings:
        cure = "Write a whole number from 0, a date such as 2027-04-01, or a label such as 2027Q2."
        raise BadValue("This is not a period.", cure)
    if calendar is None:
        return None
    if len({calendar.period_of(span.first) for span in readings}) > 1:
        one, other = sorted(span.first for span in readings)
        cure = f'Under [files.{table}] in case.toml, set date_order = "day_first" or "month_first".'
        raise BadValue(f"This could be {one:%d %B %Y} or {other:%d %B %Y}.", cure)
    first, last = calendar.period_of(readings[0].first), calendar.period_of(readings[0].last)
    if first != last:
        cure = f"Give one row for each {calendar.period}, such as {calendar.period_start(0)}."
        raise BadValue("This spans several of the case's periods.", cure)
    return Period(first, is_dated=True)
