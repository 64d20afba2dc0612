"""The audit's own books of outlay and depreciation."""

import numpy as np

from ..arrays import Floats
from .facts import Facts, delayed
from .limits import Builds


class Books:
    def __init__(self, facts: Facts, builds: Builds) -> None:
        self._facts, last = facts, facts.tree.horizon
        self.outlay = builds.cost.sum(axis=0, keepdims=True)
        self.depreciation = facts.zeros(1)
        in_use = delayed(builds.cost, builds.ready_after + 1).sum(axis=0, keepdims=True)
        for age in range(last):
            self.depreciation[:, :, age:] += (
                self._share(age) * in_use[:, :, : len(facts.time) - age]
            )
        opening = facts.zeros(1)[:, :, :1]
        for row in range(facts.tables["commitments"].height):
            opening = opening + self._add_commitment(row)
        self.outlay, self.depreciation = (
            each * (facts.time <= last) for each in (self.outlay, self.depreciation)
        )
        self.closing_value = opening + (self.outlay - self.depreciation).sum(axis=2, keepdims=True)

    def _share(self, age: int) -> Floats:
        """Of a cost, in the write-off's period `age`, counted from 0."""
        facts, schedule = self._facts, self._facts.settings.finance.depreciation_schedule
        if schedule is not None:
            return facts.setting("depreciable_share") * (
                schedule[age] if age < len(schedule) else 0
            )
        life = facts.setting("depreciation_years") * facts.per_year
        share: Floats = facts.setting("depreciable_share") * np.clip(life - age, 0, 1) / life
        return share

    def _add_commitment(self, row: int) -> Floats:
        """Returns its book value before period 0."""
        facts = self._facts
        ready, due = facts.tables["commitments"].select("ready", "due").row(row)
        due = ready if due is None else due
        remaining = facts.column("commitments", "remaining_outlay")[[row]]
        cost = facts.column("commitments", "cost")[[row]]
        cost = np.where(np.isnan(cost), remaining, cost)
        self.outlay = self.outlay + remaining * (facts.time == due)
        value = cost - remaining * (due >= 0)
        for t in range(ready + 1, facts.tree.horizon + 1):
            amount = cost * self._share(t - ready - 1)
            self.depreciation = self.depreciation + amount * (facts.time == t)
            value = value - amount * (t < 0)
        return value
