"""`[sources]` and `[derive]` as a case wrote them, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...schemas.case import Draft
from ...schemas.derive import RULES, Rule, Sources
from ...schemas.problems import Problem, suggest
from ...schemas.scenarios import spell
from ...schemas.section import Section

_Section = TypeVar("_Section", bound=Section)


@dataclass(frozen=True)
class Declared:
    name: str  # such as `derive.wage 2`
    parameter: str
    rule: Rule


def read_sources(draft: Draft, problems: list[Problem]) -> Sources:
    """What is valid of `[sources]`, so that one slip does not hide every series."""
    written, file = draft.document.get("sources", {}), draft.file_of["settings"]
    if not isinstance(written, Mapping):
        cure = "Put [sources] on a line of its own."
        problems.append(Problem(file, "This must be a table.", cure, column="sources"))
        written = {}
    valid = {
        key: value
        for key, value in written.items()
        if _checked(Sources, {key: value}, file, "sources.", problems)
    }
    return Sources.model_validate(valid)


def read_rules(draft: Draft, problems: list[Problem]) -> list[Declared]:
    written, file = draft.document.get("derive", {}), draft.file_of["settings"]
    if not isinstance(written, Mapping):
        cure = "Write each rule under a line like [[derive.demand]]."
        problems.append(Problem(file, "This must be a table.", cure, column="derive"))
        return []
    rules = []
    for parameter, tables in written.items():
        place = f"derive.{parameter}"
        if parameter not in RULES:
            cure = suggest(parameter, RULES) or f"Choose from {', '.join(RULES)}."
            problems.append(Problem(file, "This cannot be derived.", cure, column=place))
            continue
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            name = f"{place} {number}"
            if not isinstance(table, Mapping):
                cure = f"Write its keys under [[{place}]]."
                problems.append(Problem(file, "This must be a table.", cure, column=name))
            elif rule := _checked(RULES[parameter], table, file, f"{name}, ", problems):
                rules.append(Declared(name, parameter, rule))
    return rules


def firm_files(draft: Draft) -> list[str]:
    """The histories and macro forecasts that the rules name."""
    rules = (declared.rule for declared in read_rules(draft, []))
    names = (getattr(rule, key, None) for rule in rules for key in ("history", "final_demand"))
    return list(dict.fromkeys(name.replace("\\", "/") for name in names if name))


def _checked(
    model: type[_Section], table: Mapping[str, Any], file: str, prefix: str, problems: list[Problem]
) -> _Section | None:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problems += [_problem(model, fault, file, prefix) for fault in error.errors()]
        return None


def _problem(model: type[Section], fault: ErrorDetails, file: str, prefix: str) -> Problem:
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "This must")
    message = f"{message[0].upper()}{message[1:]}."
    if not fault["loc"]:
        return Problem(file, message, column=prefix.rstrip(", "))
    key, known = str(fault["loc"][0]), model.model_fields
    if fault["type"] == "extra_forbidden":
        cure = suggest(key, known) or f"The keys are {', '.join(known)}."
        return Problem(file, "This key is not known.", cure, column=prefix + key)
    meaning = known[key].description or ""
    if fault["type"] == "missing":
        return Problem(file, "This is missing.", meaning, column=prefix + key)
    return Problem(file, message, meaning, column=prefix + key, value=spell(fault["input"]))
