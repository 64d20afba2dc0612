"""SQL that states the catalog: comments and the `latest` views."""

import glob
from collections.abc import Iterator
from pathlib import Path

from ..schemas.table import Table
from .catalog import RESULT_TABLES, all_tables

# By start, so that an old run resumed late does not displace one made from fresher inputs.
# PostgreSQL reads this too.
_NEWEST_RUNS = """SELECT DISTINCT ON (case_name) * FROM results.runs WHERE status = 'complete'
ORDER BY case_name, started_at DESC, run_id DESC"""


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def glob_literal(path: Path, pattern: str = "") -> str:
    """DuckDB reads every path as a pattern, so `[`, `*` and `?` in a folder's name are escaped."""
    return literal(glob.escape(path.absolute().as_posix()) + pattern)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def with_every_column(table: Table, query: str | None) -> str:
    """The rows of `query` in the columns of `table`; those that older runs lack are null."""
    typed = ", ".join(f"CAST(NULL AS {c.sql_type}) AS {identifier(c.name)}" for c in table.columns)
    empty = f"SELECT {typed} WHERE false"
    names = ", ".join(identifier(column.name) for column in table.columns)
    return f"SELECT {names} FROM ({empty} UNION ALL BY NAME {query})" if query else empty


def comments(schema: str, table: Table, kind: str = "TABLE") -> Iterator[str]:
    name = f"{schema}.{table.name}"
    yield f"COMMENT ON {kind} {name} IS {literal(table.doc)};"
    for column in table.columns:
        yield f"COMMENT ON COLUMN {name}.{identifier(column.name)} IS {literal(column.doc)};"


def latest_view(table: Table) -> str:
    rows = f"SELECT * FROM results.{table.name} WHERE run_id IN (SELECT run_id FROM latest.runs)"
    query = _NEWEST_RUNS if table.name == "runs" else rows
    return f"CREATE OR REPLACE VIEW latest.{table.name} AS {query};"


def latest_views() -> Iterator[str]:
    return map(latest_view, RESULT_TABLES.values())


def all_comments() -> Iterator[str]:
    for schema, table in all_tables():
        yield from comments(schema, table)
    for table in RESULT_TABLES.values():
        yield from comments("latest", table, "VIEW")
