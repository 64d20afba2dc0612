"""The model's page written out a second time, row by row and with nothing left out.

It shares no code with the product, so it can say what a moved limit or coefficient is worth.
"""

import math
from functools import cache

from .algebra import Algebra, Sum, key


def limit(value):
    return math.inf if value is None else value


class Reference(Algebra):
    """`builds`, if given, are the (resource, option, period) at which `built` is fixed to 1."""

    def __init__(self, case, builds=None):
        super().__init__()
        self.settings, self.builds = case.settings, builds
        self.tables = {name: frame.to_dicts() for name, frame in case.tables.items()}
        self.items = {row["item"]: row for row in self.tables["items"]}
        self.firm = [name for name, row in self.items.items() if row["firm"]]
        self.scheduled = {
            (row["item"], row["parameter"], row["period"]): row["value"]
            for row in self.tables["schedules"]
        }
        self.per_year = {"month": 12, "quarter": 4, "year": 1}[self.settings["period"]]
        self.last = self.settings["horizon"]
        self.outside_last = self.last + max(map(self._lead_above, self.firm))
        self.need = cache(self._need)
        self.costs = [Sum() for _ in range(self.last + 1)]
        self._decisions()
        self._substitutes()
        self._stock_and_capacity()
        self._labor()
        self._money()

    @property
    def goal(self):
        """What the objective maximises first."""
        goals = {"terminal_worth": self.terminal_worth, "growth": self.revenue}
        return goals.get(self.settings["objective"], self.present_worth)

    def best(self, moves=None):
        return self.maximum(self.goal, moves)

    def where(self, table, **keys):
        return [row for row in self.tables[table] if all(row[k] == v for k, v in keys.items())]

    def life(self, item):
        return range((self.last if item in self.firm else self.outside_last) + 1)

    def grown(self, amount, rate, t):
        return limit(amount) * (1 + rate / self.per_year) ** t

    def value(self, item, name, t):
        row = self.items[item]
        plain = self.grown(row[name], row["capacity_growth"] * (name == "capacity"), t)
        return self.scheduled.get((item, name, t), plain)

    def parents(self, item):
        rows = self.where("bom", component=item) + self.where("substitutions", substitute=item)
        return list(dict.fromkeys(row["parent"] for row in rows))

    def _lead_above(self, item):
        outside = [parent for parent in self.parents(item) if parent not in self.firm]
        return max((self.items[p]["lead_time"] + self._lead_above(p) for p in outside), default=0)

    def made(self, item, t):
        return self[key("made", item, period=t)]

    def driver(self, item, t):
        if item in self.firm and self.settings["materials_follow"] == "production":
            return self.made(item, t)
        return self.need(item, t + self.items[item]["lead_time"])

    def swap(self, row, t):
        option = f"{row['substitute']} for {row['component']}"
        return key("swap", row["parent"], option=option, period=t)

    def use(self, parent, item, t):
        quantity = {row["component"]: row["quantity"] for row in self.where("bom", parent=parent)}
        used = quantity.get(item, 0) * self.driver(parent, t)
        for row in self.where("substitutions", parent=parent):
            swapped = quantity[row["component"]] * self[self.swap(row, t)]
            used += swapped * (row["ratio"] * (row["substitute"] == item))
            used -= swapped * (row["component"] == item)
        return used

    def _need(self, item, t):
        if t not in self.life(item):
            return Sum()
        uses = [(parent in self.firm, self.use(parent, item, t)) for parent in self.parents(item)]
        market = self[key("served", item, period=t)] + sum(u for own, u in uses if not own)
        sold = market * (self.items[item]["market_share"] if item in self.firm else 1)
        self.columns[key("sold", item, period=t)] = sold
        return sold + sum(use for own, use in uses if own)

    def _decisions(self):
        fill = self.settings["min_fill_rate"]
        for item, row in self.items.items():
            wanted = {r["period"]: r["quantity"] for r in self.where("demand", item=item)}
            for t in self.life(item):
                if t + row["lead_time"] in self.life(item):
                    self.new(key("made", item, period=t))
                self.new(key("stock", item, period=t), lower=-math.inf)
                self.new(key("scrapped", item, period=t))
                if wanted:
                    units = wanted.setdefault(t, wanted.get(t - 1)) * self.settings["demand_scale"]
                    served = self.new(key("served", item, period=t))
                    self.between(
                        key("demand", item, period=t), fill * units, served, units, (fill, 1)
                    )
        for row in self.tables["substitutions"]:
            for t in self.life(row["parent"]):
                self.new(self.swap(row, t))

    def _substitutes(self):
        for row in self.tables["substitutions"]:
            rivals = self.where("substitutions", parent=row["parent"], component=row["component"])
            for t in self.life(row["parent"]):
                name, whole = self.swap(row, t), self.driver(row["parent"], t)
                self.at_most(
                    ("substitute_share", *name[1:]), self[name] - row["max_share"] * whole, 0
                )
                swapped = sum(self[self.swap(rival, t)] for rival in rivals)
                self.at_most(("substitute_total", *name[1:]), swapped - whole, 0)

    def _running(self, item):
        pools = [pool for pool in self.where("labor", item=item) if pool["hours_per_unit"]]
        by_labor = (limit(pool["hours_available"]) / pool["hours_per_unit"] for pool in pools)
        return 0 if item in self.firm else min([self.value(item, "capacity", 0), *by_labor])

    def _stock_and_capacity(self):
        self.investments = []  # the period of payment, the first of use, and the amount
        for item, row in self.items.items():
            added = [
                pair
                for option in self.where("expansions", resource=item)
                for pair in self._option(option)
            ]
            added += [(c["ready"], c["size"]) for c in self.where("commitments", resource=item)]
            before, lead = row["initial_inventory"], row["lead_time"]
            for t in self.life(item):
                stock, scrapped = (
                    self[key(name, item, period=t)] for name in ("stock", "scrapped")
                )
                transit = self.scheduled.get((item, "in_transit", t), self._running(item))
                transit = transit if t < lead else 0
                gap = stock - before - self.made(item, t - lead) + self.need(item, t) + scrapped
                self.between(
                    key("balance", item, period=t),
                    transit if transit < math.inf else 0,
                    gap,
                    transit,
                )
                self.at_least(
                    key("safety_stock", item, period=t), stock, self.value(item, "safety_stock", t)
                )
                beyond = self.made(item, t) - sum(size for ready, size in added if ready <= t)
                self.at_most(
                    key("capacity", item, period=t), beyond, self.value(item, "capacity", t)
                )
                before = stock

    def _option(self, row):
        item, option, added, count = row["resource"], row["option"], [], Sum()
        lumpy = (
            row["min_size"] or row["fixed_cost"] or row["min_count"] or row["max_count"] is not None
        )
        for t in range(len(self.life(item)) - row["build_time"]):
            where = item, None, option, t
            size, built = self.new(("size", *where), lower=-math.inf), 1
            if lumpy and self.builds is None:
                built = self.new(("built", *where), upper=1, whole=True)
            elif lumpy:
                built = int((item, option, t) in self.builds)
            self.at_least(("min_size", *where), size - row["min_size"] * built, 0)
            if row["max_size"] is not None:
                self.at_most(("max_size", *where), size - row["max_size"] * built, 0)
            count += built
            added.append((t + row["build_time"], size))
            if item in self.firm:
                cost = row["cost_per_unit"] * size + row["fixed_cost"] * built
                self.investments.append((t, t + row["build_time"], cost))
        self.at_least(key("min_count", item, option=option), count, row["min_count"])
        self.at_most(key("max_count", item, option=option), count, limit(row["max_count"]))
        return added

    def _labor(self):
        for t in range(self.outside_last + 1):
            pools = {
                (row["item"], row["labor_class"]): row
                for row in self.tables["labor"]
                if t in self.life(row["item"])
            }
            given, done, hires, hours = {}, {}, {}, {}
            for pool, row in pools.items():
                hired = self.new(("hired", *pool, None, t))
                self.at_most(("max_hire", *pool, None, t), hired, row["max_hire"])
                hires[pool] = sum(self["hired", *pool, None, u] for u in range(t + 1))
                hours[pool] = self.grown(row["hours_available"], row["hours_growth"], t)
                given[pool] = done[pool] = self.new(("worked", *pool, None, t))
                self._pay(row, pool[0], given[pool], t)
                if pool[0] in self.firm:
                    self.costs[t] += row["hire_cost"] * hired
            for row in self.tables["labor_substitutions"]:
                giver, taker = (
                    (row["from_item"], row["from_class"]),
                    (row["to_item"], row["to_class"]),
                )
                if giver in pools:
                    where, share = (*giver, f"to {taker[0]} {taker[1]}", t), row["max_share"]
                    lent = self.new(("lent", *where))
                    self.at_most(
                        ("labor_share", *where),
                        lent - share * hires[giver],
                        share and share * hours[giver],
                    )
                    given[giver] += lent
                    done[taker] += lent * (1 / row["ratio"])
                    self._pay(pools[giver], taker[0], lent, t)
            for pool, row in pools.items():
                work = row["hours_per_unit"] * self.made(pool[0], t)
                self.equal(("hours_needed", *pool, None, t), done[pool] - work)
                self.at_most(("labor", *pool, None, t), given[pool] - hires[pool], hours[pool])

    def _pay(self, pool, item, hours, t):
        if item in self.firm:
            self.costs[t] += hours * (pool["wage"] * (1 + self.items[item]["overhead_rate"]))

    def _written_off(self, age):
        """The share of a cost in its write-off's period `age`, counted from 0."""
        life = self.settings["depreciation_years"] * self.per_year
        shares = self.settings["depreciation_schedule"]
        shares = shares or [min(1, life - n) / life for n in range(math.ceil(life))]
        return self.settings["depreciable_share"] * (shares[age] if 0 <= age < len(shares) else 0)

    def _operations(self, t):
        revenue, costs = Sum(), self.costs[t]
        for item in self.firm:
            revenue += self.value(item, "price", t) * self[key("sold", item, period=t)]
            costs += self.value(item, "unit_cost", t) * self.made(item, t)
            costs += self.value(item, "holding_cost", t) * self[key("stock", item, period=t)]
            for part in (part for part in self.items if part not in self.firm):
                costs += self.value(part, "price", t) * self.use(item, part, t)
        return revenue, revenue - costs

    def _books(self):
        """Outlay and depreciation by period, and the book value at the horizon."""
        paid = [(t, cost) for t, _, cost in self.investments]
        assets = [(ready, cost) for _, ready, cost in self.investments]
        for row in self.tables["commitments"]:
            rest = row["remaining_outlay"]
            cost = rest if row["cost"] is None else row["cost"]
            paid += [(row["ready"] if row["due"] is None else row["due"], rest), (-1, cost - rest)]
            assets.append((row["ready"], cost))
        periods = range(min([0, *(t for t, _ in paid + assets)]), self.last + 1)
        outlay = {t: sum(cost for when, cost in paid if when == t) for t in periods}
        written = {
            t: sum(cost * self._written_off(t - ready - 1) for ready, cost in assets)
            for t in periods
        }
        return outlay, written, sum(outlay.values()) - sum(written.values())

    def _money(self):
        setting, (outlay, depreciation, book_value) = self.settings, self._books()
        tax_rate, borrow_rate = setting["tax_rate"], setting["borrow_rate"] / self.per_year
        cash_grows = 1 + setting["lend_rate"] / self.per_year * (1 - tax_rate)
        self.revenue, self.present_worth, cash, debt = Sum(), Sum(), Sum(), Sum()
        for t in range(self.last + 1):
            revenue, operating = self._operations(t)
            earned = operating - borrow_rate * debt
            flow = earned - tax_rate * (earned - depreciation[t]) - outlay[t]
            closing = flow + cash_grows * cash - debt
            cash, debt = self.new(key("cash", period=t)), self.new(key("debt", period=t))
            self.equal(
                key("cash", period=t), cash - debt - closing, setting["initial_cash"] * (t == 0)
            )
            self.at_most(key("credit_limit", period=t), debt, limit(setting["credit_limit"]))
            self.at_most(key("period_budget", period=t), outlay[t], limit(setting["period_budget"]))
            discount = 1 / self.grown(1, setting["marr"], t)
            self.revenue += revenue
            self.present_worth += discount * flow
        if setting["payback_required"]:
            self.at_most(key("payback_required", period=self.last), debt, 0)
        spent = sum(outlay[t] for t in range(self.last + 1))
        self.at_most(key("total_budget"), spent, limit(setting["total_budget"]))
        residual = setting["residual_share"] * book_value
        self.present_worth += discount * residual
        self.terminal_worth = discount * (cash - debt + residual)
        self.stock = sum(self[key("stock", i, period=t)] for i in self.firm for t in self.life(i))
