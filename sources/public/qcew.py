"""The Quarterly Census of Employment and Wages, quarterly and annual."""

from collections.abc import Collection

import polars as pl

from ...schemas.public_data import QCEW, Batch
from .block import Block

_CODES = {"areafips", "owncode", "industrycode", "year", "qtr", "disclosurecode"}
_REASONS = {"N": "suppressed, so as not to disclose an employer", "-": "no establishments"}
_QUARTERLY = {
    "establishments": ("qtrly_estabs", "qtrly_estabs_count"),
    **{f"employment_month{month}": (f"month{month}_emplvl",) for month in (1, 2, 3)},
    "total_wages": ("total_qtrly_wages",),
    "weekly_wage": ("avg_wkly_wage",),
}
_ANNUAL = {
    "establishments": ("annual_avg_estabs", "annual_avg_estabs_count"),
    "employment": ("annual_avg_emplvl",),
    "total_wages": ("total_annual_wages",),
    "weekly_wage": ("annual_avg_wkly_wage",),
    "annual_pay": ("avg_annual_pay",),
}


def is_file(headers: Collection[str]) -> bool:
    return set(headers) >= _CODES and ("avgwklywage" in headers or "annualavgwklywage" in headers)


def read(block: Block) -> Batch:
    is_annual = block.has("annual_avg_wkly_wage")
    quarter = block.codes("qtr")
    first_months = {"A": 1} if is_annual else {"1": 1, "2": 4, "3": 7, "4": 10}
    month = quarter.str.to_uppercase().replace_strict(first_months, default=None)
    block.refuse_where(month.is_null(), quarter, f"This must be {' or '.join(first_months)}.")

    # What is not disclosed is printed as zero. The count of establishments is still given.
    code = block.text("disclosure_code").str.to_uppercase()
    figures = {}
    for name, headers in (_ANNUAL if is_annual else _QUARTERLY).items():
        withheld = code.is_not_null() & ((code != "N") | (name != "establishments"))
        figures[name] = block.numbers(block.text(*headers)).set(withheld.fill_null(False), None)
    if not is_annual:
        one, two, three = (figures[f"employment_month{month}"] for month in (1, 2, 3))
        figures["employment"] = (one + two + three) / 3
    return block.batch(
        "QCEW annual" if is_annual else "QCEW quarterly",
        QCEW,
        area=block.codes("area_fips").str.zfill(5).str.to_uppercase(),  # Excel drops a zero
        area_title=block.text("area_title"),
        ownership=block.codes("own_code"),
        industry=block.codes("industry_code"),
        industry_title=block.text("industry_title"),
        aggregation_level=block.codes("agglvl_code"),
        size=block.codes("size_code", default="0"),
        period_start=pl.select(pl.date(pl.lit(block.years()), pl.lit(month), 1)).to_series(),
        frequency=pl.Series(["year" if is_annual else "quarter"] * len(code)),
        missing_reason=code.replace_strict(_REASONS, default="disclosure code " + code),
        **figures,
    )
