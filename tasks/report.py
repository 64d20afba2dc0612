"""Write a published run's report."""

import logging
from pathlib import Path

from ..schemas.case import Case
from ..warehouse.reading import find_run
from ..warehouse.report_data import report_data, report_path
from .step import step

_log = logging.getLogger(__name__)


@step("report")
def write_report(warehouse: Path, run_id: str, case: Case) -> Path | None:
    """None if it could not be written. The run is stored by now, and must not fail for this."""
    try:
        from ..report.page import save  # slow to import, and a run may stop before it gets here

        path = report_path(warehouse, run_id)
        save(report_data(warehouse, find_run(warehouse, run_id), case), path)
    except Exception as error:
        _log.warning(
            "Run %s is stored, but its report could not be written (%s: %s). "
            "`capwright report %s` tries again.",
            run_id,
            type(error).__name__,
            error,
            run_id,
        )
        return None
    return path
