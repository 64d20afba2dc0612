"""Refresh series from the BLS API, or fall back on what is stored."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, date, datetime

from ...schemas.problems import Failure, Problem
from ...schemas.public_data import OBSERVATIONS, Download, PublicStore
from ...schemas.wording import count
from . import bls_api, bls_reply

SOURCE = "BLS API"


def refresh(series_ids: Sequence[str], years: int, store: PublicStore, file: str) -> list[Problem]:
    """Raises `Failure` if the service is down and a series has never been stored."""
    this_year = date.today().year
    try:
        answer = bls_api.fetch(series_ids, this_year - years + 1, this_year)
    except bls_api.Unavailable as fault:
        reason = f"The BLS API gave no data. {fault}"
        ages = {series: _age(series, store) for series in series_ids}
        if absent := [series for series, age in ages.items() if not age]:
            cure = "Try again later, check BLS_API_KEY, or load a file with `capwright ingest`."
            raise Failure(f"{reason} Nothing is stored for {', '.join(absent)}. {cure}") from None
        return [_warning(text) for text in (reason, *ages.values())]

    filled = {series.id.upper() for series in answer.series if series.data}
    if filled:
        batches = list(bls_reply.read_series(SOURCE, answer.series))
        content = batches[0].rows.sort(OBSERVATIONS.key).write_csv().encode()
        digest = hashlib.sha256(content).hexdigest()
        store.add(Download(SOURCE, digest, lambda: iter(batches), is_refresh=True))
    problems = [_warning(f"BLS says: {remark}") for remark in answer.remarks]
    for series in (series for series in series_ids if series not in filled):
        message = f"BLS has no data for {series} in the last {count(years, 'year')}."
        if age := _age(series, store):
            problems.append(_warning(f"{message} {age}"))
        else:
            problems.append(Problem(file, message, "Check its id.", column="sources.bls_series"))
    return problems


def _age(series: str, store: PublicStore) -> str:
    rows = store.newest(OBSERVATIONS, series_id=series).drop_nulls("value")
    if rows.is_empty():
        return ""
    loaded, last = max(rows["loaded_at"]), max(rows["period_start"])
    days = (datetime.now(UTC).replace(tzinfo=None) - loaded).days
    return (
        f"Using the stored data for {series}, which is {count(days, 'day')} old (last changed on "
        f"{loaded:%Y-%m-%d}) and ends with {last:%Y-%m}."
    )


def _warning(message: str) -> Problem:
    return Problem(SOURCE, message, is_warning=True)
