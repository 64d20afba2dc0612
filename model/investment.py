"""When builds are paid for, ready and written off, and what commitments still bring."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from ..schemas.macrs import MACRS
from ..schemas.settings import Settings
from .arrays import Floats, Ints
from .inputs import Inputs
from .structure import Structure


def ready_after(structure: Structure) -> Ints:
    """By option, the periods from a build's start until it is in use."""
    return structure.wholes("expansions", "build_time") + structure.wholes("expansions", "late")


def instalments(structure: Structure, option: int) -> dict[int, float]:
    """The share of a build's cost that is paid so many periods after its start."""
    resource, name = structure.tables["expansions"].select("resource", "option").row(option)
    phases = structure.tables["outlay_phases"].filter(resource=resource, option=name)
    whole = float(phases["share"].sum())
    if not whole:
        return {0: 1.0}
    last = int(structure.wholes("expansions", "build_time")[option])
    shares: dict[int, float] = defaultdict(float)
    for share, first, duration in phases.select("share", "starts_after", "duration").rows():
        for offset in range(first, first + duration):
            shares[min(offset, last)] += share / whole / duration
    return shares


def place_in_tax_year(settings: Settings, period: int) -> int:
    """How many periods of its tax year come before a period."""
    calendar = settings.calendar
    month = calendar.start.month + period * calendar.months - settings.finance.tax_year_start
    return month % 12 // calendar.months


def written_off(inputs: Inputs, table: str, row: int, place: int, age: Ints) -> Floats:
    """By scenario, the share of a cost written off by the end of `age` periods after it is ready.

    `place` is that of the ready period in its tax year.
    """
    per_year = inputs.settings.calendar.periods_per_year
    if years := inputs.structure.wholes(table, "macrs")[row]:
        year_ends = per_year - place + per_year * np.arange(len(MACRS[years]))
        progress = np.interp(age + 1, [0, *year_ends], np.cumsum([0, *MACRS[years]]) / 100)
    else:
        own = inputs.values(table, "life")[:, row, None]
        life = np.where(np.isnan(own), inputs.setting("depreciation_years")[:, None], own)
        progress = np.clip(age / (life * per_year), 0, 1)
        if schedule := inputs.settings.finance.depreciation_schedule:
            scheduled = np.cumsum([0, *schedule])[np.clip(age, 0, len(schedule))]
            progress = np.where(np.isnan(own), scheduled, progress)
    share: Floats = inputs.setting("depreciable_share")[:, None] * progress
    return share


def write_off_shares(inputs: Inputs, option: int, places: int) -> Floats:
    """By scenario, the ready period's place in its tax year, and periods since that period."""
    ages = np.arange(-1, inputs.tree.horizon + 1)
    totals = [written_off(inputs, "expansions", option, place, ages) for place in range(places)]
    return np.diff(np.stack(totals, axis=1))


class Commitments:
    """By scenario and period."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.periods = np.arange(inputs.tree.horizon + 1)
        self._ready = inputs.structure.wholes("commitments", "ready")
        due = inputs.structure.numbers("commitments", "due")
        self._due = np.where(np.isnan(due), self._ready, due)
        self._remaining = inputs.values("commitments", "remaining_outlay")
        cost = inputs.values("commitments", "cost")
        self._cost = np.where(np.isnan(cost), self._remaining, cost)

    @property
    def outlay(self) -> Floats:
        outlay: Floats = self._remaining @ (self._due[:, None] == self.periods)
        return outlay

    @property
    def depreciation(self) -> Floats:
        return np.diff(self._written_off)

    @property
    def tax_credit(self) -> Floats:
        credit = self._cost * self.inputs.values("commitments", "tax_credit")
        earned: Floats = credit @ (self._ready[:, None] == self.periods)
        return earned

    @property
    def opening_book_value(self) -> Floats:
        """What was paid before period 0 and is not yet written off."""
        paid = (self._cost - self._remaining * (self._due >= 0)).sum(axis=1, keepdims=True)
        value: Floats = paid - self._written_off[:, :1]
        return value

    @cached_property
    def _written_off(self) -> Floats:
        """In all, by the end of each period from -1 on."""
        periods = np.append(-1, self.periods)
        total = np.zeros((1, len(periods)))
        for row, ready in enumerate(self._ready.tolist()):
            place = place_in_tax_year(self.inputs.settings, ready)
            share = written_off(self.inputs, "commitments", row, place, periods - ready)
            total = total + self._cost[:, row, None] * share
        return total
