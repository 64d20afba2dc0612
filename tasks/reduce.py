"""Find what can be left out of the program, and split the scenarios into batches."""

from ..model.batches import reduce_case
from ..schemas.batch import Batch
from ..schemas.case import Case
from .step import step


@step("reduce")
def reduce_to_batches(case: Case) -> list[Batch]:
    return reduce_case(case)
