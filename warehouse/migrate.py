"""Brings a warehouse up to this version's format, by the numbered files in `migrations/`."""

from pathlib import Path

import duckdb

from ..schemas.problems import Failure
from ..schemas.runs import utc_now
from .ddl import all_comments, latest_views

MIGRATION_FILES = {
    int(path.name.partition("_")[0]): path
    for path in sorted((Path(__file__).parent / "migrations").glob("*.sql"))
}
FORMAT_VERSION = max(MIGRATION_FILES)


def format_version(connection: duckdb.DuckDBPyConnection) -> int:
    """0 for an empty database."""
    try:
        return int(connection.sql("SELECT max(version) FROM meta.migrations").fetchall()[0][0])
    except duckdb.CatalogException:
        return 0


def refuse_newer(version: int, folder: Path) -> None:
    if version > FORMAT_VERSION:
        raise Failure(
            f"The warehouse {folder} has format {version}, from a newer Capwright; this one knows "
            f"formats up to {FORMAT_VERSION}. Nothing was changed. Upgrade Capwright, or give "
            "another --warehouse."
        )


def migrate(connection: duckdb.DuckDBPyConnection, commented: bool = True) -> None:
    """Applies what is missing in one transaction, so a crash leaves the old format whole."""
    current = format_version(connection)
    if current >= FORMAT_VERSION:
        return
    connection.begin()
    for version, path in MIGRATION_FILES.items():
        if version > current:
            connection.execute(path.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO meta.migrations VALUES (?, ?)", [version, utc_now()])
    # These follow from the catalog, and so are stated again after any migration.
    connection.execute("\n".join(latest_views()))
    if commented:
        connection.execute("\n".join(all_comments()))
    connection.commit()
