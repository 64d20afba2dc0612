"""Read and check a case's files."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from ...schemas.case import SCENARIO_SECTIONS, Case, CaseFiles, Draft, RawFile
from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import BadInput
from ...schemas.settings import SECTIONS, Settings


def read_case(path: Path, grid: Path | None = None) -> CaseFiles:
    paths = [path / "case.toml", *(path / f"{name}.csv" for name in INPUT_TABLES)]
    files = tuple(RawFile(p.name, p.read_bytes()) for p in paths if p.exists())
    return CaseFiles(path, files, RawFile(grid.name, grid.read_bytes()) if grid else None)


def draft_case(files: CaseFiles, as_of: date | None = None) -> Draft:
    content = {file.name: file.content for file in files.files}
    document = tomllib.loads(content["case.toml"].decode())
    if files.grid:
        document = {k: v for k, v in document.items() if k not in SCENARIO_SECTIONS}
        document |= tomllib.loads(files.grid.content.decode())
    settings = Settings.model_validate({k: v for k, v in document.items() if k in SECTIONS})
    tables, file_of = {}, {"settings": "case.toml", "scenarios": "case.toml"}
    for name, table in INPUT_TABLES.items():
        if f"{name}.csv" in content:
            frame = pl.read_csv(content[f"{name}.csv"], schema_overrides=table.polars_schema)
            frame = pl.concat([table.frame([]), frame], how="diagonal")
            tables[name] = frame.with_columns(_row=pl.int_range(pl.len()) + 2)
            file_of[name] = f"{name}.csv"
    name = document.get("name", files.path.name)
    return Draft(name, files.folder, document, settings, tables, file_of)


def check_case(draft: Draft) -> Case:
    if draft.settings is None or any(not problem.is_warning for problem in draft.problems):
        raise BadInput(draft.problems)
    tables = {
        name: draft.tables.get(name, table.frame([])).select(
            pl.col(c.name) if c.default is None else pl.col(c.name).fill_null(c.default)
            for c in table.columns
        )
        for name, table in INPUT_TABLES.items()
    }
    scenarios = {k: v for k, v in draft.document.items() if k in SCENARIO_SECTIONS}
    return Case(draft.name, draft.settings, tables, scenarios, tuple(draft.problems))


def load_case(path: Path, grid: Path | None = None, as_of: date | None = None) -> Case:
    return check_case(draft_case(read_case(path, grid), as_of))


def parse_overrides(texts: list[str], case: Case) -> dict[str, Any]:
    pairs = (text.rpartition("=") for text in texts)
    return {
        n: v
        if v.isidentifier() and v not in ("true", "false", "inf")
        else tomllib.loads(f"v={v}")["v"]
        for n, _, v in pairs
    }


def write_case(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    document = {"name": case.name} | case.settings.model_dump(exclude_none=True)
    (folder / "case.toml").write_text(tomli_w.dumps(document | case.scenario_tables))
    for name, frame in case.tables.items():
        frame.write_csv(folder / f"{name}.csv")
