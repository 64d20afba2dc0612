"""From a case's bytes to typed tables and settings, noting every problem on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

import polars as pl

from ...schemas.calendar import Calendar
from ...schemas.case import SCENARIO_SECTIONS, CaseFiles, Draft, RawFile
from ...schemas.inputs import INPUT_TABLES, REQUIRED_TABLES
from ...schemas.problems import Problem, suggest
from ...schemas.table import Table
from ..cells import simple_name
from ..grid import read_grid
from ..refusal import refuse
from ..workbook import sheet_names
from .columns import CellReader
from .document import Document, read_settings_sheet, read_toml
from .files import SETTINGS_FILES, table_in, table_named, table_resembling
from .findings import collecting
from .forms import Form, read_forms
from .headers import header_scores, known_headers, name_columns
from .ids import match_numeric_ids
from .indented import as_indented, merge_repeats
from .settings import read_settings, rolls_forward


@dataclass(frozen=True)
class _Place:
    """Where a table or the settings are written."""

    file: RawFile
    sheet: str | None = None

    def __str__(self) -> str:
        return self.file.name if self.sheet is None else f"{self.file.name}, sheet {self.sheet}"


def draft_case(files: CaseFiles, as_of: date | None = None) -> Draft:
    """Never raises for bad input: see the draft's `problems`."""
    problems: list[Problem] = []
    places, strays = _locate(files, problems)
    document, settings, calendar = Document("case.toml"), None, None
    with collecting(problems):
        document = _read_document(places.pop("settings", None))
        problems += document.warnings
        reading = read_settings(document, as_of or date.today())
        problems += reading.problems
        settings = None if reading.problems else reading.settings
        calendar = reading.settings.calendar if reading.settings else None
    problems += _stray_warnings(strays, document)

    path = files.path.resolve()
    unnamed = path.name if path.is_dir() else path.stem
    name = str(document.values.get("name", unnamed)).strip()
    file_of = {"settings": document.file, "scenarios": document.file}
    draft = Draft(name, files.folder, dict(document.values), settings, {}, file_of, problems)
    if calendar and rolls_forward(document):
        # Later steps read the document without knowing the date.
        draft.document["calendar"] = document.values["calendar"] | {"start": calendar.start}
    if files.grid:
        _use_grid_file(draft, files.grid)
    forms, rolls = read_forms(document, problems), rolls_forward(document)
    for table in (table for table in INPUT_TABLES.values() if table.name in places):
        place, form = places[table.name], forms[table.name]
        file_of[table.name] = str(place)
        with collecting(problems):
            draft.tables[table.name] = _read_table(place, table, form, calendar, rolls, problems)
    match_numeric_ids(draft)
    return draft


def _locate(files: CaseFiles, problems: list[Problem]) -> tuple[dict[str, _Place], list[_Place]]:
    found: list[tuple[str | None, _Place]] = []
    for file in files.files:
        if file.name.lower() in SETTINGS_FILES:
            found.append(("settings", _Place(file)))
        elif file.name.lower() == "case.xlsx" or not files.path.is_dir():
            with collecting(problems):
                for sheet in sheet_names(file):
                    is_settings = simple_name(sheet) == "settings"
                    found.append(
                        ("settings" if is_settings else table_named(sheet), _Place(file, sheet))
                    )
        else:
            found.append((table_in(file.name), _Place(file)))
    places: dict[str, _Place] = {}
    for name, place in found:
        if name and places.setdefault(name, place) is not place:
            message = f"Both this and {places[name]} give the {name}."
            problems.append(Problem(str(place), message, "Keep one of them."))
    return places, [place for name, place in found if name is None]


def _stray_warnings(strays: list[_Place], document: Document) -> Iterator[Problem]:
    for place in strays:
        name = place.sheet or place.file.name
        meant = table_resembling(place.sheet or PurePath(name).stem)
        # [sources] and [derive] name files of their own.
        if meant and name not in str(document.values):
            cure = f"name it {meant}" if place.sheet else f"save it as {meant}.csv or {meant}.xlsx"
            cure = f"If it is the table {meant}, {cure}."
            yield Problem(str(place), "This is not read.", cure, is_warning=True)


def _read_document(place: _Place | None) -> Document:
    if place is None:
        cure = "Add case.toml, or a sheet named settings; `capwright init DIR` writes an example."
        refuse("case.toml", "The case has no settings.", cure)
    if place.sheet is None:
        return read_toml(place.file)
    return read_settings_sheet(read_grid(place.file, place.sheet))


def _use_grid_file(draft: Draft, file: RawFile) -> None:
    draft.file_of["scenarios"] = file.name
    for section in SCENARIO_SECTIONS:
        draft.document.pop(section, None)
    with collecting(draft.problems):
        grid = read_toml(file)
        draft.problems += grid.warnings
        sections = ", ".join(f"[{section}]" for section in SCENARIO_SECTIONS)
        for name, value in grid.values.items():
            if name in SCENARIO_SECTIONS:
                draft.document[name] = value
            else:
                cure = suggest(name, SCENARIO_SECTIONS) or f"Put overrides under one of {sections}."
                draft.problems.append(grid.problem(name, "A grid file holds only scenarios.", cure))


def _read_table(
    place: _Place,
    table: Table,
    form: Form,
    calendar: Calendar | None,
    rolls: bool,
    problems: list[Problem],
) -> pl.DataFrame:
    sheet = place.sheet or _own_sheet(place, table, form, problems)
    grid = read_grid(place.file, sheet, form.encoding, known_headers(table, form))
    problems += grid.warnings
    if grid.cells.is_empty() and table.name not in REQUIRED_TABLES:
        problems.append(Problem(str(place), "This is empty.", is_warning=True))
        return table.frame([]).with_columns(grid.rows)
    text = name_columns(replace(grid, name=str(place)), table, form, problems)
    indented = as_indented(text) if table.name == "bom" else None
    rows = CellReader(table, indented or text, form, calendar, rolls, problems).read()
    return merge_repeats(rows, indented, problems) if indented else rows


def _own_sheet(place: _Place, table: Table, form: Form, problems: list[Problem]) -> str | None:
    """In a table's own workbook: the sheet named after it, else the one that has its headers."""
    if not place.file.name.lower().endswith(".xlsx"):
        return None
    sheets = sheet_names(place.file)
    named = next((sheet for sheet in sheets if table_named(sheet) == table.name), None)
    if named or len(sheets) == 1:
        return named
    known = known_headers(table, form)
    scores = {sheet: header_scores(read_grid(place.file, sheet), known) for sheet in sheets}
    fitting = [sheet for sheet in sheets if any(found for found, _ in scores[sheet])]
    best = max(fitting, key=lambda sheet: max(scores[sheet]), default=None)
    if len(fitting) > 1:
        message = f'Several sheets have its columns, and only "{best}" is read.'
        cure = f"Name the right one {table.name}."
        problems.append(Problem(str(place), message, cure, is_warning=True))
    return best
