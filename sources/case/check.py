"""From a draft to a valid case, or to the list of everything that is wrong with it."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any

import polars as pl

from ...schemas.case import SCENARIO_SECTIONS, Case, Draft
from ...schemas.inputs import INPUT_TABLES, REQUIRED_TABLES
from ...schemas.problems import BadInput, Problem
from ...schemas.scenarios import ScenarioSet
from ...schemas.table import Table
from .. import limits
from .cautions import CAUTIONS
from .cross_checks import CROSS_CHECKS
from .decide_checks import check_decide
from .document import Document
from .facts import Facts
from .findings import collecting, has_error
from .scenario_checks import Point, ScenarioChecker
from .setting_checks import settings_fit_the_tables
from .settings import Reading, read_settings
from .table_checks import check_table


def check_case(draft: Draft) -> Case:
    """Raises `BadInput` with every problem, the draft's own included."""
    tables = {name: _filled(table, draft.tables.get(name)) for name, table in INPUT_TABLES.items()}
    reading = Reading(draft.settings)
    if draft.settings is None:
        reading = read_settings(Document("", draft.document), date.today())
    horizon = reading.settings.calendar.horizon if reading.settings else None
    facts = Facts(reading.settings, tables, draft.file_of, horizon, reading.doubtful)
    problems = [*draft.problems, *_missing_tables(draft)]
    if (items := tables["items"].height) > limits.MAX_ITEMS:
        message = f"{items:,} items are more than the limit of {limits.MAX_ITEMS:,}."
        cure = "Group items into families, or leave out those that never limit the plan."
        raise BadInput([*problems, Problem(facts.file("items"), message, cure)])

    facts.faulty = _faulty(draft, problems)
    for name in (name for name in tables if tables[name].height):
        problems += check_table(facts, INPUT_TABLES[name])
    facts.faulty = _faulty(draft, problems)
    for check in (*CROSS_CHECKS, settings_fit_the_tables):
        problems += check(facts)
    scenario_tables = {k: v for k, v in draft.document.items() if k in SCENARIO_SECTIONS}
    with collecting(problems):
        problems += _check_scenarios(facts, scenario_tables)
        problems += check_decide(facts, scenario_tables)
    for caution in CAUTIONS:
        problems += caution(facts)

    problems = _in_reading_order(problems)
    if draft.settings is None or has_error(problems):
        raise BadInput(problems)
    clean = {name: frame.drop("_row") for name, frame in tables.items()}
    return Case(draft.name, draft.settings, clean, scenario_tables, tuple(problems))


def _filled(table: Table, frame: pl.DataFrame | None) -> pl.DataFrame:
    blank = pl.DataFrame(schema={**table.polars_schema, "_row": pl.Int64})
    if frame is None:
        return blank
    whole = pl.concat([blank, frame], how="diagonal_relaxed")
    defaults = (c for c in table.columns if c.default is not None)
    filled = whole.with_columns(pl.col(c.name).fill_null(c.default) for c in defaults)
    return filled.select(blank.columns).cast(blank.schema).rechunk()


def _missing_tables(draft: Draft) -> Iterator[Problem]:
    for name in REQUIRED_TABLES:
        # A rule under [derive] cannot run until the errors before it are mended.
        awaited = name == "demand" and "derive" in draft.document and has_error(draft.problems)
        if name not in draft.tables and name not in draft.file_of and not awaited:
            columns = ", ".join(c.name for c in INPUT_TABLES[name].columns if c.required)
            cure = f"Add this file, or a sheet named {name}, with at least: {columns}."
            yield Problem(f"{name}.csv", f"The case has no {name} table.", cure)


def _faulty(draft: Draft, problems: list[Problem]) -> set[tuple[str, str | None]]:
    expected = {*REQUIRED_TABLES, *draft.file_of}
    faulty: set[tuple[str, str | None]] = {(name, None) for name in expected - draft.tables.keys()}
    errors = {(problem.file, problem.column) for problem in problems if not problem.is_warning}
    for name in INPUT_TABLES:
        faulty |= {
            (name, column) for file, column in errors if file == draft.file_of.get(name, name)
        }
        if name in draft.tables and "period" in draft.tables[name].columns:
            # Dated rows go unread for want of a calendar.
            faulty |= {(name, "period")} if draft.tables[name]["period"].has_nulls() else set()
    return faulty


def _check_scenarios(facts: Facts, scenario_tables: dict[str, Any]) -> list[Problem]:
    """Also extends `facts.horizon` to that of the longest scenario."""
    file = facts.file("scenarios")
    scenarios = ScenarioSet(scenario_tables, file)
    points = (Point(place, overrides) for place, overrides in scenarios.points())
    axes = [list(islice(points, len(axis))) for axis in scenarios.grid.values()]
    checker = ScenarioChecker(facts, file, axes, list(points))
    if facts.horizon is not None:
        facts.horizon = int(max([facts.horizon, *checker.values_of("horizon")]))
    return checker.problems


def _in_reading_order(problems: list[Problem]) -> list[Problem]:
    """Warnings, then errors, which so end up nearest the prompt; each file's together."""
    files = {file: n for n, file in enumerate(dict.fromkeys(problem.file for problem in problems))}
    return sorted(dict.fromkeys(problems), key=lambda p: (not p.is_warning, files[p.file]))
