"""Public data as the warehouse keeps it, and the lineage of what a run derives from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import polars as pl

from .table import Column, Kind, Table

MONTHS_IN = {"month": 1, "quarter": 3, "half": 6, "year": 12}
PERCENTILES = {"p10": "10th", "p25": "25th", "median": "50th", "p75": "75th", "p90": "90th"}


def _given(name: str, kind: Kind, doc: str) -> Column:
    return Column(name, kind, doc, required=True)


def _text(name: str, doc: str) -> Column:
    return Column(name, "text", doc)


def _amount(name: str, doc: str) -> Column:
    return Column(name, "number", doc, at_least=0)


_LOAD = _given("load_id", "whole", "The load it came from, in `public_data.loads`.")
_SERIES = _given("series_id", "text", "The publisher's id of the series.")
_START = _given("period_start", "date", "The first day of the period.")
_FREQUENCY = Column(
    "frequency", "text", "month, quarter, half or year.", required=True, choices=(*MONTHS_IN,)
)
_YEAR = Column("year", "whole", "The year described.", required=True, at_least=1900, at_most=2200)
_REASON = _text("missing_reason", "Why a value is null.")
_SOURCE = _given("source", "text", "The file's name, or `BLS API`.")
_SHA256 = _given("sha256", "text", "The SHA-256 of the content, unpacked.")
_AREA = (_given("area", "text", "The area's code."), _text("area_title", "The area's name."))
_INDUSTRY = _given("industry", "text", "The industry's code.")
_INDUSTRY_TITLE = _text("industry_title", "The industry's name.")
_OWNERSHIP = _given("ownership", "text", "The ownership code; 5 is private. Codes overlap.")

OBSERVATIONS = Table(
    "observations",
    "The newest value of every series in every period.",
    ("series_id", "frequency", "period_start"),
    (
        _SERIES,
        _START,
        _FREQUENCY,
        Column("value", "number", "The value, in the series' own unit."),
        _REASON,
        _text("footnotes", "The publisher's footnote codes, such as P for preliminary."),
    ),
)

SERIES = Table(
    "series",
    "What the catalogues say of each series.",
    ("series_id",),
    (
        _SERIES,
        _text("title", "The series' title."),
        Column("seasonally_adjusted", "flag", "Whether it is seasonally adjusted."),
        _text("attributes", "The catalogue's other columns, as a JSON object."),
    ),
)

QCEW = Table(
    "qcew",
    "The Quarterly Census of Employment and Wages. Levels overlap: filter before adding up.",
    ("area", "ownership", "industry", "aggregation_level", "size", "frequency", "period_start"),
    (
        *_AREA,
        _OWNERSHIP,
        _INDUSTRY,
        _INDUSTRY_TITLE,
        _given("aggregation_level", "text", "The code of the row's level of detail."),
        _given("size", "text", "The establishments' size class; 0 is all."),
        _START,
        _FREQUENCY,
        _amount("establishments", "Workplaces."),
        _amount("employment", "Jobs, on average over the period."),
        *(_amount(f"employment_month{n}", f"Jobs in the quarter's month {n}.") for n in (1, 2, 3)),
        _amount("total_wages", "Dollars paid in the period."),
        _amount("weekly_wage", "Average dollars a week per job."),
        _amount("annual_pay", "Average dollars a year per job, in annual files."),
        _REASON,
    ),
)

OEWS = Table(
    "oews",
    "Occupational Employment and Wage Statistics. Groups overlap: filter before adding up.",
    ("year", "area", "ownership", "industry", "industry_group", "occupation", "occupation_group"),
    (
        _YEAR,
        *_AREA,
        _OWNERSHIP,
        _INDUSTRY,
        _INDUSTRY_TITLE,
        _given("industry_group", "text", "The industry's level of detail, such as sector."),
        _given("occupation", "text", "The occupation's SOC code."),
        _text("occupation_title", "The occupation's name."),
        _given("occupation_group", "text", "total, major, minor, broad or detailed."),
        _amount("employment", "Jobs, on average over the period."),
        _amount("industry_percent", "The occupation's percentage of the industry's jobs."),
        _amount("reporting_percent", "The percentage of workplaces that report the occupation."),
        *(
            _amount(f"{span}_{name}", f"The {words} wage, in dollars {unit}.")
            for span, unit in (("hourly", "an hour"), ("annual", "a year"))
            for name, words in (
                ("mean", "mean"),
                *((name, f"{rank} percentile") for name, rank in PERCENTILES.items()),
            )
        ),
        _REASON,
    ),
)

REQUIREMENTS = Table(
    "requirements",
    "BEA's requirements tables: an industry's output per dollar of a sector's final demand.",
    ("matrix", "detail", "year", "industry", "sector"),
    (
        _given("matrix", "text", "The kind of table, such as `industry-by-industry total`."),
        _given("detail", "text", "The table's level of detail: sector, summary or detail."),
        _YEAR,
        _INDUSTRY,
        _INDUSTRY_TITLE,
        _given("sector", "text", "The code of the sector that meets the final demand."),
        _given("coefficient", "number", "Dollars of the industry's output per dollar."),
    ),
)

LOADS = Table(
    "loads",
    "Each file or API refresh that was loaded. A later load has a higher id.",
    ("load_id",),
    (
        _given("load_id", "whole", "The load's id."),
        _SOURCE,
        _given("layout", "text", "The layout that was recognised."),
        _SHA256,
        _given("loaded_at", "timestamp", "When it was loaded, in UTC."),
        _given("rows_read", "whole", "The rows it holds."),
        _given("rows_revised", "whole", "The stored observations that it changed."),
    ),
)

LOAD_SERIES = Table(
    "load_series",
    "The unbroken stretches of each series in each load, unchanged values included.",
    (),
    (
        _LOAD,
        _SERIES,
        _FREQUENCY,
        _given("first_period", "date", "The first day of the earliest period."),
        _given("last_period", "date", "The first day of the latest period."),
    ),
)

_SUPERSEDED = Column("superseded_by", "whole", "The load that revised it; null if none has.")


def _with_history(table: Table, *more: Column) -> tuple[Table, Table]:
    newest = replace(table, columns=(*table.columns, _LOAD))
    doc = f"Every version of the rows of `{table.name}`."
    key = (*table.key, "load_id")
    return newest, Table(f"{table.name}_history", doc, key, (*newest.columns, *more))


PUBLIC_TABLES = {
    table.name: table
    for table in (
        LOADS,
        LOAD_SERIES,
        *_with_history(OBSERVATIONS, _SUPERSEDED),
        *_with_history(SERIES),
        *_with_history(QCEW),
        *_with_history(OEWS),
        *_with_history(REQUIREMENTS),
    )
}

_RULE = _given("rule", "text", "The rule in `case.toml`, such as `derive.demand 1`.")
_ITEM = _given("item", "text", "The item.")
_METHOD = _given("method", "text", "How it was worked out.")
_PERIOD = Column("period", "period", "The period, counted from 0.")
_SERIES_USED = _given("series_id", "text", "The series, or the codes of the rows, that were read.")

DERIVED_VALUES = Table(
    "derived_values",
    "Each number that a run derived, and where it came from.",
    (),
    (
        _RULE,
        _given("parameter", "text", "demand, wage, hours_growth, price, unit_cost or so."),
        _ITEM,
        _text("labor_class", "The class of labor."),
        _PERIOD,
        Column("quantile", "number", "The quantile of demand; null for the forecast itself."),
        _given("value", "number", "The number that the plan was given."),
        _SERIES_USED,
        Column("load_id", "whole", "The newest load read; null for the firm's own history."),
        _SOURCE,
        _METHOD,
        _given("explanation", "text", "The working, in words."),
    ),
)

LOADS_USED = Table(
    "loads_used",
    "Every load that each rule read.",
    ("rule", "series_id", "load_id"),
    (_RULE, _SERIES_USED, _LOAD, _SOURCE, _SHA256),
)

HISTORY_FILES = Table(
    "history_files",
    "The firm's own sales histories and macro forecasts, as the run read them.",
    ("source",),
    (_SOURCE, _SHA256, _given("content", "bytes", "The file.")),
)

FORECASTS = Table(
    "forecasts",
    "Each forecast of demand, with its intervals and the seasonal naive baseline.",
    ("item", "period"),
    (
        _RULE,
        _ITEM,
        _PERIOD,
        _START,
        _METHOD,
        _amount("forecast", "Expected demand."),
        *(
            _amount(f"{end}_{level}", f"The {end} end of the {level}% interval.")
            for level in (80, 95)
            for end in ("lower", "upper")
        ),
        _amount("baseline", "The seasonal naive forecast."),
    ),
)

BACKTESTS = Table(
    "backtests",
    "How each method did at forecasting the end of the history from what came before.",
    ("item", "method"),
    (
        _RULE,
        _ITEM,
        _METHOD,
        _given("is_chosen", "flag", "Whether the plan uses this method."),
        _given("origins", "whole", "The points in the history that it forecast from."),
        _given("months_ahead", "whole", "How far it forecast from each."),
        _amount("mae", "The mean absolute error, per period of the case."),
        _amount("rmse", "The root mean squared error, per period of the case."),
        _amount("wape", "Absolute errors as a share of actual demand."),
        _amount("baseline_mae", "The `mae` of the seasonal naive forecast."),
    ),
)

LINEAGE_TABLES = {
    table.name: table for table in (DERIVED_VALUES, LOADS_USED, HISTORY_FILES, FORECASTS, BACKTESTS)
}


@dataclass(frozen=True)
class Batch:
    """Valid rows for one of the public tables."""

    layout: str
    table: Table
    rows: pl.DataFrame


@dataclass(frozen=True)
class Download:
    """A file, a member of an archive, or a refresh from the API. `batches` may raise `BadInput`."""

    source: str
    sha256: str
    batches: Callable[[], Iterator[Batch]]
    is_refresh: bool = False  # the newest word, even if the same content was seen before


@dataclass(frozen=True)
class Load:
    """What storing a download did."""

    load_id: int
    source: str
    layout: str
    rows_read: int
    rows_revised: int
    is_new: bool


class PublicStore(Protocol):
    """Where public data is kept. Rows come back with their load's id, source and hash."""

    def add(self, download: Download) -> Load:
        """Stores all of it or nothing. A download that is already there changes nothing."""

    def load_of(self, sha256: str) -> int | None: ...

    def newest(self, table: Table, **codes: str) -> pl.DataFrame:
        """The newest version of the rows that have these codes."""

    def as_loaded(self, table: Table, load_id: int, **codes: str) -> pl.DataFrame:
        """The rows that have these codes, as one load gave them."""

    def codes(self, table: Table, column: str) -> list[str]: ...
