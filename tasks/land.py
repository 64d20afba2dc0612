"""Take in a case's files. Every later step reads these bytes, never the disk again."""

from pathlib import Path

from ..schemas.case import CaseFiles
from ..sources.case import read_case
from ..warehouse.upkeep import prepare
from .step import step


@step("land")
def land_files(case: Path, grid: Path | None, warehouse: Path) -> CaseFiles:
    files = read_case(case, grid)
    prepare(warehouse)
    return files
