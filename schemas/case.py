"""A case at each step: as files, as a draft, and validated."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from .problems import Problem
from .scenarios import ScenarioSet
from .settings import Settings

# The tables of `case.toml` that `--grid FILE` replaces.
SCENARIO_SECTIONS = ("grid", "sweep", "scenarios", "sample")


@dataclass(frozen=True)
class RawFile:
    name: str  # relative to the case's folder
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class CaseFiles:
    """A case as it arrived. Later steps read these bytes, never the disk again."""

    path: Path  # the folder or the workbook
    files: tuple[RawFile, ...]
    grid: RawFile | None = None

    @property
    def folder(self) -> Path:
        return self.path if self.path.is_dir() else self.path.parent


@dataclass
class Draft:
    """A case whose cells are typed, before the checks that span tables.

    A table is in `tables` if its file could be read. It has every column of its definition, and
    `_row`, the row in its file (null for a derived row). `document` is all of `case.toml`, with
    the scenario tables of a grid file in place of its own.
    """

    name: str
    folder: Path
    document: dict[str, Any]
    settings: Settings | None  # None if they are invalid
    tables: dict[str, pl.DataFrame]
    file_of: dict[str, str]  # by table name, and for "settings" and "scenarios"
    problems: list[Problem] = field(default_factory=list)


@dataclass(frozen=True)
class Case:
    """A valid case. `tables` has every input table, with every column and defaults filled in."""

    name: str
    settings: Settings
    tables: dict[str, pl.DataFrame]
    scenario_tables: dict[str, Any] = field(default_factory=dict)  # as TOML gives them
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def scenarios(self) -> ScenarioSet:
        return ScenarioSet(self.scenario_tables)
