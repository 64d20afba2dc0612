"""Turn files into a valid case: first each cell, then what spans tables."""

import logging
from datetime import date

from ..schemas.case import Case, CaseFiles, Draft
from ..sources.case import check_case, draft_case
from .step import step

_log = logging.getLogger(__name__)


@step("parse")
def parse_files(files: CaseFiles, as_of: date | None) -> Draft:
    return draft_case(files, as_of)


@step("validate")
def validate_case(draft: Draft) -> Case:
    """Raises `BadInput` with every problem found since the files were read."""
    case = check_case(draft)
    for warning in case.warnings:
        _log.warning("%s", warning)
    return case
