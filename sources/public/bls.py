"""BLS series with a row per period (flat files, the data finder), and their catalogues."""

from collections.abc import Collection

import polars as pl

from ...schemas.public_data import OBSERVATIONS, SERIES, Batch
from ..cells import simple_name
from .block import Block

UNPUBLISHED = "not published"
_NO_VALUE = ("-", "--", "N/A", "NA", "(NA)", "*")
_FOOTNOTED = r"^(?<value>.*[0-9-]) ?\((?<footnote>[A-Za-z0-9, ]+)\)$"

# A period's code gives its frequency and its first month.
_PERIODS = {
    **{f"M{month:02}": ("month", month) for month in range(1, 13)},
    **{f"Q{quarter:02}": ("quarter", 3 * quarter - 2) for quarter in range(1, 5)},
    "S01": ("half", 1),
    "S02": ("half", 7),
    **dict.fromkeys(("M13", "Q05", "S03", "A01"), ("year", 1)),
}
_CODE = pl.Enum(list(_PERIODS))
_FREQUENCIES = pl.Series([frequency for frequency, _ in _PERIODS.values()])
_FIRST_MONTHS = pl.Series([month for _, month in _PERIODS.values()], dtype=pl.Int32)
_FIRST_YEAR = 1900
_MONTH_STARTS = pl.date_range(pl.date(_FIRST_YEAR, 1, 1), pl.date(2201, 1, 1), "1mo", eager=True)


def is_data(headers: Collection[str]) -> bool:
    # An aspect file has the same columns, but its values are standard errors and the like.
    return {"seriesid", "year", "period", "value"} <= set(headers) and "aspecttype" not in headers


def is_catalogue(headers: Collection[str]) -> bool:
    return "seriesid" in headers and ("beginyear" in headers or "seriestitle" in headers)


def read_data(block: Block, layout: str | None = None) -> Batch:
    codes = block.text("period")
    period = codes.cast(_CODE, strict=False)
    if period.has_nulls():
        period = codes.str.to_uppercase().cast(_CODE, strict=False)
        cure = "The codes are M01 to M13, Q01 to Q05, S01 to S03 and A01."
        block.refuse_where(period.is_null(), codes, "This is not a BLS period.", cure)
    place = period.to_physical()
    month = (block.years() - _FIRST_YEAR) * 12 + _FIRST_MONTHS.gather(place) - 1
    values, footnotes = _values(block)
    reason = block.text("footnote_text").fill_null(UNPUBLISHED)
    return block.batch(
        layout or ("BLS data finder" if block.has("label") else "BLS flat file"),
        OBSERVATIONS,
        series_id=_in_capitals(block.required("series_id")),
        period_start=_MONTH_STARTS.gather(month),
        frequency=_FREQUENCIES.gather(place),
        value=values,
        missing_reason=pl.select(pl.when(values.is_null()).then(reason)).to_series(),
        footnotes=footnotes,
    )


def _in_capitals(ids: pl.Series) -> pl.Series:
    # An id repeats for hundreds of rows, so looking at each run once is far quicker.
    runs = ids.rle().struct.field("value")
    return ids if (runs == runs.str.to_uppercase()).all() else ids.str.to_uppercase()


def _values(block: Block) -> tuple[pl.Series, pl.Series]:
    cells, footnotes = block.text("value"), block.text("footnote_codes")
    if cells.str.ends_with(")").any():
        message = "This could be a footnote or a negative number."
        is_doubtful = cells.str.contains(r"^\([0-9]\)$").fill_null(False)
        block.refuse_where(
            is_doubtful, cells, message, "Write - for no value, or use a minus sign."
        )
        parts = cells.str.extract_groups(_FOOTNOTED).struct.unnest()
        cells = parts["value"].fill_null(cells).alias(cells.name)
        footnotes = footnotes.fill_null(parts["footnote"])
    return block.numbers(cells, _NO_VALUE), footnotes


def read_catalogue(block: Block, layout: str = "BLS series catalogue") -> Batch:
    known = ("seriesid", "seriestitle")
    others = {
        header.lower(): cells
        for header, cells in block.cells.to_dict().items()
        if simple_name(header) not in known
    }
    seasonal = block.text("seasonal", "seasonal_code").str.to_uppercase()
    return block.batch(
        layout,
        SERIES,
        series_id=block.required("series_id").str.to_uppercase(),
        title=block.text("series_title", "series_name"),
        seasonally_adjusted=seasonal.replace_strict({"S": True, "U": False}, default=None),
        attributes=pl.DataFrame(others).to_struct().struct.json_encode()
        if others
        else block.text("attributes"),
    )
