"""`[files]` and `[columns]`: what a user tells us of the way each table is written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import Problem, suggest
from ..cells import DecimalMark
from .document import Document

_CHOICES = {"decimal": (".", ","), "date_order": ("day_first", "month_first")}
_OPTIONS = (*_CHOICES, "encoding")


@dataclass(frozen=True)
class Form:
    decimal: DecimalMark | None = None
    date_order: str | None = None
    encoding: str | None = None
    headers: dict[str, str] = field(default_factory=dict)  # the user's header, by our column


def read_forms(document: Document, problems: list[Problem]) -> dict[str, Form]:
    """Each table's form. `[files.bom]` takes precedence over `[files]`."""
    files = _table(document, "files", document.values, problems)
    columns = _table(document, "columns", document.values, problems)
    for name in columns.keys() - INPUT_TABLES.keys():
        cure = suggest(name, INPUT_TABLES) or "Name a table, as in [columns.items]."
        problems.append(document.problem(f"columns.{name}", "There is no such table.", cure))
    shared = _shared_options(document, files, problems)
    forms = {}
    for name in INPUT_TABLES:
        own = _table(document, f"files.{name}", files, problems)
        options = shared | dict(_options(document, f"files.{name}", own, problems))
        mapping = _table(document, f"columns.{name}", columns, problems)
        forms[name] = Form(**options, headers=dict(_headers(document, name, mapping, problems)))
    return forms


def general_form(values: dict[str, Any]) -> Form:
    """What `[files]` says of every file. `read_forms` reports its faults."""
    document = Document("", values)
    return Form(**_shared_options(document, _table(document, "files", values, []), []))


def _shared_options(
    document: Document, files: dict[str, Any], problems: list[Problem]
) -> dict[str, Any]:
    general = {name: value for name, value in files.items() if name not in INPUT_TABLES}
    return dict(_options(document, "files", general, problems))


def _table(
    document: Document, place: str, parent: dict[str, Any], problems: list[Problem]
) -> dict[str, Any]:
    table = parent.get(place.rpartition(".")[2], {})
    if isinstance(table, dict):
        return table
    cure = f"Put [{place}] on a line of its own."
    problems.append(document.problem(place, "This must be a table.", cure))
    return {}


def _options(
    document: Document, place: str, written: dict[str, Any], problems: list[Problem]
) -> Iterator[tuple[str, Any]]:
    for name, value in written.items():
        if name not in _OPTIONS:
            cure = suggest(name, (*_OPTIONS, *INPUT_TABLES)) or f"Use {', '.join(_OPTIONS)}."
            fault = ("There is no such setting.", cure)
        elif name in _CHOICES and value not in _CHOICES[name]:
            fault = (
                "This is not one of the choices.",
                'Write "{}" or "{}".'.format(*_CHOICES[name]),
            )
        elif name == "encoding" and not _is_encoding(value):
            fault = ("This is not an encoding.", 'Write it like "cp1250" or "shift_jis".')
        else:
            yield name, value
            continue
        problems.append(document.problem(f"{place}.{name}", *fault, value))


def _is_encoding(name: Any) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _headers(
    document: Document, table: str, mapping: dict[str, Any], problems: list[Problem]
) -> Iterator[tuple[str, str]]:
    ours = [*INPUT_TABLES[table].by_name, *(["level"] if table == "bom" else [])]
    taken = set()
    for column, header in mapping.items():
        if column not in ours or not isinstance(header, str):
            cure = suggest(column, ours) if column not in ours else ""
            if header in ours or not cure:
                cure = f'Put our name first and yours in quotes: {ours[0]} = "Part No".'
            fault = (f"This does not give a header to a column of {table}.", cure)
        elif header in taken:
            fault = ("Two columns have this header.", "Give each its own.")
        else:
            taken.add(header)
            yield column, header
            continue
        problems.append(document.problem(f"columns.{table}.{column}", *fault, header))
