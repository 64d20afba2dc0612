import openpyxl
import pytest

from capwright.cli.main import main
from capwright.examples import DEFAULT_EXAMPLE, example_folders
from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.settings import SECTION_OF
from capwright.sources.case import draft_case, load_case, read_case


def test_the_default_example_is_copied(tmp_path, capsys):
    assert main(["init", str(tmp_path / "my plan")]) == 0
    written = (tmp_path / "my plan" / "case.toml").read_bytes()
    assert written == (example_folders()[DEFAULT_EXAMPLE] / "case.toml").read_bytes()
    assert f"capwright run '{tmp_path}/my plan'" in capsys.readouterr().out


def test_the_blank_template_is_valid(tmp_path):
    assert main(["init", str(tmp_path), "--example", "blank"]) == 0
    assert load_case(tmp_path).warnings == ()


@pytest.mark.parametrize("name", example_folders())
def test_a_workbook_holds_the_same_case(tmp_path, name):
    assert main(["init", str(tmp_path), "--example", name, "--format", "xlsx"]) == 0
    book, plain = (draft_case(read_case(path)) for path in (tmp_path, example_folders()[name]))
    assert (book.name, book.settings, book.problems) == (plain.name, plain.settings, [])
    for section in ("grid", "sweep", "scenarios", "sample", "sources", "derive"):
        assert book.document.get(section) == plain.document.get(section)
    for table, frame in plain.tables.items():
        assert book.tables[table].drop("_row").equals(frame.drop("_row"))


def test_a_workbook_explains_every_column_and_setting(tmp_path):
    main(["init", str(tmp_path), "--example", "blank", "--format", "xlsx"])
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    for name, table in INPUT_TABLES.items():
        notes = {cell.value: cell.comment.text for cell in book[name][2]}
        assert all(column.doc in notes[column.name] for column in table.columns)
    assert {row[1] for row in book["settings"].values if row[3]} >= set(SECTION_OF)


def test_nothing_is_overwritten(tmp_path, capsys):
    (tmp_path / "items.csv").write_text("mine")
    assert main(["init", str(tmp_path), "--example", "blank"]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "already has items.csv" in capsys.readouterr().err


def test_an_unknown_example_gets_a_suggestion(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--example", "blnk"]) == 2
    assert 'Did you mean "blank"?' in capsys.readouterr().err
