"""Audits the capacity in place: ramps, retirements, shared resources and what they cost to keep."""

import numpy as np

from ..arrays import Floats, Ints
from .facts import Facts, delayed, summed
from .limits import Builds
from .reading import Stored
from .verdict import Verdict, size_of


class Plant:
    def __init__(self, facts: Facts, stored: Stored, builds: Builds) -> None:
        self._facts, self._stored = facts, stored
        rows = stored.about("retirements", "holders")
        self._retiring, self._retired = rows.rows, rows["size"]
        steps = 1 + facts.whole("expansions", "ramp_periods")[builds.options]
        gained = facts.zeros(len(steps))
        for step in range(min(steps.max(initial=0), len(facts.time))):
            part = np.where(step < steps, 1 / steps, 0.0)[:, None, None]
            gained += part * delayed(builds.size, builds.ready_after + step)
        is_ready = facts.time >= facts.whole("commitments", "ready")[:, None, None]
        self._changes = (
            (np.cumsum(gained, axis=2), facts.tree.holders("expansions")[builds.options]),
            (facts.column("commitments", "size") * is_ready, facts.tree.holders("commitments")),
            (-np.cumsum(self._retired, axis=2), self._retiring),
        )

    def capacity(self, holders: Ints) -> Floats:
        capacity = self._facts.path("capacity", holders)
        for added, owner in self._changes:
            if (mine := np.isin(owner, holders)).any():
                into = holders.searchsorted(owner[mine])
                capacity = capacity + summed(added[mine], into, len(holders))
        return capacity

    def retired_from(self, holders: Ints) -> Floats:
        """In all. What is left of a capacity is only as exact as this is."""
        mine, total = np.isin(self._retiring, holders), self._retired.sum(axis=2, keepdims=True)
        return summed(total[mine], holders.searchsorted(self._retiring[mine]), len(holders))

    def check(self, verdict: Verdict) -> None:
        facts, retiring = self._facts, self._retiring
        if len(retiring):
            about, scale = ("holders", retiring), self.retired_from(retiring)
            most = facts.column("holders", "max_retire")[retiring]
            may = facts.tree.is_firms_holder[retiring, None, None] & facts.alive(retiring)
            verdict.at_most("max_retire", about, np.abs(self._retired), most * may)
            verdict.at_most(
                "capacity", about, np.where(may, -self.capacity(retiring), 0.0), 0, scale
            )
        shared = np.arange(len(facts.everything), len(facts.tree.end))
        if not len(shared):
            return
        rows, about = self._stored.about("resources", "holders", always=shared), ("holders", shared)
        routed = facts.firm.searchsorted(facts.tree.items("routings"))
        drawn = self._stored.of_firm_items("made")[routed] * facts.column("routings", "usage")
        load = summed(drawn, facts.tree.holders("routings") - shared[0], len(shared))
        capacity, scale = self.capacity(shared) * facts.alive(shared), self.retired_from(shared)
        verdict.equal("load", about, rows["load"], load)
        verdict.equal("shared_capacity", about, rows["capacity"], capacity, scale)
        verdict.at_most("shared_capacity", about, load, capacity, size_of(load, scale))

    def running_cost(self) -> Floats:
        facts = self._facts
        rate, fee = (facts.column("holders", name) for name in ("running_cost", "retire_cost"))
        paying = np.flatnonzero(facts.tree.is_firms_holder & rate.any(axis=(1, 2)))
        keeping = facts.inflated(rate[paying] * self.capacity(paying), "material")
        retiring = facts.inflated(fee[self._retiring] * self._retired, "construction")
        cost: Floats = keeping.sum(axis=0, keepdims=True) + retiring.sum(axis=0, keepdims=True)
        return cost
