"""A case as rows of `raw` and `inputs`, and back again."""

import hashlib
import json
from collections.abc import Callable, Mapping

import polars as pl

from ..schemas.case import Case, CaseFiles
from ..schemas.inputs import INPUT_TABLES
from ..schemas.runs import CASES, CONTENTS, FILES, ROW_ORDER
from ..schemas.settings import Settings
from ..schemas.table import Table


def raw_rows(files: CaseFiles) -> dict[str, pl.DataFrame]:
    arrived = [(file, False) for file in files.files] + ([(files.grid, True)] if files.grid else [])
    listed = [(file.name, is_grid, file.sha256, len(file.content)) for file, is_grid in arrived]
    contents = list({file.sha256: file.content for file, _ in arrived}.items())
    return {
        table.name: pl.DataFrame(rows, schema=table.polars_schema, orient="row")
        for table, rows in ((FILES, listed), (CONTENTS, contents))
    }


def input_rows(case: Case, lineage: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    tables = {name: rows.with_row_index(ROW_ORDER.name) for name, rows in case.tables.items()}
    return {CASES.name: CASES.frame([_case_row(case)]), **tables, **lineage}


def input_hash(case: Case) -> str:
    """Of what the plans depend on: saving a file again, or in another format, keeps it."""
    digest = hashlib.sha256(json.dumps(_case_row(case)).encode())
    for name, table in INPUT_TABLES.items():
        text = case.tables[name].select(list(table.by_name)).write_csv()
        digest.update(f"\n{name} {len(text)}\n{text}".encode())
    return digest.hexdigest()


def case_from(read: Callable[[str], pl.DataFrame | None]) -> Case:
    """`read` gives a run's rows of a table of `inputs`, or None if there is no such table."""
    cases = read(CASES.name)
    assert cases is not None
    row = cases.row(0, named=True)
    return Case(
        name=row["case_name"],
        settings=Settings.model_validate(json.loads(row["settings"])),
        tables={name: _as_written(table, read(name)) for name, table in INPUT_TABLES.items()},
        scenario_tables=json.loads(row["scenario_tables"]),
    )


def _case_row(case: Case) -> dict[str, str]:
    return {
        "case_name": case.name,
        "settings": case.settings.model_dump_json(),
        # JSON keeps the order of the axes, which numbers the scenarios.
        "scenario_tables": json.dumps(case.scenario_tables, ensure_ascii=False),
    }


def _as_written(table: Table, rows: pl.DataFrame | None) -> pl.DataFrame:
    if rows is None:
        return table.frame([])
    # A run stored in an older format lacks the columns added since.
    newer = {c.name: pl.lit(c.default) for c in table.columns if c.name not in rows.columns}
    filled = rows.sort(ROW_ORDER.name).with_columns(**newer)
    return filled.select(pl.col(c.name).cast(c.polars_type) for c in table.columns)
