"""`capwright query` reads everything, and changes nothing."""

import csv
import io

import pytest
from harness import PUMP_WORTH, fingerprint, spool_run, store_run, write_pump_case

BUILDS = """SELECT period_start, resource, size, is_firm, NULL AS nothing FROM latest.expansions
WHERE scenario_id = 0 ORDER BY period"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A warehouse with two complete runs and an interrupted one."""
    folder = tmp_path_factory.mktemp("query")
    demand = {2027: 100, 2028: 130, 2029: 150}
    store_run(write_pump_case(folder / "pump", demand=demand), folder / "warehouse")
    store_run(write_pump_case(folder / "pump"), folder / "warehouse")
    spool_run(folder / "pump", folder / "warehouse")
    return folder / "warehouse"


@pytest.fixture
def query(capwright, stored):
    def ask(sql, form="json", code=0):
        return capwright("query", sql, "--warehouse", stored, "--format", form, code=code)

    return ask


def test_the_three_formats(query):
    same = {"resource": "pump", "size": 30, "is_firm": True, "nothing": None}
    assert query(BUILDS).json == [{"period_start": f"{y}-01-01"} | same for y in (2028, 2029)]
    assert list(csv.reader(io.StringIO(query(BUILDS, "csv").out)))[:2] == [
        ["period_start", *same],
        ["2028-01-01", "pump", "30.0", "true", ""],
    ]
    header, _, first, _ = query(BUILDS, "table").out.splitlines()
    assert header.split() == ["period_start", *same]
    assert first.split() == ["2028-01-01", "pump", "30", "true"]


def test_json_stays_valid_and_loses_no_column(query):
    assert query("FROM latest.duals WHERE false").json == []
    row = query("SELECT 1 AS a, 2 AS a, 'inf'::DOUBLE AS b, [DATE '2027-01-02'] AS c").json[0]
    assert list(row.values()) == [1, 2, None, ["2027-01-02"]]


def test_schemas_can_be_joined_and_spelled_in_any_way(query):
    joined = """-- update: a comment is no statement
        SELECT s.present_worth, sum(d.quantity) AS demand, 'drop' AS word
        FROM "LATEST".Scenarios s JOIN inputs.demand d USING (run_id)
        WHERE scenario_id = 0 GROUP BY ALL;"""
    expected = {"present_worth": pytest.approx(PUMP_WORTH), "demand": 390, "word": "drop"}
    assert query(joined).json == [expected]
    pivot = "PIVOT (SELECT period, size FROM latest.expansions WHERE scenario_id = 0) ON period"
    assert query(f"{pivot} USING sum(size)").json == [{"1": 30, "2": 30}]


def test_an_interrupted_run_is_listed_but_has_no_rows(query):
    counted = """SELECT r.status, count(scenario_id) AS n FROM results.runs r
        LEFT JOIN results.scenarios USING (run_id) GROUP BY ALL ORDER BY 1"""
    assert query(counted).json == [
        {"status": "complete", "n": 6},
        {"status": "interrupted", "n": 0},
    ]


def test_tables_and_comments_can_be_listed(query):
    listed = {(row["schema"], row["name"]) for row in query("SHOW ALL TABLES").json}
    assert {("latest", "duals"), ("results", "duals"), ("inputs", "items")} <= listed
    comments = "SELECT DISTINCT comment FROM duckdb_columns() WHERE column_name = 'reduced_cost'"
    [row] = query(comments).json
    assert "objective" in row["comment"]


@pytest.mark.parametrize(
    ("sql", "cure"),
    [
        ("DELETE FROM results.runs", "can only read"),
        ("SELECT 1; DROP TABLE results.runs", "exactly one"),
        ("COPY (SELECT 1) TO '{}/published/x.csv'", "can only read"),
        ("EXPLAIN ANALYZE COPY (SELECT 1) TO '{}/published/x.csv'", "can only read"),
        ("FROM read_csv('{}/../pump/items.csv')", "no files"),
        ("FROM duals", "latest.duals"),
        ("SELECT duel FROM latest.duals", "dual"),
        ("SELEC 1", "SELEC"),
    ],
)
def test_what_is_refused(sql, cure, query, stored):
    before = fingerprint(stored)
    outcome = query(sql.format(stored), code=2)
    assert cure in outcome.err and outcome.out == ""
    assert fingerprint(stored) == before


def test_a_missing_warehouse_is_not_created(capwright, warehouse):
    for words in (["query", "SELECT 1"], ["runs"], ["resume"], ["compare"], ["prune", "--keep", 1]):
        assert "There is no warehouse" in capwright(*words, code=1).err
    assert not warehouse.exists()
