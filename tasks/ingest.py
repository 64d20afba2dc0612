"""Bring a case's public data into the warehouse."""

from pathlib import Path

from ..schemas.case import Draft
from ..sources.public.ingest import ingest_case
from ..warehouse.public_data import Store
from .step import step


@step("ingest")
def ingest_sources(draft: Draft, warehouse: Path) -> None:
    """Loads the files and API series under `[sources]`. Adds what is wrong to the draft."""
    if "sources" in draft.document:
        ingest_case(draft, Store.in_folder(warehouse))
