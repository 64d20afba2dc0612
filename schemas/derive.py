"""`[sources]` and `[derive]` of `case.toml`: where public data is, and what is worked out of it."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from .section import Section


def _as_code(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Code = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1), BeforeValidator(_as_code)
]
Codes = Annotated[tuple[Code, ...], BeforeValidator(_as_list)]
Years = Annotated[int, Field(ge=1, le=200)]
Method = Literal["constant_growth", "seasonal_naive", "ets", "arima", "auto"]
Values = Literal["total", "annual_rate", "average"]


class Sources(Section):
    files: Codes = Field((), description="Public data files, or patterns such as `data/*.csv`.")
    bls_series: Codes = Field((), description="Series to refresh from the BLS API.")
    bls_years: Years = Field(20, description="How many years of them to ask for.")


class PoolRule(Section):
    labor_class: Code = Field(description="The class of labor.")
    item: Code | None = Field(None, description="Its item (default: all the firm's items).")


class WageRule(PoolRule):
    occupation: Code | None = Field(None, description="An OEWS occupation; without it, QCEW.")
    industry: Code | None = Field(None, description="A NAICS code.")
    area: Code | None = Field(None, description="An area's code, if the data holds several.")
    ownership: Code | None = Field(None, description="An ownership code (QCEW's default: 5).")
    statistic: Literal["mean", "median", "p10", "p25", "p75", "p90"] = Field(
        "mean", description="Which OEWS wage."
    )
    hours_per_week: float = Field(40, gt=0, le=168, description="Turns QCEW's pay into hourly.")
    scale: float = Field(1, gt=0, description="Multiplies dollars an hour.")

    @model_validator(mode="after")
    def _names_one_survey(self) -> Self:
        if self.occupation is None and self.industry is None:
            raise ValueError("Give an occupation (OEWS) or an industry (QCEW)")
        if self.occupation is None and self.statistic != "mean":
            raise ValueError("QCEW has only the mean. Give an occupation, or remove statistic")
        if self.occupation is not None and "hours_per_week" in self.model_fields_set:
            raise ValueError("OEWS wages are hourly already. Remove hours_per_week")
        return self


class GrowthRule(PoolRule):
    series: Code = Field(description="A series of employment or hours.")
    years: Years = Field(5, description="The years over which its growth is measured.")


class PathRule(Section):
    item: Code = Field(description="The item whose value follows the index.")
    series: Code = Field(description="A price index.")
    years: Years = Field(5, description="The years over which its growth is measured.")
    quoted: date | None = Field(
        None, description="When the item's own value held (default: period 0)."
    )


class DemandRule(Section):
    item: Code = Field(description="The item in demand.")
    series: Code | None = Field(None, description="A public series to forecast.")
    history: Code | None = Field(None, description="A file of the firm's sales to forecast.")
    values: Values | None = Field(None, description="What the history's numbers are.")
    scale: float = Field(1, gt=0, description="Turns the history's unit into the item's.")
    method: Method = Field("constant_growth", description="How to forecast.")
    growth: float | None = Field(
        None, gt=-1, le=1, description="A rate for `constant_growth` (default: the history's)."
    )
    years: Years = Field(10, description="The most years of history to use.")
    final_demand: Code | None = Field(None, description="A file of final demand by sector.")
    industry: Code | None = Field(None, description="The BEA industry that the item follows.")
    quantity: float | None = Field(None, gt=0, description="Its demand in period 0.")

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if [self.series, self.history, self.final_demand].count(None) != 2:
            raise ValueError("Give exactly one of series, history and final_demand")
        macro = {"final_demand", "industry", "quantity"}
        given = self.model_fields_set - {"item"}
        if stray := sorted(given - macro if self.final_demand else given & macro):
            link = "with" if self.final_demand else "without"
            raise ValueError(f"Remove {' and '.join(stray)}: it has no use {link} final_demand")
        if self.final_demand and given != macro:
            raise ValueError("Give the BEA industry, and the quantity demanded in period 0")
        if self.series and self.values is None:
            raise ValueError(
                'A public series does not state its unit. Give values = "total" (so much in each '
                'month or quarter), "annual_rate" or "average"'
            )
        if self.growth is not None and self.method != "constant_growth":
            raise ValueError('Remove growth, or use method = "constant_growth"')
        return self


Rule = WageRule | GrowthRule | PathRule | DemandRule

# Each is an array of tables, such as [[derive.wage]], named after the column that it fills.
RULES: dict[str, type[Rule]] = {
    "demand": DemandRule,
    "wage": WageRule,
    "hours_growth": GrowthRule,
    "price": PathRule,
    "unit_cost": PathRule,
    "holding_cost": PathRule,
}
