"""The manual says what the code does."""

import re
import runpy
from pathlib import Path

import pytest

from capwright.model.formulation import SUBJECTS
from capwright.model.formulation.parts import Constraint, Variable
from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.settings import SECTION_OF
from capwright.warehouse.catalog import all_tables

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))
filled = runpy.run_path(str(ROOT / "docs" / "generate.py"))["filled"]


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_parts_are_current(page):
    is_current = filled(read(page)) == read(page)
    assert is_current, "Run `make docs`."


def test_every_variable_and_constraint_is_on_the_models_page():
    text = read(ROOT / "docs" / "model.md")
    declared = [each for module in SUBJECTS for each in vars(module).values()]
    rows = [f"| `{c.name}` | `{c.formula}` |" for c in declared if isinstance(c, Constraint)]
    rows += [f"| `{v.name}` | {v.meaning} |" for v in declared if isinstance(v, Variable)]
    assert rows
    assert [row for row in rows if text.count(row) != 1] == []


def test_every_table_and_setting_is_described():
    case_format, warehouse = (read(ROOT / "docs" / f"{n}.md") for n in ("case-format", "warehouse"))
    assert [name for name in INPUT_TABLES if f"### `{name}`" not in case_format] == []
    assert [name for name in SECTION_OF if f"| `{name}` |" not in case_format] == []
    stored = [
        f"{s}.{t.name}" for s, t in all_tables() if s != "inputs" or t.name not in INPUT_TABLES
    ]
    assert [name for name in stored if f"#### `{name}`" not in warehouse] == []


def test_a_stale_part_is_replaced_and_the_prose_kept():
    text = filled("Before.\n<!-- generated: settings -->\nstale\n<!-- end -->\nAfter.\n")
    assert "stale" not in text
    assert text.startswith("Before.\n<!-- generated: settings -->\n")
    assert text.endswith("|\n<!-- end -->\nAfter.\n")
    assert "| `residual_share` | `0` | at least 0 and below 1 |" in text
    assert "| `credit_limit` | not set | at least 0 |" in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<!-- generated: setings -->\n<!-- end -->\n", "no part setings"),
        ("<!-- generated: settings -->\n<!-- generated: settings -->\n<!-- end -->\n", "has no"),
    ],
)
def test_a_faulty_marker_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        filled(text)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def leads_somewhere(file, anchor):
        target = page.parent / file if file else page
        if not anchor or not target.exists():
            return target.exists()
        headings = re.findall(r"^#+ (.*)$", read(target), re.MULTILINE)
        return anchor in (re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings)

    links = re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", read(page))
    assert [link for link in links if not leads_somewhere(*link)] == []
