"""Days, months, quarters and years as people spell them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR = r"(?P<year>\d{4}|\d\d)"
_LONG_YEAR = r"(?P<year>\d{4})"
_FORMS = [
    re.compile(form)
    for form in (
        _LONG_YEAR,
        rf"{_LONG_YEAR} (?:q|qtr|quarter) (?P<quarter>[1-4])",
        rf"(?:q|qtr|quarter) (?P<quarter>[1-4]) {_YEAR}",
        rf"(?P<quarter>[1-4]) (?:q|qtr|quarter) {_YEAR}",
        rf"{_LONG_YEAR} (?:m )?(?P<month>\d\d?|[a-z]{{3,}})(?: (?P<day>\d\d?))?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)?",
        rf"(?P<month>\d\d?) {_LONG_YEAR}",
        rf"(?:(?P<day>\d\d?) )?(?P<month>[a-z]{{3,}}) {_YEAR}",
        rf"(?P<month>[a-z]{{3,}}) (?P<day>\d\d?) {_YEAR}",
    )
]
_DAY_AND_MONTH = re.compile(r"(\d\d?) (\d\d?) (\d{4}|\d\d)")
_EXCEL_EPOCH = date(1899, 12, 30)
YEARS = range(1900, 3300)


@dataclass(frozen=True)
class Span:
    """The days that a date or a label covers, both ends included."""

    first: date
    last: date


def parse_span(text: str, day_first: bool | None = None) -> Span | None:
    """None if the text is no date, or is like `01/02/2027` and `day_first` is not given."""
    words = _words(text)
    if parts := _DAY_AND_MONTH.fullmatch(words):
        one, two, year = parts.groups()
        readings = {True: _span(year, two, one), False: _span(year, one, two)}
        if day_first is not None:
            return readings[day_first]
        possible = set(filter(None, readings.values()))
        return possible.pop() if len(possible) == 1 else None
    matches = (form.fullmatch(words) for form in _FORMS)
    return next(filter(None, (_span(**match.groupdict()) for match in matches if match)), None)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """The order that dates such as `31/01/2027` prove; None if none does, or they disagree."""
    proofs = set()
    for text in texts:
        as_day, as_month = parse_span(text, True), parse_span(text, False)
        if (as_day is None) != (as_month is None):
            proofs.add(as_month is None)
    return proofs.pop() if len(proofs) == 1 else None


def from_excel_serial(number: float) -> Span | None:
    """The day that Excel stores as this number, for the years 1954 to 2118."""
    if not 20_000 <= number < 80_000:
        return None
    day = _EXCEL_EPOCH + timedelta(days=int(number))
    return Span(day, day)


def _words(text: str) -> str:
    """`Q2-2027` gives `q 2 2027`."""
    bare = _WEEKDAY.sub("", _TIME.sub("", " ".join(text.lower().split())))
    # 2027.1 may be a quarter, January, or October with its zero dropped.
    if re.search(r"[^a-z0-9 ,./'\u2019_\u2013-]|^-|^\d{4}[.,]\d$", bare):
        return ""
    return " ".join(re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare)))


def _span(
    year: str, month: str | None = None, day: str | None = None, quarter: str | None = None
) -> Span | None:
    # Two digits follow POSIX: 69 to 99 are of the 1900s.
    number = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000)
    if number not in YEARS:
        return None
    first, length = (3 * int(quarter) - 2, 3) if quarter else (1, 12)
    if month:
        named = (n for n, name in enumerate(_MONTH_NAMES, 1) if name.startswith(month))
        first, length = int(month) if month.isdigit() else next(named, 0), 1
    try:
        start = date(number, first, int(day or 1))
    except ValueError:
        return None
    years, next_month = divmod(first - 1 + length, 12)
    last = date(number + years, next_month + 1, 1) - timedelta(days=1)
    return Span(start, start if day else last)
