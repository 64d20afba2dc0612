"""Hand a committed run to its readers."""

from pathlib import Path

from ..schemas.problems import Failure
from ..warehouse.postgres import configured_url, copy_to_postgres
from ..warehouse.publish import publish_run
from ..warehouse.spool import Spool
from .step import step


@step("publish")
def publish_results(spool: Spool) -> None:
    publish_run(spool)


@step("publish to PostgreSQL")
def publish_to_postgres(warehouse: Path, run_id: str) -> None:
    url = configured_url()
    if url is None:
        raise Failure(
            f"Run {run_id} was to be published to PostgreSQL. Give its address with --publish."
        )
    copy_to_postgres(url, warehouse, run_id)
