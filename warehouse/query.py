"""Runs a user's SQL. It sees one moment of the warehouse, and can change nothing."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb

from ..schemas.problems import BadInput, Problem
from .catalog import RESULT_TABLES, all_tables
from .connection import Connection
from .ddl import glob_literal, literal
from .publish import published_folder
from .reading import list_runs
from .snapshot import snapshot

# A PIVOT counts as several statements. Any of these can hide a write, as in WITH x AS (COPY ...).
_READING_STATEMENTS = {"SELECT", "EXPLAIN", "MULTI"}
_WRITING_WORDS = {"alter", "copy", "create", "delete", "drop", "insert", "merge", "update"}
# These take SQL or a table's name as text, where it could be neither checked nor filled.
_INDIRECT_WORDS = {"query_table", "json_execute_serialized_sql"}
_WORD = re.compile(r'"((?:[^"]|"")*)"|\w+|\(')


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def run_query(warehouse: Path, sql: str) -> Iterator[Answer]:
    """The rows are fetched as they are read, inside the `with` block."""
    try:
        names = _checked_names(sql)
        with (
            snapshot(warehouse, list_runs(warehouse), names) as connection,
            tempfile.TemporaryDirectory(prefix="capwright-query-") as spill,
        ):
            _confine(connection, warehouse, spill)
            connection.execute(sql)
            yield Answer([column[0] for column in connection.description], _fetch(connection))
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.PermissionException:
        cure = "Name a table with its schema, as in latest.duals."
        raise _refusal("A query reads the warehouse's tables, and no files.", cure) from None
    except duckdb.CatalogException as error:
        raise _missing(_first_lines(error)) from None
    except duckdb.Error as error:
        raise _refusal(str(error).strip(), "") from None


def _checked_names(sql: str) -> set[str]:
    """Every word of a query that only reads, in lower case, without its texts and comments."""
    statements = duckdb.extract_statements(sql)
    if len(statements) != 1:
        raise _refusal(f"There are {len(statements)} statements here.", "Give exactly one.")
    encoded = sql.encode()  # DuckDB counts in bytes
    starts = [*duckdb.tokenize(sql), (len(encoded), None)]
    found = [
        _WORD.match(encoded[start:end].decode().lower())
        for (start, kind), (end, _) in pairwise(starts)
        if kind != duckdb.token_type.string_const
    ]
    words = [word for word in found if word]
    if statements[0].type.name not in _READING_STATEMENTS:
        raise _refusal("A query can only read.", "Give a SELECT; `capwright export` writes files.")
    for word in sorted(_WRITING_WORDS & {word[0] for word in words}):
        cure = f'If {word} is a name here, write it as "{word}".'
        raise _refusal(f"A query can only read, and {word.upper()} writes.", cure)
    names = [word[1] or word[0] for word in words]
    if _INDIRECT_WORDS & set(names) or ("query", "(") in pairwise(names):
        raise _refusal("A query cannot take SQL or a table's name as text.", "Write it out.")
    return set(names)


def _confine(connection: Connection, warehouse: Path, spill: str) -> None:
    folder = published_folder(warehouse).absolute()
    connection.execute(f"""
        SET TimeZone = 'UTC';
        SET temp_directory = {literal(spill)};
        SET allowed_directories = [{literal(folder)}, {glob_literal(folder)}];
        SET enable_external_access = false;
        SET lock_configuration = true;
    """)


def _fetch(connection: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := connection.fetchmany(10_000):
        yield from rows


def _first_lines(error: duckdb.Error) -> str:
    return " ".join(str(error).partition("\n\n")[0].split())


def _missing(message: str) -> BadInput:
    """DuckDB would suggest one of its own views for a table that only lacks its schema."""
    cure = "SHOW ALL TABLES lists what there is."
    if found := re.search(r"Table with name (\S+) does not exist", message):
        name, known = found[1].lower(), [(schema, table.name) for schema, table in all_tables()]
        known = [("latest", table) for table in RESULT_TABLES] + known
        near = get_close_matches(name, {table for _, table in known}, n=1)
        places = [f"{schema}.{table}" for schema, table in known if table in near]
        message = f'The table "{found[1]}" was not found.'
        cure = f"Did you mean {' or '.join(places)}?" if places else cure
    return _refusal(message, cure)


def _refusal(message: str, cure: str) -> BadInput:
    return BadInput([Problem("the query", message, cure)])
