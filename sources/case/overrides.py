"""`--set NAME=VALUE`, checked as a scenario is."""

from typing import Any

import polars as pl

from ...schemas.case import Case
from ...schemas.problems import BadInput, Problem
from ...schemas.scenarios import Overrides
from ...schemas.settings import SECTION_OF
from .document import typed_value
from .facts import Facts
from .findings import has_error
from .scenario_checks import Point, ScenarioChecker
from .values import BadValue, read_number, read_setting, types_of

_SOURCE = "--set"


def parse_overrides(texts: list[str], case: Case) -> Overrides:
    """Raises `BadInput` with every problem. An unlimited value is `inf`."""
    overrides: Overrides = {}
    problems = []
    for text in texts:
        # An id in brackets may itself hold an equals sign.
        name, _, value = (part.strip().strip("\"'") for part in text.rpartition("="))
        try:
            if not name or not value:
                raise BadValue("This is not NAME=VALUE.", "Write it like tax_rate=0.4.")
            if name in overrides:
                raise BadValue("This is set twice.", "Keep one.")
            read = _read(name, value)
            is_whole = isinstance(read, float) and read.is_integer() and abs(read) < 2**53
            overrides[name] = int(read) if is_whole else read
        except BadValue as error:
            problems.append(Problem(_SOURCE, error.message, error.cure, column=text))
    problems += check_overrides(overrides, case)
    if has_error(problems):
        raise BadInput(problems)
    return overrides


def _read(name: str, text: str) -> Any:
    """A number is read as in `case.toml`, so the point of 1.125 is a decimal point."""
    plain = typed_value(text)
    if type(plain) not in (int, float):
        return read_setting(name, text) if name in SECTION_OF else read_number(text)
    is_number = name not in SECTION_OF or types_of(name) & {int, float}
    value = plain if is_number else text
    return read_setting(name, value) if name in SECTION_OF else value


def check_overrides(overrides: Overrides, case: Case) -> list[Problem]:
    """One scenario's problems. After `parse_overrides`, only warnings are left to show."""
    unnumbered = pl.lit(None, pl.Int64)
    tables = {name: frame.with_columns(_row=unnumbered) for name, frame in case.tables.items()}
    facts = Facts(case.settings, tables, {}, case.settings.calendar.horizon)
    return ScenarioChecker(facts, _SOURCE, [], [Point("", overrides)]).problems
