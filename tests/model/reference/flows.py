"""Demand, the tree, substitutes, backorders and stock."""

import math
from functools import cache

from .algebra import Sum, key
from .facts import limit


def swap_key(row, t):
    return key("swap", row["parent"], None, f"{row['substitute']} for {row['component']}", t)


class Flows:
    def __init__(self, program, facts):
        self.program, self.facts, self.at = program, facts, program.at
        self.need = cache(self._need)
        for item in facts.items:
            self._decisions(item)
        for row in facts.tables["substitutions"]:
            for t in facts.life(row["parent"]):
                program.new(swap_key(row, t))
        for row in facts.tables["substitutions"]:
            self._limit_swaps(row)
        for item in facts.items:
            self._balance(item)
            self._limit_orders(item)

    def use(self, parent, item, t):
        arcs = {row["component"]: row for row in self.facts.where("bom", parent=parent)}
        drawn = arcs[item]["quantity"] / arcs[item]["yield"] if item in arcs else 0
        used = drawn * self._driver(parent, t)
        for row in self.facts.where("substitutions", parent=parent):
            swapped = self.program[swap_key(row, t)]
            if row["substitute"] == item:
                used += swapped * (row["ratio"] * arcs[row["component"]]["quantity"])
            if row["component"] == item:
                used -= swapped * drawn
        return used

    def _driver(self, item, t):
        if item in self.facts.firm and self.facts["materials_follow"] == "production":
            return self.at("made", item, t)
        return self.need(item, t + self.facts.lead(item))

    def _need(self, item, t):
        facts = self.facts
        if t not in facts.life(item):
            return Sum()
        uses = [(parent in facts.firm, self.use(parent, item, t)) for parent in facts.parents(item)]
        sold = self.at("served", item, t) + sum(use for own, use in uses if not own)
        if item in facts.firm:
            sold = sold * facts.value(item, "market_share", t) - self.at("ceded", item, t)
        self.program.columns[key("sold", item, period=t)] = sold
        return self._delivered(item, t) + sum(use for own, use in uses if own)

    def _delivered(self, item, t):
        caught_up = self.at("waiting", item, t - 1) - self.at("waiting", item, t)
        return self.at("sold", item, t) + caught_up

    def _decisions(self, item):
        facts, program, life = self.facts, self.program, self.facts.life(item)
        wanted = {row["period"]: row["quantity"] for row in facts.where("demand", item=item)}
        can_wait = facts.horizon[:-1] if facts.items[item]["max_wait"] else ()
        if can_wait and any(facts.reaches_firm(item, t) for t in life):
            can_wait = [t for t in can_wait if facts.reaches_firm(item, t)]
        for t in life:
            where = item, None, None, t
            program.new(("stock", *where), lower=-math.inf)
            program.new(("scrapped", *where))
            if t + facts.lead(item) in life:
                program.new(("made", *where))
            if t in can_wait:
                program.new(("waiting", *where))
            if item in facts.firm and facts["rivals_cover"]:
                program.new(("ceded", *where))
            if wanted:
                units = wanted.setdefault(t, wanted.get(t - 1)) * facts["demand_scale"]
                served = program.new(("served", *where))
                program.at_most(("demand", *where), served, units)
                program.at_least(("min_fill_rate", *where), served, facts["min_fill_rate"] * units)

    def _limit_swaps(self, row):
        program, parent = self.program, row["parent"]
        rivals = self.facts.where("substitutions", parent=parent, component=row["component"])
        for t in self.facts.life(parent):
            name, whole = swap_key(row, t), self._driver(parent, t)
            beyond = program[name] - row["max_share"] * whole
            program.at_most(("substitute_share", *name[1:]), beyond, 0)
            swapped = sum(program[swap_key(rival, t)] for rival in rivals)
            program.at_most(("substitute_total", *name[1:]), swapped - whole, 0)

    def _in_transit(self, item, t):
        facts, row = self.facts, self.facts.items[item]
        if not 0 <= t - row["delay"] < row["lead_time"]:
            return 0
        pools = [pool for pool in facts.where("labor", item=item) if pool["hours_per_unit"]]
        by_labor = (limit(pool["hours_available"]) / pool["hours_per_unit"] for pool in pools)
        running = 0 if item in facts.firm else min([facts.capacity(item, 0), *by_labor])
        return facts.scheduled.get((item, "in_transit", t - row["delay"]), running)

    def _balance(self, item):
        facts, program, row = self.facts, self.program, self.facts.items[item]
        before = row["initial_inventory"]
        for t in facts.life(item):
            where, stock, need = (
                (item, None, None, t),
                self.at("stock", item, t),
                self.need(item, t),
            )
            made, transit = self.at("made", item, t - facts.lead(item)), self._in_transit(item, t)
            gap = stock - before - made + need + self.at("scrapped", item, t)
            program.between(("balance", *where), transit if transit < math.inf else 0, gap, transit)
            program.at_least(("safety_stock", *where), stock, facts.value(item, "safety_stock", t))
            if 0 <= t - row["outage_start"] < row["outage_length"]:
                left = 1 - row["outage_share"]
                program.at_most(("outage", *where), need, left and left * facts.capacity(item, t))
            before = stock

    def _limit_orders(self, item):
        program, fill = self.program, self.facts["min_fill_rate"]
        longest = self.facts.items[item]["max_wait"]
        for t in self.facts.horizon:
            where, sold = (item, None, None, t), self.at("sold", item, t)
            if longest:
                recent = sum(self.at("sold", item, t - age) for age in range(longest))
                program.at_most(("max_wait", *where), self.at("waiting", item, t) - recent, 0)
                program.at_least(("delivery", *where), self._delivered(item, t), 0)
            if ceded := self.at("ceded", item, t):
                program.at_least(("not_negative", *where), sold, 0)
                program.at_least(("own_fill_rate", *where), sold - fill * (sold + ceded), 0)
