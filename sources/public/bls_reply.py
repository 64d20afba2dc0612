"""A reply of the BLS API, fresh or saved to a file."""

import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import polars as pl
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ...schemas.case import RawFile
from ...schemas.problems import Problem
from ...schemas.public_data import Batch
from ..refusal import refuse
from ..text import decode
from . import bls
from .block import Block

_LAYOUT = "BLS API reply"
_EMPTY_YEAR = re.compile(r"No Data Available for Series (\S+) Year: (\d+)")


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value] if value else []


class _Part(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)


class _Footnote(_Part):
    code: str | None = None
    text: str | None = None


class _Point(_Part):
    year: str
    period: str
    value: str | None
    footnotes: list[_Footnote | None] = []

    def notes(self, field: str) -> str | None:
        return ",".join(filter(None, (getattr(n, field) for n in self.footnotes if n))) or None


class Series(_Part):
    id: str = Field(alias="seriesID")
    data: list[_Point] = []
    catalog: dict[str, Any] | None = None


class _Results(_Part):
    series: list[Series] = []


class Reply(_Part):
    status: str
    message: Annotated[list[str], BeforeValidator(_as_list)] = []
    # BLS's documentation shows a list here; the service sends one object, or null.
    results: Annotated[list[_Results], BeforeValidator(_as_list)] = Field([], alias="Results")

    @property
    def succeeded(self) -> bool:
        return self.status == "REQUEST_SUCCEEDED"

    @property
    def series(self) -> list[Series]:
        return [series for results in self.results for series in results.series]

    @property
    def remarks(self) -> list[str]:
        """The messages other than years without data. BLS repeats a bad key; this does not."""
        kept = (text for text in self.message if not _EMPTY_YEAR.match(text))
        return [re.sub(r"(?i)(key:\s*)\S+", r"\1***", text).rstrip(".") + "." for text in kept]

    @property
    def empty_years(self) -> list[str]:
        years: dict[str, list[str]] = {}
        for found in filter(None, map(_EMPTY_YEAR.match, self.message)):
            years.setdefault(found[1], []).append(found[2])
        return [f"No data for {series} in {', '.join(gaps)}." for series, gaps in years.items()]


def read_file(file: RawFile, warnings: list[Problem]) -> Iterator[Batch]:
    try:
        reply = Reply.model_validate_json(decode(file)[0])
    except ValidationError as error:
        first = error.errors()[0]
        fault = " ".join((".".join(map(str, first["loc"])), first["msg"])).strip()
        refuse(file.name, f"This is not a reply of the BLS API ({fault}).", "Save it again, whole.")
    if not reply.succeeded or not any(series.data for series in reply.series):
        said = " ".join((f"{reply.status}.", *reply.remarks, *reply.empty_years))
        refuse(file.name, f"The reply holds no data: {said}", "Make the request again.")
    for text in (*reply.remarks, *reply.empty_years):
        warnings.append(Problem(file.name, f"BLS says: {text}", is_warning=True))
    yield from read_series(file.name, reply.series)


def read_series(name: str, found: Sequence[Series]) -> Iterator[Batch]:
    points = [
        (s.id, p.year, p.period, p.value or None, p.notes("code"), p.notes("text"))
        for s in found
        for p in s.data
    ]
    columns = ("series_id", "year", "period", "value", "footnote_codes", "footnote_text")
    yield bls.read_data(_block(name, points, columns), _LAYOUT)
    titles = {
        s.id: (s.id, str(s.catalog["series_title"]), _seasonal(s.catalog))
        for s in found
        if s.catalog and s.catalog.get("series_title")
    }
    if titles:
        columns_of_titles = ("series_id", "series_title", "seasonal")
        yield bls.read_catalogue(_block(name, list(titles.values()), columns_of_titles))


def _seasonal(catalog: dict[str, Any]) -> str | None:
    words = str(catalog.get("seasonality", "")).lower()
    return {"seasonally adjusted": "S", "not seasonally adjusted": "U"}.get(words)


def _block(name: str, rows: Sequence[Sequence[str | None]], columns: Sequence[str]) -> Block:
    cells = pl.DataFrame(rows, schema=dict.fromkeys(columns, pl.String), orient="row")
    return Block(name, cells, pl.Series([None] * cells.height))
