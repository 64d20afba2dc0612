"""A client of the BLS API that keeps to its limits and never lets the key out."""

import os
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import httpx
from pydantic import ValidationError

from ...schemas.problems import Failure
from .bls_reply import Reply, Series

URL = "https://api.bls.gov/publicAPI/v2/timeseries/data/"
PAUSES = (1.0, 4.0, 16.0)  # seconds before each further attempt
_LONGEST_PAUSE = 120.0
_YEAR_LIMIT = re.compile(r"Year range has been reduced\D*(\d*)")


class Unavailable(Failure):
    """The service gave no usable answer."""


class _Passing(Exception):
    def __init__(self, reason: str, retry_after: str = "") -> None:
        self.reason = reason
        self.pause = min(float(retry_after), _LONGEST_PAUSE) if retry_after.isdecimal() else 0.0


@dataclass
class Answer:
    series: list[Series] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def fetch(series_ids: Sequence[str], first_year: int, last_year: int) -> Answer:
    """All the years of all the series, or `Unavailable`. An unknown series comes back empty."""
    key = os.environ.get("BLS_API_KEY", "").strip()
    most_series, most_years = (50, 20) if key else (25, 10)
    options = {"registrationkey": key, "catalog": True, "annualaverage": True} if key else {}
    answer = Answer()
    with httpx.Client(timeout=60) as client:
        for start in range(0, len(series_ids), most_series):
            group, year = list(series_ids[start : start + most_series]), first_year
            while year <= last_year:
                end = min(year + most_years - 1, last_year)
                query = {"seriesid": group, "startyear": str(year), "endyear": str(end)}
                reply = _ask(client, query | options, key)
                if cut := _YEAR_LIMIT.search(" ".join(reply.message)):
                    # A success that silently lacks years: ask again within the limit it names.
                    most_years = min(int(cut[1] or most_years // 2), end - year)
                    if most_years < 1:
                        raise Unavailable("It cuts every range of years short.")
                    continue
                answer.series += reply.series
                answer.remarks += [text for text in reply.remarks if text not in answer.remarks]
                year = end + 1
    return answer


def _ask(client: httpx.Client, query: dict[str, Any], key: str) -> Reply:
    pauses = list(PAUSES)
    while True:
        try:
            return _ask_once(client, query, key)
        except _Passing as fault:
            if not pauses:
                raise Unavailable(f"{fault.reason} Tried {len(PAUSES) + 1} times.") from None
            time.sleep(max(pauses.pop(0), fault.pause))


def _ask_once(client: httpx.Client, query: dict[str, Any], key: str) -> Reply:
    try:
        response = client.post(os.environ.get("CAPWRIGHT_BLS_URL") or URL, json=query)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise Unavailable("CAPWRIGHT_BLS_URL is not an http or https address.") from None
    except httpx.HTTPError as error:
        raise _Passing(f"It could not be reached ({type(error).__name__}).") from None
    status = f"It answered with HTTP status {response.status_code}."
    if response.is_server_error or response.status_code in (408, 429):
        raise _Passing(status, response.headers.get("Retry-After", ""))
    if not response.is_success:
        raise Unavailable(status)
    try:
        reply = Reply.model_validate_json(response.content)
    except ValidationError:
        raise _Passing("Its answer was not the JSON that it documents.") from None
    if key:
        reply.message = [re.sub(re.escape(key), "***", text, flags=re.I) for text in reply.message]
    said = " ".join((f"It answered {reply.status}.", *reply.remarks))
    if reply.status == "REQUEST_FAILED":
        raise _Passing(said)
    if not reply.succeeded:  # a spent quota or a bad key, which asking again cannot mend
        raise Unavailable(said)
    return reply
