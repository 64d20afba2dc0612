"""An hourly wage from OEWS or QCEW."""

from datetime import date

import polars as pl

from ...schemas.derive import WageRule
from ...schemas.public_data import MONTHS_IN, OEWS, QCEW
from ...schemas.wording import count
from ..public.periods import month_number
from .history import month_name
from .library import Library, the_only
from .workings import Refused, Workings

_PRIVATE = "5"
_ALL_INDUSTRIES = "000000"
_STALE_MONTHS = 36
_BROADER = "Use a broader industry, area or occupation."


def hourly_wage(rule: WageRule, library: Library, start: date, workings: Workings) -> float:
    """From the newest release that describes a time before the plan's start."""
    from_survey = _from_oews if rule.occupation else _from_qcew
    wage, month = from_survey(rule, library, start, workings)
    if (age := month_number(start) - month) > _STALE_MONTHS:
        message = f"The wage is of {month_name(month)}, {age} months before the plan starts."
        workings.warn(message, "Load newer data, or allow for pay rises with scale.")
    if rule.scale != 1:
        workings.steps.append(f"Multiplied it by {rule.scale:g}.")
    return wage * rule.scale


def _from_oews(
    rule: WageRule, library: Library, start: date, workings: Workings
) -> tuple[float, int]:
    given = rule.model_dump(include={"occupation", "industry", "area", "ownership"})
    rows = library.rows(OEWS, workings, **{key: code for key, code in given.items() if code})
    if rule.industry is None and _ALL_INDUSTRIES in rows["industry"]:
        rows = rows.filter(industry=_ALL_INDUSTRIES)
    rows = _before(rows.with_columns(month=pl.col("year") * 12 + 4), start)
    industry, area = (the_only(rows, key, f"Give {key}.") for key in ("industry", "area"))
    rows = rows.filter(pl.col("year") == pl.col("year").max())
    ownership = the_only(rows, "ownership", "Give ownership.")
    # A code is listed at each level that it stands for, with the same figures.
    row, column = rows.row(-1, named=True), f"hourly_{rule.statistic}"
    workings.method = f"oews_{rule.statistic}"
    codes = f"{rule.occupation}, industry {industry}, area {area}, ownership {ownership}"
    workings.cite(f"OEWS {row['year']} {codes}", rows.tail(1))
    if row[column] is None:
        reasons = (row["missing_reason"] or "").split("; ")
        reason = next((text for text in reasons if text.startswith(column)), f"{column} is blank")
        raise Refused(f"{workings.series_id} has no such wage ({reason}).", _BROADER)
    title = row["occupation_title"] or rule.occupation
    workings.steps.append(f"Took the {rule.statistic} wage of {title}, {row[column]:g} an hour.")
    return row[column], row["month"]


def _from_qcew(
    rule: WageRule, library: Library, start: date, workings: Workings
) -> tuple[float, int]:
    codes = {"industry": rule.industry, "area": rule.area, "ownership": rule.ownership or _PRIVATE}
    rows = library.rows(QCEW, workings, size="0", **{k: code for k, code in codes.items() if code})
    first, months = pl.col("period_start"), pl.col("frequency").replace_strict(MONTHS_IN)
    rows = _before(
        rows.with_columns(month=first.dt.year() * 12 + first.dt.month() - 2 + months), start
    )
    area = the_only(rows, "area", "Give area.")
    rows = rows.unique(["frequency", "period_start"], keep="first", maintain_order=True)

    # A year's pay if it is the newest; else the last four quarters, since bonuses fall in one.
    last = max(rows["month"])
    year = rows.filter(frequency="year", month=last)
    rows = year if year.height else rows.filter(pl.col("month") > last - 12, frequency="quarter")
    workings.method = "qcew_mean"
    workings.cite(f"QCEW {rule.industry}, area {area}, ownership {codes['ownership']}", rows)
    for row in rows.filter(pl.col("weekly_wage").fill_null(0) == 0).iter_rows(named=True):
        reason = row["missing_reason"] or "nobody was paid"
        period = f"the {row['frequency']} to {month_name(row['month'])}"
        raise Refused(f"{workings.series_id} has no pay for {period} ({reason}).", _BROADER)
    periods = "the year" if year.height else count(rows.height, "quarter")
    if not year.height and rows.height < 4:
        message = f"The wage rests on {periods} of QCEW, and pay varies with the season."
        workings.warn(message, "Load four quarters, or an annual file.")
    jobs = rows["employment"].fill_null(0).clip(1).to_numpy()
    weekly = float(rows["weekly_wage"].to_numpy() @ jobs / jobs.sum())
    workings.steps.append(
        f"Divided {weekly:g} a week, the average of {periods} to {month_name(last)}, by "
        f"{rule.hours_per_week:g} hours."
    )
    return weekly / rule.hours_per_week, last


def _before(rows: pl.DataFrame, start: date) -> pl.DataFrame:
    known = rows.filter(pl.col("month") < month_number(start))
    if known.is_empty():
        message = f"The earliest wage is of {month_name(min(rows['month']))}, not before the plan."
        raise Refused(message, "Load an earlier release, or start the plan later.")
    return known
