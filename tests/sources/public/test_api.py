"""The client of the BLS API, against a stand-in on loopback that keeps BLS's limits."""

import json
import logging
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

import pytest
from harness import free_port, write_pump_case

from capwright.schemas.problems import Failure
from capwright.sources.public import bls_api
from capwright.sources.public.refresh import refresh

KEY = "made0up1key2"
YEAR = date.today().year


class StandIn(HTTPServer):
    """Every series is its year, less 2000, plus `shift`. `faults` are answered first."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.queries, self.faults, self.pauses = [], [], []
        self.most_years, self.shift, self.period = None, 0, "M01"

    def answer(self, query):
        self.queries.append(query)
        if self.faults:
            return self.faults.pop(0)
        most_series, most_years = (50, 20) if "registrationkey" in query else (25, 10)
        years, messages = range(int(query["startyear"]), int(query["endyear"]) + 1), []
        if len(years) > (limit := self.most_years or most_years):
            years = years[:limit]
            messages.append(f"Year range has been reduced to the limit of {limit} years.")
        data = [
            {"year": str(year), "period": self.period, "value": str(year - 2000 + self.shift)}
            for year in reversed(years)
        ]
        asked = query["seriesid"][:most_series]
        series = [{"seriesID": name, "data": [] if name == "WRONG" else data} for name in asked]
        messages += ["Invalid Series for Series WRONG"] * ("WRONG" in asked)
        body = {"status": "REQUEST_SUCCEEDED", "message": messages, "Results": {"series": series}}
        return 200, body, {}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status, body, headers = self.server.answer(query)
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        """Keeps the stand-in's own log out of what the tests read."""


def refusal(status, *messages):
    return 200, {"status": status, "message": list(messages), "Results": None}, {}


@pytest.fixture(autouse=True)
def bls(monkeypatch):
    with StandIn() as server:
        thread = Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setenv("CAPWRIGHT_BLS_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("BLS_API_KEY", raising=False)
        monkeypatch.setattr(bls_api, "time", SimpleNamespace(sleep=server.pauses.append))
        yield server
        server.shutdown()
        thread.join()


@pytest.mark.parametrize(
    ("key", "sizes"),
    [
        ("", [(series, years) for series in (25, 25, 10) for years in (10, 10, 3)]),
        (KEY, [(series, years) for series in (50, 10) for years in (20, 3)]),
    ],
)
def test_requests_are_split_to_the_limits(bls, public, monkeypatch, key, sizes):
    monkeypatch.setenv("BLS_API_KEY", key)
    assert refresh([f"S{n}" for n in range(60)], 23, public.store, "case.toml") == []
    asked = [(len(q["seriesid"]), int(q["endyear"]) - int(q["startyear"]) + 1) for q in bls.queries]
    assert asked == sizes
    assert {query.get("registrationkey", "") for query in bls.queries} == {key}
    by_year = "SELECT year(period_start), value, count(*) FROM observations GROUP BY ALL ORDER BY 1"
    assert public.sql(by_year) == [(year, year - 2000, 60) for year in range(YEAR - 22, YEAR + 1)]


def test_years_that_a_success_leaves_out_are_asked_for_again(bls):
    bls.most_years = 4
    answer = bls_api.fetch(["A"], 2011, 2020)
    years = sorted(int(point.year) for series in answer.series for point in series.data)
    assert (years, answer.remarks) == (list(range(2011, 2021)), [])


def test_passing_faults_are_retried_after_longer_and_longer_pauses(bls):
    bls.faults = [(503, "", {}), (200, "<html>", {}), refusal("REQUEST_FAILED")]
    assert bls_api.fetch(["A"], 2020, 2020).series[0].data[0].value == "20"
    assert bls.pauses == [1, 4, 16]


def test_a_pause_that_the_service_asks_for_is_kept(bls):
    bls.faults = [(429, "", {"Retry-After": "30"})]
    bls_api.fetch(["A"], 2020, 2020)
    assert bls.pauses == [30]


@pytest.mark.parametrize(
    ("fault", "attempts", "said"),
    [
        ((500, "", {}), 4, "HTTP status 500. Tried 4 times."),
        ((403, "", {}), 1, "HTTP status 403."),
        (refusal("REQUEST_NOT_PROCESSED", "The daily threshold is reached"), 1, "daily threshold"),
    ],
)
def test_with_nothing_stored_a_lasting_fault_is_a_failure(bls, public, fault, attempts, said):
    bls.faults = [fault] * 9
    with pytest.raises(Failure, match="Nothing is stored for A") as caught:
        refresh(["A"], 2, public.store, "case.toml")
    assert said in str(caught.value)
    assert len(bls.queries) == attempts


def test_stored_data_is_used_with_a_warning_of_its_age(public, monkeypatch):
    refresh(["A"], 2, public.store, "case.toml")
    public.sql("UPDATE loads SET loaded_at = loaded_at - INTERVAL 40 DAY")
    monkeypatch.setenv("CAPWRIGHT_BLS_URL", f"http://127.0.0.1:{free_port()}/")
    reason, age = refresh(["A"], 2, public.store, "case.toml")
    assert reason.is_warning and "could not be reached" in reason.message
    assert age.is_warning and "40 days old" in age.message and f"{YEAR}-01." in age.message


def test_a_refresh_stores_only_news(bls, public):
    for shift, loads in ((0, 1), (0, 1), (0.5, 2), (0, 3)):
        bls.shift = shift
        refresh(["A"], 1, public.store, "case.toml")
        assert public.sql("SELECT count(*) FROM loads") == [(loads,)]
        assert public.observations("load_id") == [
            ("A", "month", f"{YEAR}-01", YEAR - 2000 + shift, loads)
        ]


def test_an_invalid_series_inside_a_success_is_an_error(public):
    said, error = refresh(["A", "WRONG"], 1, public.store, "case.toml")
    assert str(said) == "BLS API: BLS says: Invalid Series for Series WRONG."
    assert not error.is_warning
    assert str(error).startswith("case.toml, sources.bls_series: BLS has no data for WRONG")
    assert [row[0] for row in public.observations()] == ["A"]


def test_the_key_is_never_shown(bls, public, capwright, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("BLS_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    bls.faults = [refusal("REQUEST_NOT_PROCESSED", f"The key {KEY.upper()} is invalid")]
    case = write_pump_case(tmp_path / "case", '[sources]\nbls_series = ["A"]')
    outcome = capwright("validate", case, code=1)
    assert "The key *** is invalid" in outcome.err
    assert bls.queries[0]["registrationkey"] == KEY
    assert KEY not in (outcome.out + outcome.err + caplog.text).lower()


def test_a_run_plans_on_the_api_and_the_next_on_what_is_stored(bls, capwright, tmp_path):
    bls.period = "A01"
    toml = '[sources]\nbls_series = ["a"]\n[[derive.price]]\nitem = "pump"\nseries = "a"\nyears = 1'
    demand = dict.fromkeys(range(YEAR + 1, YEAR + 4), 10)
    case = write_pump_case(tmp_path / "case", toml, start=f"{YEAR + 1}-01-01", demand=demand)
    assert "warning" not in capwright("run", case).err.lower()
    bls.faults = [refusal("REQUEST_NOT_PROCESSED", "The daily threshold is reached")] * 9
    assert "Using the stored data for A, which is 0 days old" in capwright("run", case).err
    query = (
        "SELECT source, revenue FROM results.cash_flows JOIN inputs.derived_values "
        "USING (run_id, period) WHERE period = 1"
    )
    revenue = pytest.approx(10 * 30 * (YEAR - 2000) / (YEAR - 2001))
    found = capwright("query", query, "--format", "json").json
    assert found == [{"source": "BLS API", "revenue": revenue}] * 2
