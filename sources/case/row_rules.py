"""Rules between the numbers of one row. They hold for the case and for every scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...schemas.inputs import INPUT_TABLES
from ...schemas.macrs import MACRS

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class RowRule:
    table: str
    columns: tuple[str, ...]  # the problem is reported at the first
    is_broken: Callable[..., Any]  # from an array for each column to an array of flags
    message: str
    cure: str
    # Whether a rule that holds at an axis's lowest and highest value holds between them.
    ends_suffice: bool = True


def numbers_of(frame: pl.DataFrame, table: str, column: str) -> Numbers:
    """Unlimited is infinite, and any other blank is NaN."""
    blank = np.inf if INPUT_TABLES[table][column].unlimited else np.nan
    return np.array(frame[column].cast(pl.Float64).fill_null(blank), dtype=np.float64)


def _lumpy_without_max_size(
    max_size: Numbers, min_size: Numbers, fixed_cost: Numbers, fewest: Numbers, most: Numbers
) -> NDArray[np.bool_]:
    is_lumpy = (min_size > 0) | (fixed_cost > 0) | (fewest > 0) | np.isfinite(most)
    return is_lumpy & np.isinf(max_size)


ROW_RULES = [
    RowRule(
        "expansions",
        ("min_size", "max_size"),
        np.greater,
        "min_size is above max_size.",
        "Lower the one or raise the other.",
    ),
    RowRule(
        "expansions",
        ("min_count", "max_count"),
        np.greater,
        "min_count is above max_count.",
        "Lower the one or raise the other.",
    ),
    RowRule(
        "expansions",
        ("max_size", "min_size", "fixed_cost", "min_count", "max_count"),
        _lumpy_without_max_size,
        "An option with a min_size, a fixed_cost or a count needs a max_size.",
        "Give the largest build that you would consider.",
    ),
    *(
        RowRule(
            table,
            ("macrs",),
            lambda years: ~np.isin(years, [0, *MACRS]),
            "There is no MACRS table for so many years.",
            "Write 3, 5, 7 or 10, or give a life instead.",
            ends_suffice=False,
        )
        for table in ("expansions", "commitments")
    ),
    RowRule(
        "items",
        ("cumulative_output", "learning_curve"),
        lambda made, curve: (curve < 1) & (made == 0),
        "A learning_curve needs a cumulative_output.",
        "Give the units made so far; for a new product, those of its trial runs.",
    ),
    RowRule(
        "items",
        ("capacity", "running_cost", "max_retire"),
        lambda capacity, cost, most: np.isinf(capacity) & ((cost > 0) | (most > 0)),
        "An unlimited capacity can have no running_cost and cannot be retired.",
        "Give the item a capacity, or put these on a shared resource.",
    ),
    RowRule(
        "items",
        ("outage_share", "outage_length", "capacity"),
        lambda share, length, most: (length > 0) & (share > 0) & (share < 1) & np.isinf(most),
        "Part of an unlimited capacity is still unlimited.",
        "Give the item a capacity, or set outage_share to 1.",
        ends_suffice=False,
    ),
]
