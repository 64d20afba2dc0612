"""Occupational Employment and Wage Statistics: by nation, state, metro area or industry."""

import re
from collections.abc import Collection, Iterable
from pathlib import PurePath

import polars as pl

from ...schemas.public_data import OEWS, PERCENTILES, Batch
from ..refusal import refuse
from .block import Block

_MARKS = {
    "*": "not available",
    "**": "not available",
    "#": "at or above the highest wage that is published",
    "~": "below 0.5%",
}
_FIGURES = {
    "employment": "tot_emp",
    "industry_percent": "pct_total",
    "reporting_percent": "pct_rpt",
    **{
        f"{span}_{name}": f"{span[0]}_{re.sub('^p', 'pct', name)}"
        for span in ("hourly", "annual")
        for name in ("mean", *PERCENTILES)
    },
}
_RELEASE = re.compile(r"(?:(?<![A-Za-z])M|May[ _-]?)(\d{4})(?!\d)|oesm(\d\d)", re.IGNORECASE)


def is_file(headers: Collection[str]) -> bool:
    return {"occcode", "totemp", "hmean"} <= set(headers)


def release_year(name: str, notes: Iterable[str]) -> int:
    """The rows do not say; the notes in the workbook or the file's name do."""
    texts = (*notes, *reversed(PurePath(name).parts))
    if not (found := next(filter(None, map(_RELEASE.search, texts)), None)):
        message = "Nothing says which year these OEWS estimates are for."
        refuse(name, message, "Put it in the file's name as BLS does, like wages_M2024.csv.")
    return int(found[1] or f"20{found[2]}")


def read(block: Block, year: int) -> Batch:
    cells = {name: block.text(header) for name, header in _FIGURES.items()}
    reasons = pl.DataFrame(
        {
            name: f"{name}: " + text.replace_strict(_MARKS, default=None)
            for name, text in cells.items()
        }
    )
    reason = pl.concat_str(pl.all(), separator="; ", ignore_nulls=True).replace("", None)
    # Older files have no column for what is the same in every row.
    industry = block.codes("naics", default="000000").replace("0", "000000")
    group = block.text("o_group", "occ_group", "group")
    return block.batch(
        "OEWS",
        OEWS,
        year=pl.repeat(year, len(industry), eager=True),
        area=block.codes("area", default="99").str.zfill(2).str.to_uppercase(),
        area_title=block.text("area_title", "area_name", "state"),
        ownership=block.codes("own_code", "ownership", default="not stated"),
        industry=industry,
        industry_title=block.text("naics_title"),
        industry_group=block.text("i_group").str.to_lowercase().fill_null("not stated"),
        occupation=block.codes("occ_code"),
        occupation_title=block.text("occ_title"),
        occupation_group=group.str.to_lowercase().fill_null("detailed"),
        missing_reason=reasons.select(reason).to_series(),
        **{name: block.numbers(text, _MARKS) for name, text in cells.items()},
    )
