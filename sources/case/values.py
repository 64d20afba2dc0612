"""One setting's value: how people write it, and why it is refused."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any, Literal, get_args, get_origin

import polars as pl
from pydantic.fields import FieldInfo

from ...schemas.problems import suggest
from ...schemas.settings import SECTION_OF, SECTIONS
from ..cells import (
    decimal_mark,
    is_ambiguous,
    is_unlimited,
    parse_flags,
    parse_numbers,
    parse_span,
    simple_name,
)
from ..dates import from_excel_serial
from .document import toml_value

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


class BadValue(ValueError):
    def __init__(self, message: str, cure: str) -> None:
        super().__init__(message, cure)
        self.message, self.cure = message, cure


def field_of(name: str) -> FieldInfo:
    return SECTIONS[SECTION_OF[name]].model_fields[name]


@cache
def types_of(name: str) -> frozenset[Any]:
    """Every type in a setting's annotation, such as tuple and float."""
    return frozenset(get_origin(part) or part for part in _parts(field_of(name).annotation))


def choices_of(name: str) -> list[str]:
    literals = (part for part in _parts(field_of(name).annotation) if get_origin(part) is Literal)
    return [str(choice) for literal in literals for choice in get_args(literal)]


def may_be_unlimited(name: str) -> bool:
    return field_of(name).default is None and "unlimited" in (field_of(name).description or "")


def read_setting(name: str, value: Any) -> Any:
    """`"30%"`, `"yes"` or `"unlimited"` as the setting's own type. Unlimited is `inf`."""
    types = types_of(name)
    if tuple not in types and list not in types:
        return _read_one(name, value)
    if isinstance(value, str):
        value = toml_value(value)
    if isinstance(value, str):
        if float in types and ";" not in value and re.search(r"\d,\d", value):
            raise BadValue("The commas could be decimal commas.", "Write it like [0.5, 0.25].")
        value = [part.strip() for part in value.strip("[]").split(";" if ";" in value else ",")]
    return [_read_one(name, part) for part in (value if isinstance(value, list) else [value])]


def read_number(text: str) -> float:
    cell = pl.Series([text.strip()])
    if is_unlimited(cell).item():
        return math.inf
    if is_ambiguous(cell).item():
        raise BadValue(*ambiguity(text))
    number: float | None = parse_numbers(cell, decimal_mark([cell]) or ".").item()
    if number is None:
        raise BadValue("This is not a number.", "Write it like 1200.5.")
    return number


def ambiguity(text: str) -> tuple[str, str]:
    large, small = re.sub("[.,]", "", text), text.replace(",", ".").rstrip("0").rstrip(".")
    return f"This could be {large} or {small}.", "Write it without a thousands separator."


def explain(name: str, error: Mapping[str, Any]) -> tuple[str, str]:
    """A message and a cure for one of pydantic's errors."""
    value, kind, context = error["input"], error["type"], error.get("ctx", {})
    if kind == "missing":
        return "This setting is missing.", f"Add it: {field_of(name).description}"
    if kind == "literal_error":
        cure = suggest(str(value), choices_of(name)) or f"Write {context['expected']}."
        return "This is not one of the choices.", cure
    for key, words in _BOUNDS.items():
        if key in context:
            cure = percent_cure(value, context[key]) or "Give a value in that range."
            return f"This must be {words} {context[key]:,g}.", cure
    if kind == "finite_number":
        return "This must be a finite number.", "Write it like 1200.5."
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "This must")
    return f"{message[0].upper()}{message[1:]}.", f"It means: {field_of(name).description}"


def percent_cure(value: Any, most: float | None) -> str:
    """For 30 written where 30% was meant."""
    if most is not None and most <= 10 and isinstance(value, int | float) and 0 < most < value:
        return f"For {value:g}%, write {value / 100:g}." if value <= 100 * most else ""
    return ""


def _read_one(name: str, value: Any) -> Any:
    types = types_of(name)
    if date in types:
        return _read_date(value)
    if str in types and type(value) in (int, float):
        return str(value)
    if not isinstance(value, str) or str in types:
        return value
    choices = {simple_name(choice): choice for choice in choices_of(name)}
    if simple_name(value) in choices:
        return choices[simple_name(value)]
    if bool in types:
        if (flag := parse_flags(pl.Series([value.strip()])).item()) is None:
            raise BadValue("This is neither true nor false.", "Write true or false.")
        return flag
    return read_number(value) if types & {int, float} else value


def _read_date(value: Any) -> date:
    if span := parse_span(str(value)) or (type(value) is int and from_excel_serial(value)):
        return span.first
    either = parse_span(str(value), day_first=True)
    message = "The day and the month could be either way round." if either else "This is no date."
    raise BadValue(message, "Write it like 2027-01-01.")


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        if isinstance(argument, type) or get_origin(argument):
            yield from _parts(argument)
