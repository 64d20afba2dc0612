"""Work out the numbers that a case takes from public data and histories."""

from pathlib import Path

import polars as pl

from ..schemas.case import Draft
from ..schemas.public_data import LINEAGE_TABLES
from ..sources.derive.rules import derive
from ..warehouse.public_data import Store
from .step import step


@step("forecast")
def derive_inputs(draft: Draft, warehouse: Path) -> tuple[Draft, dict[str, pl.DataFrame]]:
    """The draft with the rows that `[derive]` asks for, and the tables of their lineage."""
    if "derive" not in draft.document:
        return draft, {name: table.frame([]) for name, table in LINEAGE_TABLES.items()}
    return derive(draft, Store.in_folder(warehouse))
