"""The audit's own books of outlay, depreciation and tax credits."""

import numpy as np

from ...schemas.macrs import MACRS
from ..arrays import Floats
from .facts import Facts, delayed
from .limits import Builds


class Books:
    def __init__(self, facts: Facts, builds: Builds) -> None:
        self._facts = facts
        self.outlay, self.reserve, self.depreciation, self.credit = facts.zeros(4)[:, None]
        for n in np.flatnonzero(builds.cost.any(axis=(1, 2))).tolist():
            self._add_builds(builds, n)
        opening = sum(map(self._add_commitment, range(facts.tables["commitments"].height)))
        for money in (self.outlay, self.reserve, self.depreciation, self.credit):
            money *= facts.time <= facts.tree.horizon
        self.closing_value = opening + (self.outlay - self.depreciation).sum(axis=2, keepdims=True)

    def _add_builds(self, builds: Builds, n: int) -> None:
        facts, row, cost = self._facts, int(builds.options[n]), builds.cost[[n]]
        reserve = np.maximum(builds.estimate[[n]] * (1 + facts.setting("contingency")) - cost, 0)
        for after, share in self._payments(row):
            self.outlay += share * delayed(cost, np.array([after]))
            self.reserve += share * delayed(reserve, np.array([after]))
        in_use = delayed(cost, builds.ready_after[[n]])
        self.credit += in_use * facts.column("expansions", "tax_credit")[[row]]
        for ready in np.flatnonzero(in_use.any(axis=(0, 1))).tolist():
            shares = self._shares("expansions", row, ready, len(facts.time) - ready)
            self.depreciation[:, :, ready:] += in_use[:, :, [ready]] * shares

    def _payments(self, row: int) -> list[tuple[int, float]]:
        option = self._facts.tables["expansions"].row(row, named=True)
        phases = self._facts.tables["outlay_phases"].iter_rows(named=True)
        payments = [
            (
                min(phase["starts_after"] + n, option["build_time"]),
                phase["share"] / phase["duration"],
            )
            for phase in phases
            if (phase["resource"], phase["option"]) == (option["resource"], option["option"])
            for n in range(phase["duration"])
        ]
        whole = sum(share for _, share in payments)
        return [(after, share / whole) for after, share in payments] if whole else [(0, 1.0)]

    def _shares(self, table: str, row: int, ready: int, periods: int) -> Floats:
        """Of a cost, in each of so many periods from the one in which it is ready."""
        facts, age = self._facts, np.arange(periods)
        if years := facts.whole(table, "macrs")[row]:
            gone = facts.month_of_tax_year(ready) * facts.per_year // 12
            lengths = [facts.per_year - gone, *[facts.per_year] * years]
            shares = _padded(np.repeat(np.array(MACRS[years]) / 100 / lengths, lengths), periods)
        else:
            own = facts.column(table, "life")[[row]]
            life = (
                np.where(np.isnan(own), facts.setting("depreciation_years"), own) * facts.per_year
            )
            shares = np.clip(life + 1 - age, 0, 1) / life * (age > 0)
            if schedule := facts.settings.finance.depreciation_schedule:
                shares = np.where(np.isnan(own), _padded(np.array([0, *schedule]), periods), shares)
        return facts.setting("depreciable_share") * shares

    def _add_commitment(self, row: int) -> Floats:
        """Returns its book value before period 0."""
        facts = self._facts
        ready, due = facts.tables["commitments"].select("ready", "due").row(row)
        due = ready if due is None else due
        remaining, cost, credit = (
            facts.column("commitments", name)[[row]]
            for name in ("remaining_outlay", "cost", "tax_credit")
        )
        cost = np.where(np.isnan(cost), remaining, cost)
        self.outlay += remaining * (facts.time == due)
        self.credit += cost * credit * (facts.time == ready)
        amounts = cost * self._shares("commitments", row, ready, max(len(facts.time) - ready, 0))
        past = max(-ready, 0)
        self.depreciation[:, :, max(ready, 0) :] += amounts[:, :, past:]
        value: Floats = cost - remaining * (due >= 0) - amounts[:, :, :past].sum(2, keepdims=True)
        return value


def _padded(shares: Floats, periods: int) -> Floats:
    return np.append(shares, np.zeros(periods))[:periods]
