"""The settings as they are written: `case.toml`, a grid file, or a workbook's settings sheet."""

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ...schemas.case import RawFile
from ...schemas.problems import BadInput, Problem
from ...schemas.settings import SECTION_OF, SECTIONS
from ..cells import simple_name
from ..grid import Grid
from ..refusal import refuse
from ..text import decode
from .findings import shown

# What a line that TOML refuses most likely needs; the first match counts.
_CURES = {
    "[\u201c\u201d\u2018\u2019]": 'Use straight quotes (").',
    "[\xa0\u200b\t]=|=[\xa0\u200b]|^[\xa0\u200b]": "Type the line again: it has an unusual space.",
    r"=[^\"#]*\d ?%": "Write 30% as 0.30.",
    r"= *[-$]*\d[\d.]*[, ]\d": "Write numbers with a decimal point and no separators: 1200.5.",
    r"= *-?\.\d": "Put a zero before the point: 0.5.",
    r"(?i)= *(true|false|yes|no)\b": "Write true or false, in small letters.",
    r'"[^"]*\\': "Write paths with forward slashes, or in single quotes.",
    r"^ *\w+\[.*\] *=": 'Put a name with brackets in quotes: "capacity[wheel]".',
    r"= *\d+[-/.]\d+[-/.]\d+": "Write a date as 2027-01-31.",
    r"= *[^\s\"'\[{]*[^\W\d]": 'Put text in quotes: period = "quarter".',
}
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_PLAIN_CURE = "Write one setting a line, as name = value, under its [section]."


@dataclass
class Document:
    file: str
    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, int] = field(default_factory=dict)  # by place, such as `finance.marr`
    warnings: list[Problem] = field(default_factory=list)

    def problem(self, place: str, message: str, cure: str, value: Any = None) -> Problem:
        return Problem(self.file, message, cure, self.rows.get(place), place, shown(value))


def read_toml(file: RawFile) -> Document:
    text, warnings = decode(file)
    lines = re.split(r"\r\n|\r|\n", text)
    try:
        values = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        reason = str(error).partition(" (at ")[0]
        found = re.search(r"at line (\d+)", str(error))
        row = int(found[1]) if found else len(lines)
        line = lines[row - 1]
        cure = next((cure for sign, cure in _CURES.items() if re.search(sign, line)), _PLAIN_CURE)
        if re.search("twice|overwrite", reason):
            cure = "Give each setting and each [section] once."
        refuse(file.name, f"This is not valid TOML ({reason}): `{shown(line)}`.", cure, row)
    return Document(file.name, values, _rows_of(lines), warnings)


def toml_value(text: str) -> Any:
    """What the text means in TOML, or else the text itself."""
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    return value


def typed_value(text: str) -> Any:
    """As `toml_value`, but `1.200` stays text: nobody writes 1.2 so, and it may mean 1200."""
    return text if re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", text) else toml_value(text)


def inline_toml(value: Any) -> str:
    """A value on one line, with the keys of its tables in their own order."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(toml_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline_toml, value))}]"
    if isinstance(value, date | float):
        return str(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_pairs(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if _BARE_KEY.fullmatch(key) else inline_toml(key)} = {inline_toml(value)}"
        for key, value in table.items()
    ]


def read_settings_sheet(grid: Grid) -> Document:
    """Rows of setting and value, with a section where the setting's name does not tell it."""
    document, problems = Document(grid.name), []
    for row, cells in _entries(grid):
        name, text = cells["setting"], cells["value"]
        if name is None or text is None:
            continue
        path = _path(cells.get("section"), name)
        place, table = ".".join(path), document.values
        for step in path[:-1]:
            table = table.setdefault(step, {}) if isinstance(table, dict) else table
        if not isinstance(table, dict) or path[-1] in table:
            problems.append(Problem(grid.name, "This is given twice.", "Keep one.", row, place))
            continue
        table[path[-1]] = text if place == "name" else typed_value(text)
        document.rows[place] = row
    if problems:
        raise BadInput(problems)
    return document


def _entries(grid: Grid) -> list[tuple[int, dict[str, Any]]]:
    rows = list(zip(grid.rows, grid.cells.iter_rows(), strict=True))
    for place, (_, cells) in enumerate(rows):
        headers = [simple_name(cell or "") for cell in cells]
        if {"setting", "value"} <= set(headers):
            return [(n, dict(zip(headers, row, strict=True))) for n, row in rows[place + 1 :]]
    cure = "Head its columns section, setting and value."
    raise BadInput([Problem(grid.name, "The sheet has no header.", cure)])


def _path(section: str | None, name: str) -> list[str]:
    if section is None and "." in name:
        section, name = name.split(".", 1)
        if section in ("scenarios", "columns", "files") and "." in name:
            inner, name = name.split(".", 1)
            section = f"{section}.{inner}"
    steps = section.strip("[]").split(".", 1) if section else []
    steps[:1] = [step.lower() for step in steps[:1]]
    known = {simple_name(setting): setting for setting in (*SECTION_OF, "name")}
    if not steps or steps[0] in SECTIONS:
        name = known.get(simple_name(name), name)
    if not steps and name in SECTION_OF:
        steps = [SECTION_OF[name]]
    return [*steps, name.strip('"')]


def _rows_of(lines: list[str]) -> dict[str, int]:
    rows, prefix = {}, ""
    for row, line in enumerate(lines, 1):
        if header := re.match(r"\s*\[+\s*([\w.-]+)\s*\]+\s*(#|$)", line):
            rows[header[1]], prefix = row, f"{header[1]}."
        elif key := re.match(r'\s*"?([^"=#]+?)"?\s*=', line):
            rows[prefix + key[1]] = row
    return rows
