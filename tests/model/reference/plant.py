"""Capacity, builds and labor."""

import math

from .algebra import Sum, key
from .facts import limit


class Plant:
    """`builds`, if given, are the (resource, option, period) at which `built` is fixed to 1."""

    def __init__(self, program, facts, builds):
        self.program, self.facts, self.builds = program, facts, builds
        self.costs = [Sum() for _ in facts.periods]
        self.estimates = []  # of the firm's builds: the option, the start and the cost
        for holder in facts.holders:
            self._capacity(holder)
        for t in facts.periods:
            self._labor(t)

    def _capacity(self, holder):
        facts, program, row = self.facts, self.program, self.facts.holders[holder]
        steps = [(c["ready"], c["size"]) for c in facts.where("commitments", resource=holder)]
        for option in facts.where("expansions", resource=holder):
            steps += self._option(option)
        for t in facts.life(holder):
            where = holder, None, None, t
            if row["max_retire"] and holder not in facts.outside:
                retired = program.new(("retired", *where))
                program.at_most(("max_retire", *where), retired, row["max_retire"])
                self.costs[t] += retired * facts.inflated(row["retire_cost"], "construction", t)
                steps.append((t, -1 * retired))
            added, own = sum(size for first, size in steps if first <= t), facts.capacity(holder, t)
            routed = facts.where("routings", resource=holder)
            load = sum(each["usage"] * program.at("made", each["item"], t) for each in routed)
            name = "capacity" if holder in facts.items else "shared_capacity"
            program.at_most((name, *where), program.at("made", holder, t) + load - added, own)
            if row["running_cost"] and holder not in facts.outside:
                self.costs[t] += (added + own) * facts.inflated(row["running_cost"], "material", t)

    def _option(self, row):
        """The steps by which it adds capacity: the first period of each, and its size."""
        program, holder, option = self.program, row["resource"], row["option"]
        steps, count, ramp = [], Sum(), row["ramp_periods"] + 1
        lumpy = (
            row["min_size"] + row["fixed_cost"] + row["min_count"] or row["max_count"] is not None
        )
        for t in range(len(self.facts.life(holder)) - row["build_time"]):
            where = holder, None, option, t
            size, built = program.new(("size", *where), lower=-math.inf), 1
            if lumpy and self.builds is None:
                built = program.new(("built", *where), upper=1, whole=True)
            elif lumpy:
                built = int((holder, option, t) in self.builds)
            program.at_least(("min_size", *where), size - row["min_size"] * built, 0)
            if row["max_size"] is not None:
                program.at_most(("max_size", *where), size - row["max_size"] * built, 0)
            count += built
            ready = t + row["build_time"] + row["late"]
            steps += [(ready + n, size * (1 / ramp)) for n in range(ramp)]
            if holder not in self.facts.outside:
                cost = row["cost_per_unit"] * size + row["fixed_cost"] * built
                self.estimates.append((row, t, self.facts.inflated(cost, "construction", t)))
        program.at_least(key("min_count", holder, option=option), count, row["min_count"])
        program.at_most(key("max_count", holder, option=option), count, limit(row["max_count"]))
        return steps

    def _labor(self, t):
        facts, program = self.facts, self.program
        alive = (row for row in facts.tables["labor"] if t in facts.life(row["item"]))
        pools = {(row["item"], row["labor_class"]): row for row in alive}
        given, done, hires, hours = {}, {}, {}, {}
        for pool, row in pools.items():
            hired = program.new(("hired", *pool, None, t))
            program.at_most(("max_hire", *pool, None, t), hired, row["max_hire"])
            hires[pool] = sum(program["hired", *pool, None, u] for u in range(t + 1))
            hours[pool] = facts.grown(row["hours_available"], row["hours_growth"], t)
            given[pool] = done[pool] = program.new(("worked", *pool, None, t))
            self._pay(row, pool[0], given[pool], t)
            if pool[0] in facts.firm:
                self.costs[t] += hired * facts.inflated(row["hire_cost"], "wage", t)
        for row in facts.tables["labor_substitutions"]:
            giver, taker = ((row[f"{end}_item"], row[f"{end}_class"]) for end in ("from", "to"))
            if giver in pools:
                where, share = (*giver, f"to {taker[0]} {taker[1]}", t), row["max_share"]
                lent, most = program.new(("lent", *where)), share and share * hours[giver]
                program.at_most(("labor_share", *where), lent - share * hires[giver], most)
                given[giver] += lent
                done[taker] += lent * (1 / row["ratio"])
                self._pay(pools[giver], taker[0], lent, t)
        for pool, row in pools.items():
            each = row["hours_per_unit"] * facts.learnt(pool[0], t)
            work = each * program.at("made", pool[0], t)
            program.equal(("hours_needed", *pool, None, t), done[pool] - work)
            program.at_most(("labor", *pool, None, t), given[pool] - hires[pool], hours[pool])

    def _pay(self, pool, item, hours, t):
        if item in self.facts.firm:
            wage = self.facts.inflated(pool["wage"], "wage", t)
            self.costs[t] += hours * (wage * (1 + self.facts.items[item]["overhead_rate"]))
