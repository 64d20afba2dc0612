"""`make warehouse-format`: writes the first migration, and a small warehouse of each format.

A format that has been released is never written again. To change its tables, add a numbered
migration, and this then keeps a warehouse of the new format beside the others.
"""

import json
import tarfile
import tempfile
from pathlib import Path

import duckdb
from harness import store_run, write_pump_case

from capwright.schemas.public_data import LINEAGE_TABLES
from capwright.schemas.runs import utc_now
from capwright.warehouse.catalog import SCHEMA_DOCS, all_tables
from capwright.warehouse.ddl import identifier, latest_views
from capwright.warehouse.migrate import FORMAT_VERSION, MIGRATION_FILES

NEWEST_RELEASED_FORMAT = 0
FORMATS = Path(__file__).parent / "formats"


def main():
    if not NEWEST_RELEASED_FORMAT:
        MIGRATION_FILES[1].write_text(first_migration(), encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        warehouse = two_runs(Path(scratch))
        for version in range(FORMAT_VERSION, NEWEST_RELEASED_FORMAT, -1):
            if version < FORMAT_VERSION:
                take_back_to(version, warehouse)
            archive(warehouse, FORMATS / f"format-{version}.tar.xz")
    print(f"Commit {MIGRATION_FILES[1].parent} and {FORMATS}.")


def first_migration():
    """Public data and its lineage come with the second."""
    parts = [
        "-- Runs, with their files, inputs and results. Once released, this never changes.",
        "\n".join(f"CREATE SCHEMA {schema};" for schema in SCHEMA_DOCS),
    ]
    for schema, table in all_tables():
        if schema != "public_data" and not (schema == "inputs" and table.name in LINEAGE_TABLES):
            # No keys: DuckDB would hold their indexes in memory and slow every commit.
            columns = filled([f"{identifier(c.name)} {c.sql_type}" for c in table.columns])
            parts.append(f"CREATE TABLE {schema}.{table.name} (\n{columns}\n);")
    return "\n\n".join(parts) + "\n"


def filled(columns, width=100):
    lines = [f"    {columns[0]}"]
    for column in columns[1:]:
        lines[-1] += ","
        if len(lines[-1]) + len(column) + 2 > width:
            lines.append("   ")
        lines[-1] += f" {column}"
    return "\n".join(lines)


def two_runs(scratch):
    warehouse = scratch / "warehouse"
    for last_year in (150, 160):
        case = write_pump_case(scratch / "pump", demand={2027: 100, 2028: 130, 2029: last_year})
        store_run(case, warehouse)
    return warehouse


def take_back_to(version, warehouse):
    """The same rows, in a file that has had only the migrations up to `version`."""
    database, older = warehouse / "warehouse.duckdb", warehouse / "older.duckdb"
    with duckdb.connect(older) as connection:
        for number in range(1, version + 1):
            connection.execute(MIGRATION_FILES[number].read_text(encoding="utf-8"))
            connection.execute("INSERT INTO meta.migrations VALUES (?, ?)", [number, utc_now()])
        connection.execute("\n".join(latest_views()))
        names = [name for name in table_names(connection) if name != "meta.migrations"]
        connection.execute(f"ATTACH '{database}' AS newer (READ_ONLY)")
        for name in names:
            connection.execute(f"INSERT INTO {name} BY NAME FROM newer.{name}")
    older.replace(database)
    stamp = warehouse / "published" / "format.json"
    stamp.write_text(json.dumps(json.loads(stamp.read_text()) | {"format": version}))


def archive(warehouse, target):
    with duckdb.connect(warehouse / "warehouse.duckdb", read_only=True) as connection:
        counts = {
            name: connection.sql(f"SELECT count(*) FROM {name}").fetchall()[0][0]
            for name in table_names(connection)
        }
    (warehouse / "row-counts.json").write_text(json.dumps(counts, indent=1))
    target.parent.mkdir(exist_ok=True)
    with tarfile.open(target, "w:xz") as tar:
        tar.add(warehouse, "warehouse")


def table_names(connection):
    query = "SELECT schema_name || '.' || table_name FROM duckdb_tables() ORDER BY 1"
    return [name for (name,) in connection.sql(query).fetchall()]


if __name__ == "__main__":
    main()
