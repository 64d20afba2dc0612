"""The optimal bases of some scenarios, as arrays in true units."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from .engine import Ranges
from .scaling import NOISE, Scaled
from .stages import Outcome


@dataclass(frozen=True)
class Sensitivity:
    """By scenario and position."""

    values: Floats
    duals: Floats
    lower: Floats
    upper: Floats
    is_basic: Flags
    rise: Floats  # how far a nonbasic position can be pushed before the basis changes
    fall: Floats
    is_rise_narrowed: Flags
    is_fall_narrowed: Flags
    worth_rise: Floats  # how far a column's worth in the goal can move
    worth_fall: Floats
    priced_value: Floats
    noise: Floats  # by position: the size of rounding error

    @classmethod
    def of(
        cls,
        scaled: Scaled,
        outcomes: list[Outcome],
        ranges: list[Ranges],
        safe_rise: Floats,
        safe_fall: Floats,
    ) -> "Sensitivity":
        unit, width = scaled.unit, scaled.pattern.column_count
        goal_unit = scaled.goal_unit[scaled.first_goal]
        values = np.array([outcome.priced.values for outcome in outcomes])
        duals = np.array([outcome.priced.duals for outcome in outcomes])
        goal = np.array([outcome.program.goal for outcome in outcomes])
        is_basic = np.zeros(values.shape, dtype=bool)
        np.put_along_axis(is_basic, np.array([each.basic for each in ranges]), True, axis=1)
        duals[is_basic | (np.abs(duals) < NOISE)] = 0

        def distance(gap: Floats) -> Floats:
            return np.where(gap < NOISE, 0.0, gap)

        rise = distance(np.array([each.highest for each in ranges]) - values)
        fall = distance(values - np.array([each.lowest for each in ranges]))
        worth_rise = distance(-goal - np.array([each.lowest_cost for each in ranges]))
        worth_fall = distance(np.array([each.highest_cost for each in ranges]) + goal)
        return cls(
            np.where(np.abs(values) < NOISE, 0.0, values) * unit,
            duals * (goal_unit / unit),
            np.array([outcome.program.lower for outcome in outcomes]) * unit,
            np.array([outcome.program.upper for outcome in outcomes]) * unit,
            is_basic,
            distance(np.minimum(rise, safe_rise)) * unit,
            distance(np.minimum(fall, safe_fall)) * unit,
            safe_rise < rise - NOISE,
            safe_fall < fall - NOISE,
            worth_rise * (goal_unit / unit[:width]),
            worth_fall * (goal_unit / unit[:width]),
            (goal * values[:, :width]).sum(axis=1) * goal_unit,
            NOISE * unit,
        )
