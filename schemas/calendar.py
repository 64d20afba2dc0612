"""Periods, their dates and their labels."""

from datetime import date
from typing import Literal

from pydantic import Field

from .section import Section

_MONTHS = {"month": 1, "quarter": 3, "year": 12}


class Calendar(Section):
    start: date = Field(description="The first day of period 0.")
    period: Literal["month", "quarter", "year"] = Field(description="The length of a period.")
    horizon: int = Field(ge=0, le=1200, description="The last period; the first is 0.")

    @property
    def months(self) -> int:
        return _MONTHS[self.period]

    @property
    def periods_per_year(self) -> int:
        return 12 // self.months

    def period_start(self, period: int) -> date:
        year, month = divmod(_month_number(self.start) + period * self.months, 12)
        return date(year, month + 1, 1)

    def period_of(self, day: date) -> int:
        return (_month_number(day) - _month_number(self.start)) // self.months

    def label(self, period: int) -> str:
        return period_label(self.period_start(period), self.period)


def period_label(start: date, period: str) -> str:
    """`2027`, `2027Q2` or `2027-04`. A period off the calendar's own grid goes by its month."""
    if period == "year" and start.month == 1:
        return str(start.year)
    if period == "quarter" and start.month % 3 == 1:
        return f"{start.year}Q{start.month // 3 + 1}"
    return f"{start.year}-{start.month:02}"


def _month_number(day: date) -> int:
    return day.year * 12 + day.month - 1
