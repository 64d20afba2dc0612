"""Fills the parts of docs/*.md that the code defines. Run it as `make docs`.

Such a part lies between the lines `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from capwright.model.formulation import SUBJECTS
from capwright.model.formulation.parts import Constraint, Variable
from capwright.schemas.inputs import INPUT_TABLES, REQUIRED_TABLES
from capwright.schemas.scenarios import spell
from capwright.schemas.settings import SECTIONS
from capwright.schemas.table import Column, Table
from capwright.warehouse.catalog import CATALOG, SCHEMA_DOCS

DOCS = Path(__file__).parent

_OPENING = re.compile(r"^<!-- generated: (.*) -->$", re.MULTILINE)
_PART = re.compile(r"^(<!-- generated: (\S+) -->\n).*?^(<!-- end -->)$", re.MULTILINE | re.DOTALL)
_KINDS = {"whole": "whole number", "flag": "true or false"}
_ENDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_IN_DUALS = {"always": "yes", "binding": "if it binds", "never": "no"}


def filled(text: str) -> str:
    """Raises `ValueError` for a marker that is unknown or not closed."""
    names = _OPENING.findall(text)
    if unknown := [name for name in names if name not in PARTS]:
        raise ValueError(f"There is no part {unknown[0]}. The parts are {', '.join(PARTS)}.")
    if [part[2] for part in _PART.finditer(text)] != names:
        raise ValueError("A generated part has no <!-- end --> line of its own.")
    return _PART.sub(lambda part: part[1] + "\n\n".join(PARTS[part[2]]()) + "\n" + part[3], text)


def input_tables() -> Iterator[str]:
    for name, table in INPUT_TABLES.items():
        yield f"### `{name}`"
        yield f"{table.doc} {_key(table)}" + " Every case has this table." * (
            name in REQUIRED_TABLES
        )
        yield _grid(
            ("Column", "Holds", "If blank", "Meaning"),
            ((f"`{c.name}`", _holds(c), _if_blank(c), c.doc) for c in table.columns),
        )


def settings() -> Iterator[str]:
    for name, section in SECTIONS.items():
        yield f"### `[{name}]`"
        yield _grid(
            ("Setting", "Default", "Allowed", "Meaning"),
            (
                (f"`{setting}`", _default(field), _allowed(field), field.description or "")
                for setting, field in section.model_fields.items()
            ),
        )


def formulation() -> Iterator[str]:
    for module in SUBJECTS:
        title, _, text = (inspect.getdoc(module) or "").partition("\n\n")
        yield from (f"### {title}", text)
        # A module also holds what it imports from the others.
        declared = re.findall(
            r"^(\w+) = (?:Variable|Constraint)\(", inspect.getsource(module), re.MULTILINE
        )
        families = [getattr(module, name) for name in declared]
        if variables := [each for each in families if isinstance(each, Variable)]:
            yield _grid(
                ("Variable", "Meaning", "In `variable_ranges`"),
                ((f"`{v.name}`", v.meaning, "yes" if v.is_decision else "no") for v in variables),
            )
        if constraints := [each for each in families if isinstance(each, Constraint)]:
            yield _grid(
                ("Constraint", "Formula", "Note", "In `duals`"),
                (
                    (f"`{c.name}`", f"`{c.formula}`", c.meaning, _IN_DUALS[c.stored])
                    for c in constraints
                ),
            )


def data_dictionary() -> Iterator[str]:
    """Results first. A case's own tables are described in the case format."""
    for schema in dict.fromkeys(("results", *CATALOG)):
        yield from (f"### Schema `{schema}`", SCHEMA_DOCS[schema])
        tables = dict(CATALOG[schema])
        if schema == "inputs":
            listed = ", ".join(f"`{name}`" for name in INPUT_TABLES)
            yield (
                f"The tables {listed} have the columns of the [case format](case-format.md), with "
                "defaults filled in, between `run_id` and `row_order` (the row's place, from 0)."
            )
            tables = {name: table for name, table in tables.items() if name not in INPUT_TABLES}
        for name, table in tables.items():
            yield from (f"#### `{schema}.{name}`", f"{table.doc} {_key(table)}".strip())
            yield _grid(
                ("Column", "Type", "Meaning"),
                ((f"`{c.name}`", c.sql_type, c.doc) for c in table.columns),
            )


PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "input-tables": input_tables,
    "settings": settings,
    "formulation": formulation,
    "data-dictionary": data_dictionary,
}


def _grid(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (headers, *rows)]
    head, *body = (f"| {line} |" for line in lines)
    return "\n".join([head, "|---" * len(headers) + "|", *body])


def _key(table: Table) -> str:
    return f"Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""


def _holds(column: Column) -> str:
    if column.choices:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    kind = "an item's id" if column.names_item else _KINDS.get(column.kind, column.kind)
    return ", ".join(filter(None, (kind, column.allowed)))


def _if_blank(column: Column) -> str:
    if column.required:
        return "required"
    if column.unlimited:
        return "unlimited"
    return "" if column.default is None else spell(column.default)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None:
        return "not set"
    return f'`"{default}"`' if isinstance(default, str) else f"`{spell(default)}`"


def _allowed(field: FieldInfo) -> str:
    return " and ".join(_rules(field.annotation, field.metadata)).replace(": and ", ": ")


def _rules(annotation: object, constraints: Iterable[object] = ()) -> Iterator[str]:
    """What a type and its constraints permit, through unions, lists and `Annotated`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield ", ".join(f'`"{choice}"`' for choice in arguments)
    elif annotation is bool:
        yield _KINDS["flag"]
    elif isinstance(annotation, FieldInfo):
        constraints = annotation.metadata
    else:
        inner = [rule for argument in arguments for rule in _rules(argument)]
        yield from ["a list:" if inner else "a list", *inner] if origin is tuple else inner
    for constraint in constraints:
        for end, words in _ENDS.items():
            if hasattr(constraint, end):
                yield f"{words} {getattr(constraint, end):g}"


def main() -> None:
    for page in sorted(DOCS.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        try:
            current = filled(text)
        except ValueError as error:
            sys.exit(f"{page}: {error}")
        if current != text:
            page.write_text(current, encoding="utf-8", newline="\n")
            print(f"Updated docs/{page.name}")


if __name__ == "__main__":
    main()
