"""`capwright export --format xlsx|csv|parquet`: a run's result tables, for the finance team."""

import secrets
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..report.spreadsheets import Sheet, write_csv, write_parquet, write_workbook
from ..schemas.problems import BadInput, Failure, Problem
from ..schemas.runs import Run
from ..schemas.wording import count
from ..warehouse.catalog import RESULT_TABLES
from ..warehouse.publish import published_folder
from ..warehouse.reading import find_run
from ..warehouse.report_tables import ExportedTable
from .console import print_problems

# A sheet holds ten times as many, but a workbook of such sheets takes minutes to write or open.
SHEET_ROWS = 100_000
EXCEL_ROWS = 1_048_575
_FIRST_SHEETS = ("scenarios", "expansions", "cash_flows", "production")


def export_tables(arguments: Namespace) -> int:
    run, form = find_run(arguments.warehouse, arguments.run_id), arguments.format
    out: Path = arguments.out or Path(f"capwright-{run.run_id}{'.xlsx' * (form == 'xlsx')}")
    _check_target(out, form, arguments.warehouse)
    tables = {name: ExportedTable(arguments.warehouse, run.run_id, name) for name in RESULT_TABLES}
    if form == "xlsx":
        names = [name for name in dict.fromkeys((*_FIRST_SHEETS, *tables)) if tables[name].size]
        sheets = [_sheet(tables[name], out) for name in names]
        with _replacing(out) as draft:
            write_workbook(_about(run), sheets, draft)
    else:
        # Empty tables too: a file left from an earlier export must not pass for this run's.
        names, write = list(tables), write_csv if form == "csv" else write_parquet
        for name, table in tables.items():
            with _replacing(out / f"{name}.{form}") as draft:
                write(Sheet(table.table, table.parts()), draft)
    print(f"Wrote {count(len(names), 'table')} of run {run.run_id} to {out}.")
    return 0


def _check_target(out: Path, form: str, warehouse: Path) -> None:
    if form == "xlsx" and out.is_dir():
        fault = "This is a folder.", f"Name a file, such as {out / 'plan.xlsx'}."
    elif form != "xlsx" and (out.is_file() or (out.suffix == f".{form}" and not out.is_dir())):
        fault = f"--format {form} writes a file for each table.", "Name a folder for them."
    elif form != "xlsx" and (out / "case.toml").exists():
        fault = "This is a case, whose own tables would be overwritten.", "Name another folder."
    elif out.resolve().is_relative_to(published_folder(warehouse).resolve()):
        fault = "BI tools read this folder, and it is Capwright's own.", "Name another."
    else:
        return
    raise BadInput([Problem(f"--out {out}", *fault)])


def _sheet(table: ExportedTable, out: Path) -> Sheet:
    name, last = table.table.name, table.last_scenario_within(SHEET_ROWS)
    cure = "--format csv or parquet writes every row."
    if (rows := table.rows_through(last)) > EXCEL_ROWS:
        raise Failure(f"The table {name} needs {rows:,} rows, more than a sheet has. {cure}")
    if last is None:
        return Sheet(table.table, table.parts())
    note = f"This sheet stops after scenario {last:,}, at {rows:,} of {table.size:,} rows."
    print_problems([Problem(str(out), note, cure, column=name, is_warning=True)])
    return Sheet(table.table, table.parts(last), f"INCOMPLETE: {note}")


def _about(run: Run) -> list[tuple[str, str]]:
    return [
        ("Case", run.case_name),
        ("Run", run.run_id),
        ("Started", f"{run.started_at:%Y-%m-%d %H:%M} UTC"),
        ("Scenarios", f"{run.scenario_count:,}. Scenario 0 is the case as written."),
        ("Periods", f"Each is a {run.period_length}; period 0 starts on {run.calendar_start}."),
        ("Money", run.currency or "As in the case."),
    ]


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Yields a draft, which becomes `path` only if it is written to its end."""
    draft = path.with_name(f".{secrets.token_hex(4)}.new")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cure = "Close it if it is open, or name another place with --out."
        raise Failure(f"{path} cannot be written: {error.strerror or error}. {cure}") from error
