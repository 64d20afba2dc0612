"""Every format that has existed still opens, and one from the future is left alone."""

import json
import tarfile
from pathlib import Path

import duckdb
import pytest
from harness import PUMP_WORTH, fingerprint, select, store_run

from capwright.warehouse.catalog import RESULT_TABLES, all_tables
from capwright.warehouse.connection import in_memory
from capwright.warehouse.migrate import FORMAT_VERSION

_HAS_FILTERS = hasattr(tarfile, "data_filter")  # from Python 3.11.4
COLUMNS = """SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns()
WHERE NOT internal AND schema_name <> 'public_data' ORDER BY 1, 2, column_index"""


def test_the_migrations_build_the_catalog_with_every_comment():
    tables = [*all_tables(), *(("latest", table) for table in RESULT_TABLES.values())]
    expected = [
        (schema, table.name, column.name, column.sql_type, column.doc)
        for schema, table in sorted(tables, key=lambda pair: (pair[0], pair[1].name))
        for column in table.columns
        if schema != "public_data"
    ]
    uncommented = " UNION ALL ".join(
        f"SELECT {name} FROM duckdb_{kind}() WHERE NOT internal AND coalesce(comment, '') = ''"
        for kind, name in (("tables", "table_name"), ("views", "view_name"))
    )
    with in_memory(commented=True) as connection:
        assert connection.execute(COLUMNS).fetchall() == expected, "Run `make warehouse-format`."
        assert connection.execute(uncommented).fetchall() == []
    assert all(doc for *_, doc in expected)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_warehouse_of_each_format_opens_whole(version, warehouse, pump, capwright):
    with tarfile.open(Path(__file__).parent / "formats" / f"format-{version}.tar.xz") as archive:
        archive.extractall(warehouse.parent, **{"filter": "data"} if _HAS_FILTERS else {})
    counts = json.loads((warehouse / "row-counts.json").read_text())
    del counts["meta.migrations"]
    counting = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM {name}" for name in counts)
    assert select(warehouse, "SELECT max(version) FROM meta.migrations") == [(version,)]

    read = capwright("query", counting, "--format", "json").json
    assert dict(row.values() for row in read) == counts
    assert "1 build differs" in capwright("compare").out

    capwright("resume")  # migrates, and points bi.duckdb at this folder
    assert select(warehouse, "SELECT max(version) FROM meta.migrations") == [(FORMAT_VERSION,)]
    assert dict(select(warehouse, counting)) == counts
    worth = "SELECT present_worth FROM latest.scenarios WHERE scenario_id = 0"
    assert select(warehouse / "published" / "bi.duckdb", worth) == [(pytest.approx(PUMP_WORTH),)]
    store_run(pump, warehouse)
    assert select(warehouse, "SELECT count(*) FROM results.runs") == [(3,)]


@pytest.mark.parametrize("marked", ["database", "published"])
def test_a_newer_warehouse_is_refused_untouched(marked, warehouse, pump, capwright):
    store_run(pump, warehouse)
    if marked == "database":
        with duckdb.connect(warehouse / "warehouse.duckdb") as connection:
            connection.execute(f"INSERT INTO meta.migrations VALUES ({FORMAT_VERSION + 1}, NULL)")
    else:
        stamp = {"format": FORMAT_VERSION + 1}
        (warehouse / "published" / "format.json").write_text(json.dumps(stamp))
    before = fingerprint(warehouse)
    for words in (
        ["run", pump],
        ["resume"],
        ["runs"],
        ["query", "SELECT 1"],
        ["compare"],
        ["prune", "--keep", 1, "--yes"],
    ):
        assert "from a newer Capwright" in capwright(*words, code=1).err
    assert fingerprint(warehouse) == before
