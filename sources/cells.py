"""Numbers and flags as people write them. Each parser gives null for what it cannot read."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

import polars as pl

from .dates import Span, parse_span

__all__ = [
    "DecimalMark",
    "Span",
    "decimal_mark",
    "is_ambiguous",
    "is_unlimited",
    "parse_dates",
    "parse_flags",
    "parse_numbers",
    "parse_span",
    "simple_name",
]

DecimalMark = Literal[".", ","]

_CURRENCY = r"(?:(?:US|CA?|AU?|R)?\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|CNY|INR)"
_AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?$"
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "x", "on"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "off"), False)
# Excel saves TRUE and FALSE in its own language.
_FLAGS |= dict.fromkeys(("wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui"), True)
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso", "onwaar", "nein", "non"), False)


def simple_name(header: str) -> str:
    """`Lead Time`, `lead-time` and `LeadTime` all give `leadtime`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


def parse_flags(cells: pl.Series) -> pl.Series:
    return cells.str.to_lowercase().replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)


def parse_dates(cells: pl.Series, day_first: bool | None = None) -> pl.Series:
    """Each cell's first day. `01/02/2027` is null unless `day_first` settles it."""
    spans = {text: parse_span(text, day_first) for text in cells.drop_nulls().unique()}
    days = {text: span.first for text, span in spans.items() if span}
    return cells.replace_strict(days, default=None, return_dtype=pl.Date).cast(pl.Date)


def is_unlimited(cells: pl.Series) -> pl.Series:
    return cells.str.contains(r"(?i)^(\+?inf(inity|inite)?|unlimited|no limit|∞)$").fill_null(False)


def parse_numbers(cells: pl.Series, decimal: DecimalMark | None = ".") -> pl.Series:
    """Finite numbers such as `$1,200.50`, `30%` or `(500)`.

    With no decimal mark, whatever has a point or a comma is unreadable.
    """
    if decimal == ".":
        plain = cells.cast(pl.Float64, strict=False)
        if plain.null_count() == cells.null_count():
            return _finite(plain)
    bare = _bare(cells)
    bare = bare.set(~bare.str.contains(_pattern(decimal)).fill_null(True), None)
    digits = bare.str.replace_all(r"[ '.]" if decimal == "," else "[ ',]", "").str.replace(",", ".")
    # Shifting the exponent keeps 8.2% equal to 0.082, which dividing by 100 does not.
    return _finite(digits.str.replace("%", "e-2").cast(pl.Float64, strict=False))


def is_ambiguous(cells: pl.Series) -> pl.Series:
    """`1,200` and `1.200` are each a little over one or over a thousand."""
    return _bare(cells).str.contains(_AMBIGUOUS).fill_null(False)


def decimal_mark(columns: Iterable[pl.Series]) -> DecimalMark | None:
    """The mark that most cells prove, or None if no cell proves one."""
    points = commas = 0
    for cells in columns:
        bare = _bare(cells.filter(cells.str.contains("[.,]")))
        as_point, as_comma = bare.str.contains(_pattern(".")), bare.str.contains(_pattern(","))
        points += int((as_point & ~as_comma).sum())
        commas += int((as_comma & ~as_point).sum())
    if not points and not commas:
        return None
    return "," if commas > points else "."


def _pattern(decimal: DecimalMark | None) -> str:
    spaced = r"[0-9]+|[1-9][0-9]{0,2}(?:[ '][0-9]{3})+"
    ending = r"(?:[eE][+-]?[0-9]+|%)?$"
    if decimal is None:
        return rf"^[+-]?(?:{spaced}){ending}"
    mark, group = re.escape(decimal), "," if decimal == "." else r"\."
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if decimal == "." else ""
    whole = rf"(?:{spaced}|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+{lakhs})"
    return rf"^[+-]?(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+){ending}"


def _bare(cells: pl.Series) -> pl.Series:
    """Without currency, and with any minus sign in front."""
    if not cells.str.contains(r"[^0-9.,]").any():
        return cells
    return (
        cells.str.replace_all(r"\s+", " ")
        .str.replace_all("[\u2212\u2013]", "-")
        .str.replace_all("\u2019", "'")
        .str.replace(r"^'", "")
        # An accounting format shows zero as a currency sign and a dash.
        .str.replace(rf"^(?:{_CURRENCY} ?-|- ?{_CURRENCY})$", "0")
        .str.replace(rf"^([(+-]?) ?{_CURRENCY} ?", "${1}")
        .str.replace(rf" ?{_CURRENCY}(\)?)$", "${1}")
        .str.replace(r"^\( ?(.+?) ?\)$", "-${1}")
        .str.replace(r"^([^-]+)-$", "-${1}")
        .str.replace(r" %$", "%")
    )


def _finite(numbers: pl.Series) -> pl.Series:
    return numbers.set(~numbers.is_finite().fill_null(True), None)
