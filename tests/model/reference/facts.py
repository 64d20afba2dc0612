"""A case's numbers, looked up one at a time."""

import math


def limit(value):
    return math.inf if value is None else value


class Facts:
    def __init__(self, case, learning):
        self.settings = case.settings
        self.tables = {name: frame.to_dicts() for name, frame in case.tables.items()}
        self.items = {row["item"]: row for row in self.tables["items"]}
        self.holders = self.items | {row["resource"]: row for row in self.tables["resources"]}
        self.firm = [name for name, row in self.items.items() if row["firm"]]
        self.outside = [name for name in self.items if name not in self.firm]
        self.scheduled = {
            (row["item"], row["parameter"], row["period"]): row["value"]
            for row in self.tables["schedules"]
        }
        self._learnt = {(row["item"], row["period"]): row["planned_factor"] for row in learning}
        self.per_year = {"month": 12, "quarter": 4, "year": 1}[self["period"]]
        self.horizon = range(self["horizon"] + 1)
        self.periods = range(len(self.horizon) + max(map(self._lead_above, self.firm)))

    def __getitem__(self, setting):
        return self.settings[setting]

    def where(self, table, **keys):
        return [row for row in self.tables[table] if all(row[k] == v for k, v in keys.items())]

    def life(self, holder):
        return self.periods if holder in self.outside else self.horizon

    def lead(self, item):
        return self.items[item]["lead_time"] + self.items[item]["delay"]

    def grown(self, amount, rate, t):
        return limit(amount) * (1 + rate / self.per_year) ** t

    def inflated(self, amount, kind, t):
        return amount * self.grown(1, self[f"{kind}_inflation"], t)

    def value(self, holder, name, t, growth=0):
        plain = self.grown(self.holders[holder][name], growth, t)
        return self.scheduled.get((holder, name, t), plain)

    def capacity(self, holder, t):
        return self.value(holder, "capacity", t, self.holders[holder]["capacity_growth"])

    def price(self, item, t):
        rates = self.where("exchange_rates", currency=self.items[item]["currency"])
        known = [(row["period"], row["exchange_rate"]) for row in rates if row["period"] <= t]
        _, rate = max(known, default=(0, 1))
        if item in self.firm:
            return rate * self.value(item, "price", t, self["price_inflation"])
        duty = 1 + self.value(item, "tariff", t)
        return rate * duty * self.value(item, "price", t, self["material_inflation"])

    def learnt(self, item, t):
        return self._learnt.get((item, t), 1)

    def parents(self, item):
        rows = self.where("bom", component=item) + self.where("substitutions", substitute=item)
        return list(dict.fromkeys(row["parent"] for row in rows))

    def reaches_firm(self, item, t):
        if item in self.firm or t < 0:
            return t in self.horizon
        parts = (part for part in self.items if item in self.parents(part))
        return any(self.reaches_firm(part, t - self.lead(item)) for part in parts)

    def _lead_above(self, item):
        outside = [parent for parent in self.parents(item) if parent in self.outside]
        return max((self.lead(parent) + self._lead_above(parent) for parent in outside), default=0)
