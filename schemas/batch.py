"""The unit of work of one solve task."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Batch:
    """Scenarios that share a structure. The same case always splits into the same batches."""

    number: int
    scenario_ids: NDArray[np.int64]
