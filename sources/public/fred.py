"""FRED's downloads: a column of dates, and a column for each series."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from ...schemas.public_data import MONTHS_IN, OBSERVATIONS, Batch
from ..cells import simple_name
from ..refusal import refuse
from .block import Block
from .bls import UNPUBLISHED
from .periods import between_values, common_step, month_number, read_spans

_DATE_HEADERS = ("observationdate", "date")
_NO_VALUE = (".", "#N/A", "NA", "ND")
_FREQUENCY_OF = {months: name for name, months in MONTHS_IN.items()}
_NEXT_LONGER = {1: 3, 3: 6, 6: 12}


def is_download(headers: Sequence[str]) -> bool:
    dates = [header for header in headers if header in _DATE_HEADERS]
    return len(dates) == 1 and len(headers) > 1 and not {"item", "seriesid"} & set(headers)


def read(block: Block) -> Batch:
    dates = block.text(*_DATE_HEADERS)
    # Someone's own column of remarks, beside the series.
    remarks = [cells.name for cells in block.cells if _is_words(cells) and cells.name != dates.name]
    if len(remarks) < block.cells.width - 1:
        block = replace(block, cells=block.cells.drop(remarks))
    starts = pl.Series([span.first for span in read_spans(block, dates)], dtype=pl.Date)
    message = "Only monthly, quarterly, half-yearly and yearly series are kept."
    cure = 'At FRED, choose "Edit Graph" and "Modify frequency", then download it again.'
    is_within_month = starts.dt.day() != 1
    block.refuse_where(is_within_month & (is_within_month.cum_sum() == 1), dates, message, cure)
    columns = (cells for cells in block.cells if cells.name != dates.name)
    long = pl.concat(_series(block, starts, cells) for cells in columns)
    rows = Block(block.name, long, long["row"])
    return rows.batch("FRED", OBSERVATIONS, **long.drop("row").to_dict())


def _is_words(cells: pl.Series) -> bool:
    return bool(cells.str.contains(r"^\p{L}{2}").all())


def _series(block: Block, starts: pl.Series, cells: pl.Series) -> pl.DataFrame:
    values = block.numbers(cells, _NO_VALUE)
    rows = pl.DataFrame({"period_start": starts, "value": values, "row": block.rows})
    # Beside a monthly series, a quarterly one is blank in two rows of three.
    given = [month_number(day) for day in starts.filter(values.is_not_null())]
    step = common_step(map(month_number, starts))
    if block.cells.width > 2 and len(given) > 1:
        own_step = math.gcd(common_step(given), 12)
        step = own_step if own_step in _FREQUENCY_OF and given[0] % own_step == 0 else step
    elif block.cells.width > 2 and given and given[0] % _NEXT_LONGER.get(step, math.inf) == 0:
        step = 0  # a lone value, on a day that also begins a longer period
    if step not in _FREQUENCY_OF:
        message = f"The dates do not show whether {cells.name} is monthly, quarterly or yearly."
        refuse(block.name, message, "Download at least two periods in a row.")
    month = pl.col("period_start").dt.month().cast(pl.Int32) - 1
    on_step = (month - (given or [0])[0]) % step == 0
    return (
        rows.sort("period_start")
        .filter(between_values(pl.col("value")) | (block.cells.width == 2), on_step)
        .with_columns(
            series_id=pl.lit(_series_id(block.name, cells.name)),
            frequency=pl.lit(_FREQUENCY_OF[step]),
            missing_reason=pl.when(pl.col("value").is_null()).then(pl.lit(UNPUBLISHED)),
        )
    )


def _series_id(file: str, header: str) -> str:
    """Older downloads call the column VALUE, and the file after the series."""
    if simple_name(header) != "value":
        return header.upper()
    return re.split(r"[. (]", PurePath(file).name)[0].upper()
