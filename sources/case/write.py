"""Write a case as a folder that loads back equal."""

from pathlib import Path

import tomli_w

from ...schemas.case import Case
from ...schemas.problems import BadInput, Problem
from .document import toml_pairs
from .files import SETTINGS_FILES, table_in


def write_case(case: Case, folder: Path) -> None:
    """Refuses a folder that holds a case, whose other tables would mix with this one's."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(folder.iterdir()):
        if path.name.lower() in (*SETTINGS_FILES, "case.xlsx") or table_in(path.name):
            cure = "Name a new folder; nothing is overwritten."
            raise BadInput([Problem(str(path), "The folder already holds a case.", cure)])
    # Defaults are written too, so that the case outlives a change in them.
    settings = case.settings.model_dump(exclude_none=True)
    lines = [tomli_w.dumps({"name": case.name} | settings)]
    # The order of the axes numbers the scenarios, and tomli_w would move tables to the end.
    for section, table in case.scenario_tables.items():
        lines += [f"[{section}]", *toml_pairs(table), ""]
    (folder / "case.toml").write_bytes("\n".join(lines).encode())
    for name, frame in case.tables.items():
        if frame.height:
            frame.write_csv(folder / f"{name}.csv")
