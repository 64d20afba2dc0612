"""A real warehouse in memory, and ways to fill it. Every number in these tests is made up."""

import io
from pathlib import Path

import openpyxl
import pytest

from capwright.sources.public.ingest import find, ingest_file
from capwright.warehouse.connection import in_memory
from capwright.warehouse.public_data import Store


def workbook_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


class Public:
    """Writes files into a folder, loads them, and asks SQL what came of it."""

    def __init__(self, folder, connection):
        self.folder, self.connection, self.store = folder, connection, Store.on(connection)
        self.problems = []

    def write(self, name, content):
        """`content` is text, bytes, or the rows of each sheet of a workbook."""
        if isinstance(content, dict):
            content = workbook_of(**content)
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def attempt(self, name, content=None):
        if content is not None:
            self.write(name, content)
        self.problems = []
        files = find(name, self.folder)
        return [load for found in files for load in ingest_file(found, self.store, self.problems)]

    def load(self, name, content=None):
        loads = self.attempt(name, content)
        assert self.errors == []
        return loads

    def refusal(self, name, content):
        """The errors of a file that must leave no trace."""
        before = self.sql("FROM loads"), self.sql("FROM observations_history ORDER BY ALL")
        assert self.attempt(name, content) == []
        assert (
            self.sql("FROM loads"),
            self.sql("FROM observations_history ORDER BY ALL"),
        ) == before
        assert self.errors
        return "\n".join(self.errors)

    @property
    def errors(self):
        return [str(problem) for problem in self.problems if not problem.is_warning]

    @property
    def warnings(self):
        return [str(problem) for problem in self.problems if problem.is_warning]

    def sql(self, query):
        return self.connection.execute(query).fetchall()

    def observations(self, more=""):
        columns = f"series_id, frequency, strftime(period_start, '%Y-%m'), value, {more}"
        return self.sql(f"SELECT {columns} FROM observations ORDER BY ALL")

    def empty(self):
        tables = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'public_data'"
        for (table,) in self.sql(tables):
            self.connection.execute(f"DELETE FROM {table}")


@pytest.fixture(scope="module")
def module_public(tmp_path_factory):
    with in_memory() as connection:
        connection.execute("SET search_path = 'public_data,main'")
        yield Public(tmp_path_factory.mktemp("public"), connection)


@pytest.fixture
def public(module_public, tmp_path):
    module_public.empty()
    return Public(tmp_path, module_public.connection)


@pytest.fixture(scope="session")
def workbook():
    return workbook_of


@pytest.fixture(scope="session")
def flat():
    """A flat file, padded as BLS pads them, from lines like `CEU1 2024 M01 10.5 P`."""

    def text(*lines):
        rows = ["series_id        \tyear\tperiod\t       value\tfootnote_codes\n"]
        for series, year, period, value, *footnote in map(str.split, lines):
            rows.append(f"{series:17}\t{year}\t{period}\t{value:>12}\t{''.join(footnote)}\n")
        return "".join(rows)

    return text


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("There are no real downloads in ../shared/data.")
    return folder
