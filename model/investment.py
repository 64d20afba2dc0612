"""How outlays are written off, and what commitments still bring."""

from functools import cached_property

import numpy as np

from .arrays import Floats, Ints
from .inputs import Inputs


class Investments:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.periods = np.arange(inputs.tree.horizon + 1)
        self._ready = inputs.structure.wholes("commitments", "ready")
        due = inputs.structure.numbers("commitments", "due")
        self._due = np.where(np.isnan(due), self._ready, due)
        self._remaining = inputs.values("commitments", "remaining_outlay")
        cost = inputs.values("commitments", "cost")
        self._cost = np.where(np.isnan(cost), self._remaining, cost)

    @cached_property
    def write_off_shares(self) -> Floats:
        """By scenario, and by periods since the write-off began."""
        return self._written_off(self.periods + 1) - self._written_off(self.periods)

    @cached_property
    def committed_outlay(self) -> Floats:
        outlay: Floats = self._remaining @ (self._due[:, None] == self.periods)
        return outlay

    @cached_property
    def committed_depreciation(self) -> Floats:
        age = self.periods - self._ready[:, None]
        shares = self._written_off(age) - self._written_off(age - 1)
        depreciation: Floats = (self._cost[:, :, None] * shares).sum(axis=1)
        return depreciation

    @cached_property
    def opening_book_value(self) -> Floats:
        """What was paid for commitments before period 0 and is not yet written off."""
        paid = self._cost - self._remaining * (self._due >= 0)
        value: Floats = (paid - self._cost * self._written_off(-1 - self._ready)).sum(axis=1)
        return value

    def _written_off(self, periods: Ints) -> Floats:
        """The share of a cost that is written off after so many periods."""
        inputs = self.inputs
        by_scenario = (slice(None), *[None] * periods.ndim)
        schedule = inputs.settings.finance.depreciation_schedule
        if schedule is None:
            life = inputs.setting("depreciation_years") * inputs.settings.calendar.periods_per_year
            progress = np.clip(periods / life[by_scenario], 0, 1)
        else:
            progress = np.cumsum([0, *schedule])[np.clip(periods, 0, len(schedule))]
        share: Floats = inputs.setting("depreciable_share")[by_scenario] * progress
        return share
