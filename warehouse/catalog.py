"""Every table of the warehouse, by schema. Storing, publishing and the dictionary follow it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..schemas.decisions import DECISION_TABLES
from ..schemas.inputs import INPUT_TABLES
from ..schemas.public_data import LINEAGE_TABLES, PUBLIC_TABLES
from ..schemas.results import PLAN_TABLES
from ..schemas.runs import CASES, CONTENTS, FILES, MIGRATIONS, PLAN_CHANGES, ROW_ORDER, RUN_ID, RUNS
from ..schemas.table import Table

SCHEMA_DOCS = {
    "raw": "Files as they arrived.",
    "inputs": "Validated inputs, per run.",
    "public_data": "Public data, such as that of the BLS.",
    "results": "The results of every run.",
    "latest": "The tables of results, for each case's newest complete run.",
    "meta": "The warehouse's own format.",
}


def _per_run(tables: Iterable[Table]) -> dict[str, Table]:
    return {
        table.name: replace(table, key=("run_id", *table.key), columns=(RUN_ID, *table.columns))
        for table in tables
    }


_ORDERED_INPUTS = [
    replace(table, columns=(*table.columns, ROW_ORDER)) for table in INPUT_TABLES.values()
]

# `latest` is not here: it has a view for each table of `results`.
CATALOG: dict[str, dict[str, Table]] = {
    "raw": _per_run([FILES]) | {CONTENTS.name: CONTENTS},
    "inputs": _per_run([CASES, *_ORDERED_INPUTS, *LINEAGE_TABLES.values()]),
    "public_data": dict(PUBLIC_TABLES),
    "results": _per_run([RUNS, *PLAN_TABLES.values(), *DECISION_TABLES.values(), PLAN_CHANGES]),
    "meta": {MIGRATIONS.name: MIGRATIONS},
}
RESULT_TABLES = CATALOG["results"]


def all_tables() -> Iterator[tuple[str, Table]]:
    return ((schema, table) for schema, tables in CATALOG.items() for table in tables.values())


def per_run_tables() -> Iterator[tuple[str, Table]]:
    """The tables whose rows come and go with a run."""
    return ((schema, table) for schema, table in all_tables() if table.columns[0] is RUN_ID)
