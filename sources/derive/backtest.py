"""Rolling back-tests: forecast the end of a history from what came before, and compare."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .history import Floats
from .methods import Method
from .workings import Refused

_MOST_ORIGINS = 4
_YEARS_AHEAD = 2


@dataclass(frozen=True)
class Score:
    origins: int
    ahead: int
    mae: float
    rmse: float
    wape: float | None


def backtest(values: Floats, per_year: int, methods: Mapping[str, Method]) -> dict[str, Score]:
    """Every method faces the same origins. One that cannot forecast from them all is left out."""
    # Train on three years, or eight periods, unless that leaves nothing to test on.
    least = max(3 * per_year, 8)
    spare = len(values) - (least if len(values) > least else max(2 * per_year, 2))
    if spare < 1:
        return {}
    ahead = min(_YEARS_AHEAD * per_year, (spare + 1) // 2)
    stride = max(1, min(per_year, (spare - ahead) // (_MOST_ORIGINS - 1)))
    origins = range(len(values) - ahead, len(values) - spare - 1, -stride)[:_MOST_ORIGINS]
    actual = np.array([values[origin : origin + ahead] for origin in origins])
    scores = {}
    for name, method in methods.items():
        with suppress(Refused):
            means = [method(values[:origin], per_year, ahead).mean for origin in origins]
            errors = np.abs(np.maximum(0, means) - actual)
            scores[name] = Score(
                len(origins),
                ahead,
                mae=float(errors.mean()),
                rmse=float(np.sqrt(np.mean(errors**2))),
                wape=float(errors.sum() / actual.sum()) if actual.any() else None,
            )
    return scores
