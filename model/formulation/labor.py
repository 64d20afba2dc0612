"""Labor

A pool is one item's hours of one class. Hours move between classes and between items, never
across the firm's boundary. An hour worked is paid the wage of the pool that it comes from, plus
overhead at the rate of the item that it is worked on.

    available[a,t] = hours_available * (1 + hours_growth per period)^t + sum_{u<=t} hired[a,u]
"""

import numpy as np

from .. import learning, paths, prices
from ..arrays import Ints, positions, times
from .demand import MADE
from .formulation import Formulation
from .parts import Constraint, Expression, Rule, Subject, Variable

WORKED = Variable("worked", "A pool's hours worked on its own item and class.")
LENT = Variable("lent", "Hours that one pool gives to another.", is_decision=True)
HIRED = Variable("hired", "Hours added to a pool, for good.", is_decision=True)

HOURS = Constraint(
    "hours_needed",
    "hours_per_unit * made[i,t] = worked[a,t] + sum_b lent[b,a,t] / ratio[b,a]",
    "Work is done with a pool's own hours or with borrowed ones.",
)
LABOR = Constraint(
    "labor",
    "worked[a,t] + sum_b lent[a,b,t] <= available[a,t]",
    "Its dual is the worth of an hour more in that period alone, after its pay.",
    stored="always",
    gives=2,
)
LENDING = Constraint(
    "labor_share",
    "lent[a,b,t] <= max_share * available[a,t]",
    "A pool lends only so much of its time.",
    stored="binding",
)
MAX_HIRE = Constraint(
    "max_hire", "hired[a,t] <= max_hire", "A pool grows only so fast.", stored="binding"
)


def declare(f: Formulation) -> None:
    pools = np.flatnonzero(f.is_kept[f.structure.items("labor")])
    if len(pools):
        _Labor(f, pools).declare()


class _Labor:
    def __init__(self, f: Formulation, pools: Ints) -> None:
        self.f, self.pools = f, pools
        self.owner = f.structure.items("labor")
        lender, self.borrower = f.structure.transfers
        #: Each transfer's lending pool, as a position among `pools`.
        self.lender = positions(lender, pools, len(self.owner))
        may_lend = f.inputs.values("labor_substitutions", "max_share").any(axis=0)
        self.transfers = np.flatnonzero((self.lender >= 0) & may_lend)

        self.hours = f.numbers("hours", lambda inputs: paths.hours(inputs, pools))
        self.hours_per_unit = f.column("labor", "hours_per_unit", pools)
        self.wage = f.column("labor", "wage", pools)
        self.hire_cost = f.column("labor", "hire_cost", pools)
        self.wage_index = f.numbers("wage_index", lambda i: prices.index(i, "wage")[:, 0])
        self.learning = f.numbers("learning", learning.planned_factor)
        self.learners = {
            int(f.tree.firm[n]): n for n in np.flatnonzero(learning.learners(f.inputs)).tolist()
        }
        self.max_hire = f.column("labor", "max_hire", pools)
        self.overhead = f.numbers(
            "overhead", lambda inputs: inputs.values("items", "overhead_rate")
        )
        outside = ~f.tree.is_firm[self.owner[pools]]
        self.hiring_is_free = f.numbers(
            "hiring_is_free", lambda inputs: 1.0 * (outside | (self.hire_cost.compute(inputs) == 0))
        )

    def declare(self) -> None:
        f, transfers = self.f, self.transfers
        self.share = f.column("labor_substitutions", "max_share", transfers)
        self.replaces = f.numbers(
            "hours_replaced",
            lambda inputs: 1 / inputs.values("labor_substitutions", "ratio")[:, transfers],
        )
        self.lendable = f.numbers(
            "lendable",
            lambda inputs: times(
                self.hours.compute(inputs)[:, self.lender[transfers]],
                self.share.compute(inputs)[:, :, None],
            ),
        )
        for n, row in enumerate(transfers.tolist()):
            self._declare_transfer(n, row)
        for n, pool in enumerate(self.pools.tolist()):
            self._declare_pool(n, pool)

    def _subject(self, pool: int) -> Subject:
        labor_class = self.f.structure.texts("labor", "labor_class")[pool]
        return self.f.item(int(self.owner[pool]))._replace(row=pool, labor_class=labor_class)

    def _added(self, pool: int, period: int) -> Expression:
        hired = self.f.of(HIRED, pool)
        return sum(hired[t] for t in range(period + 1))

    def _pay(self, hours: Rule, pool_position: int, item: int) -> None:
        if self.f.tree.is_firm[item]:

            def wages(t: int) -> Expression:
                return self.wage[pool_position] * self.wage_index[t] * hours(t)

            self.f.add("labor_cost", wages)
            self.f.add("overhead_cost", lambda t: self.overhead[item] * wages(t))

    def _declare_transfer(self, n: int, row: int) -> None:
        f, position, borrower = self.f, int(self.lender[row]), int(self.borrower[row])
        lender, item = int(self.pools[position]), int(self.owner[borrower])
        to = self._subject(borrower)
        subject = self._subject(lender)._replace(row=row, option=f"to {to.item} {to.labor_class}")
        lent = f.variable(LENT, subject, f.starts(item))
        f.constrain(
            LENDING,
            subject,
            lent.periods,
            lambda t: lent[t] - self.share[n] * self._added(lender, t),
            upper=self.lendable.row(n),
        )
        f.add(("lent", lender), lent.__getitem__)
        f.add(("borrowed", borrower), lambda t: self.replaces[n] * lent[t])
        self._pay(lent.__getitem__, position, item)
        if not subject.is_firm or not self.wage.values[:, position].all():
            f.prefer_less(lent, lambda _: 1)

    def _declare_pool(self, n: int, pool: int) -> None:
        f, item, subject = self.f, int(self.owner[pool]), self._subject(pool)
        made, life = f.of(MADE, item), f.life(item)

        def needed(t: int) -> Expression:
            learnt = self.learning[self.learners[item], t] if item in self.learners else 1
            return self.hours_per_unit[n] * learnt * made[t]

        def worked(t: int) -> Expression:
            if f.has(("borrowed", pool)):
                return f.of(WORKED, pool)[t]
            return needed(t)

        def supplied(t: int) -> Expression:
            return worked(t) + f.total(("borrowed", pool), t) - needed(t)

        def taken(t: int) -> Expression:
            return worked(t) + f.total(("lent", pool), t) - self._added(pool, t)

        if f.has(("borrowed", pool)):
            f.variable(WORKED, subject, made.periods)
            f.constrain(HOURS, subject, made.periods, supplied, 0, 0)
        if self.max_hire.values[:, n].any():
            hired = f.variable(HIRED, subject, life, upper=lambda _: self.max_hire[n])
            f.bound(MAX_HIRE, hired, "upper")
            f.prefer_less(hired, lambda t: self.hiring_is_free[n] * (20 - t / len(life)))
            if subject.is_firm:
                f.add("hiring_cost", lambda t: self.hire_cost[n] * self.wage_index[t] * hired[t])
        if np.isfinite(self.hours.values[:, n]).any():
            periods = life if f.has(("lent", pool)) else made.periods
            f.constrain(LABOR, subject, periods, taken, upper=self.hours.row(n))
        self._pay(worked, n, item)
        f.report("available", subject, life, lambda t: self.hours[n, t] + self._added(pool, t))
        f.report("own_hours", subject, life, worked)
        f.report("lent_out", subject, life, lambda t: f.total(("lent", pool), t))
        f.report("borrowed", subject, life, lambda t: f.total(("borrowed", pool), t))
