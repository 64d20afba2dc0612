"""Find what can be left out of the program, and split the scenarios into batches."""

from ..model.batches import reduce_case
from ..model.formulation.capacity import lumpy
from ..model.structure import Structure
from ..schemas.batch import Batch
from ..schemas.case import Case
from .step import step


@step("reduce")
def reduce_to_batches(case: Case) -> list[Batch]:
    return reduce_case(case)


def may_search_long(case: Case) -> bool:
    """Whether the base scenario has lumpy builds, over which one solve can take hours."""
    return bool(lumpy(Structure.of(case, {})).any())
