"""Bring a case's public data into the warehouse."""

from pathlib import Path

from prefect import task
from prefect.cache_policies import NONE

from ..schemas.case import Draft
from ..sources.public.ingest import ingest_case
from ..warehouse.public_data import Store


@task(name="ingest", cache_policy=NONE)
def ingest_sources(draft: Draft, warehouse: Path) -> None:
    """Loads the files and API series under `[sources]`. Adds what is wrong to the draft."""
    if "sources" in draft.document:
        ingest_case(draft, Store.in_folder(warehouse))
