"""From a document to validated settings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from ...schemas.calendar import Calendar
from ...schemas.case import SCENARIO_SECTIONS
from ...schemas.problems import Problem, suggest
from ...schemas.section import Section
from ...schemas.settings import SECTION_OF, SECTIONS, Settings
from .document import Document
from .values import BadValue, explain, may_be_unlimited, read_setting

_TOP_LEVEL = ("name", *SECTIONS, *SCENARIO_SECTIONS, "files", "columns", "sources", "derive")


@dataclass
class Reading:
    """Defaults stand in for faulty settings, so that the rest of the case can be checked."""

    settings: Settings | None = None  # None without a valid calendar
    problems: list[Problem] = field(default_factory=list)

    @property
    def doubtful(self) -> set[str]:
        """The settings that are faulty, or were probably meant by a misspelt name."""
        written = ((problem.column or "").rpartition(".")[2] for problem in self.problems)
        meant = [*SECTION_OF, *SECTIONS]
        near = {name for text in written for name in get_close_matches(text, meant, n=1)}
        return {name for name, section in SECTION_OF.items() if near & {name, section}}


def read_settings(document: Document, as_of: date) -> Reading:
    reading = Reading(problems=list(_unknown_sections(document)))
    sections = {name: _read_section(document, name, as_of, reading.problems) for name in SECTIONS}
    if sections["calendar"] is not None:
        try:
            reading.settings = Settings.model_validate({k: v for k, v in sections.items() if v})
        except ValidationError as error:
            reading.problems += [Problem(document.file, f"{e['msg']}.") for e in error.errors()]
    return reading


def rolls_forward(document: Document) -> bool:
    calendar = document.values.get("calendar")
    return isinstance(calendar, dict) and str(calendar.get("start")).strip().lower() == "current"


def _unknown_sections(document: Document) -> Iterator[Problem]:
    for name, value in document.values.items():
        if name not in _TOP_LEVEL:
            known = _TOP_LEVEL if isinstance(value, dict) else (*SECTION_OF, "name")
            cure = _where_it_belongs(name) or suggest(name, known)
            cure = cure or f"The sections are {', '.join(_TOP_LEVEL[1:])}."
            yield document.problem(name, "This is not a section or a setting here.", cure)
        elif name == "name" and not (type(value) in (str, int) and str(value).strip()):
            yield document.problem(name, "A name is text.", 'Write it like name = "tires".', value)


def _where_it_belongs(name: str) -> str:
    if name == "name":
        return "Move it to the top of the file."
    return f"Move it under [{SECTION_OF[name]}]." if name in SECTION_OF else ""


def _read_section(
    document: Document, section: str, as_of: date, problems: list[Problem]
) -> Section | None:
    written, model = document.values.get(section, {}), SECTIONS[section]
    if not isinstance(written, dict):
        cure = f"Put [{section}] on a line of its own."
        problems.append(document.problem(section, "This must be a table.", cure))
        return None
    values: dict[str, Any] = {}
    faults: dict[str, tuple[str, str]] = {}
    rolls = section == "calendar" and rolls_forward(document)
    for name, value in written.items():
        if name not in model.model_fields:
            cure = _where_it_belongs(name) or suggest(name, SECTION_OF)
            cure = cure or f"Its settings are {', '.join(model.model_fields)}."
            faults[name] = (f"[{section}] has no such setting.", cure)
            continue
        try:
            read = as_of if rolls and name == "start" else read_setting(name, value)
            values[name] = None if read == math.inf and may_be_unlimited(name) else read
        except BadValue as error:
            faults[name] = (error.message, error.cure)
    if section == "calendar" and not rolls and "start" in values and values["start"].day != 1:
        cure = f"Write {values['start'].replace(day=1)}."
        faults["start"] = ("A calendar starts on the first day of a month.", cure)
    try:
        model.model_validate(values)
    except ValidationError as error:
        for found in error.errors():
            name = str(found["loc"][0]) if found["loc"] else ""
            faults.setdefault(name, explain(name, found) if name else (f"{found['msg']}.", ""))
    for name, (message, cure) in faults.items():
        place = f"{section}.{name}".rstrip(".")
        problems.append(document.problem(place, message, cure, written.get(name)))
    try:
        result = model.model_validate({k: v for k, v in values.items() if k not in faults})
    except ValidationError:
        return None
    return _at_period_start(result) if rolls and isinstance(result, Calendar) else result


def _at_period_start(calendar: Calendar) -> Calendar:
    month = calendar.start.month - (calendar.start.month - 1) % calendar.months
    return calendar.model_copy(update={"start": date(calendar.start.year, month, 1)})
