"""Made-up random cases, as keywords for `make_case`. A seed always gives the same one."""

import os
import random

import pytest

from .tree_extensions import with_extensions


def seeds(count):
    """Runs a test for so many seeds. `TREE_SEEDS=0:500 pytest` tries others."""
    first, last = map(int, os.environ.get("TREE_SEEDS", f"0:{count}").split(":"))
    return pytest.mark.parametrize("seed", range(first, last))


def random_case(seed, lumpy=False, extended=False, **settings):
    """Every fourth seed has round numbers, which bring ties and degenerate optima."""
    grower = _Grower(seed, lumpy)
    given = grower.case()
    return (with_extensions(given, grower) if extended else given) | settings


class _Grower:
    def __init__(self, seed, lumpy):
        self.random, self.lumpy = random.Random(seed), lumpy
        self.figures = 1 if seed % 4 == 3 else 4
        self.horizon = self.random.randint(2, 5)
        self.customers = self.names("system", 1, 3)
        self.firm = self.names("product", 1, 3)
        self.suppliers = self.names("part", 3, 8)

    def names(self, stem, fewest, most):
        return [f"{stem}{n}" for n in range(self.random.randint(fewest, most))]

    def chance(self, share):
        return self.random.random() < share

    def number(self, low, high, share=1.0):
        """Blank, unless it is among the `share` that are given."""
        value = float(f"{self.random.uniform(low, high):.{self.figures}g}")
        return value if self.chance(share) else None

    def case(self):
        bom = self.bom()
        in_demand = [self.customers[0]]
        in_demand += [
            name for name in self.order[1:] if self.chance(0.5 if name in self.firm else 0.2)
        ]
        self.demand = {
            name: [self.number(60, 110 + 15 * t) for t in range(self.horizon + 1)]
            for name in in_demand
        }
        self.volume, self.price = {}, {}
        for name in self.order:
            drawn = (
                r["quantity"] * self.volume[r["parent"]] for r in bom if r["component"] == name
            )
            self.volume[name] = max(100 * (name in self.demand) + sum(drawn), 40)
        for name in reversed(self.order):
            parts = sum(
                r["quantity"] * self.price[r["component"]] for r in bom if r["parent"] == name
            )
            is_firm = name in self.firm
            self.price[name] = (
                self.number(parts + 12, 1.6 * parts + 30) if is_firm else self.number(1, 5)
            )
        labor = self.labor()
        return {
            "items": [self.item(name) for name in self.order],
            "bom": bom,
            "demand": self.demand,
            "substitutions": self.substitutions(bom),
            "labor": labor,
            "labor_substitutions": self.lending(labor),
            "expansions": self.expansions(),
            "commitments": [self.commitment(name) for name in self.firm if self.chance(0.2)],
            "schedules": self.schedules(),
            **self.settings(),
        }

    def bom(self):
        """Parents come before their components. A supplier may stand between two firm's items."""
        self.order = [*self.customers, *self.firm, *self.suppliers]
        if len(self.firm) > 1 and self.chance(0.3):
            self.order.insert(len(self.customers) + 1, self.order.pop())
        arcs = {(self.customers[0], self.firm[0]): None}
        for n, name in enumerate(self.order[1:], 1):
            for parent in self.random.sample(self.order[:n], min(n, self.random.choice([1, 1, 2]))):
                arcs[parent, name] = None
        return [{"parent": p, "component": c, "quantity": self.number(0.5, 2.5)} for p, c in arcs]

    def item(self, name):
        volume, number = self.volume[name], self.number
        row = {
            "item": name,
            "firm": name in self.firm,
            "lead_time": self.random.choice([0, 0, 0, 1, 1, 2]),
            "capacity": number(0.55 * volume, 1.5 * volume, 0.8),
            "capacity_growth": number(-0.05, 0.15, 0.4),
            "initial_inventory": number(0.1 * volume, 0.6 * volume, 0.4),
            "price": self.price[name],
            "critical": self.chance(0.6),
        }
        if row["initial_inventory"]:
            row["safety_stock"] = number(0.02 * volume, 0.1 * volume, 0.6)
        if name in self.firm:
            row["lead_time"] = self.random.choice([0, 0, 1])
            row["capacity"] = number(0.3 * volume, 0.9 * volume, 0.95)
            row["unit_cost"], row["holding_cost"] = number(1, 6, 0.85), number(0.2, 3, 0.85)
            row["market_share"], row["overhead_rate"] = number(0.5, 1, 0.6), number(0.1, 0.6, 0.5)
        return row

    def substitutions(self, bom):
        rows = []
        for arc in (arc for arc in bom if self.chance(0.25)):
            later = self.order[self.order.index(arc["parent"]) + 1 :]
            others = [name for name in later if name != arc["component"]]
            rows += [
                {
                    "parent": arc["parent"],
                    "component": arc["component"],
                    "substitute": name,
                    "ratio": self.number(0.7, 1.6),
                    "max_share": self.number(0.2, 0.9, 0.7),
                }
                for name in self.random.sample(others, min(len(others), self.random.randint(1, 2)))
            ]
        return rows

    def labor(self):
        rows = []
        for name in self.order:
            for labor_class in ("skilled", "unskilled"):
                if self.chance(0.5 if name in self.firm else 0.2):
                    each = self.number(0.2, 1.5)
                    hours = each * self.volume[name]
                    rows.append(
                        {
                            "item": name,
                            "labor_class": labor_class,
                            "hours_per_unit": each,
                            "hours_available": self.number(0.4 * hours, 1.4 * hours, 0.9),
                            "hours_growth": self.number(-0.05, 0.1, 0.4),
                            "wage": self.number(0.5, 3, 0.9),
                            "hire_cost": self.number(1, 9, 0.8),
                            "max_hire": self.number(0.02 * hours, 0.2 * hours, 0.4),
                        }
                    )
        return rows

    def lending(self, labor):
        return [
            {
                "from_item": a["item"],
                "from_class": a["labor_class"],
                "to_item": b["item"],
                "to_class": b["labor_class"],
                "ratio": self.number(1, 1.8),
                "max_share": self.number(0.05, 0.5, 0.8),
            }
            for a in labor
            for b in labor
            if a is not b and (a["item"] in self.firm) == (b["item"] in self.firm)
            if self.chance(0.3 if a["item"] in self.firm else 0.15)
        ]

    def expansions(self):
        rows = []
        for name in self.order:
            volume, is_firm = self.volume[name], name in self.firm
            for option in (o for o in ("line", "plant") if self.chance(0.65 if is_firm else 0.1)):
                row = {
                    "resource": name,
                    "option": option,
                    "cost_per_unit": self.number(4, 30),
                    "max_size": self.number(0.05 * volume, 0.3 * volume, 0.6),
                    "build_time": self.random.choice([0, 0, 1, 2]),
                }
                if self.lumpy and option == "plant":
                    row["max_size"] = self.number(0.2 * volume, 0.5 * volume)
                    row["min_size"] = self.number(0.05 * volume, 0.15 * volume, 0.6)
                    row["fixed_cost"] = self.number(0.2 * volume, 2 * volume, 0.7)
                    row["min_count"] = int(self.chance(0.15))
                    row["max_count"] = self.random.choice([None, 1, 2])
                rows.append(row)
        return rows

    def commitment(self, name):
        return {
            "resource": name,
            "commitment": "hall",
            "size": self.number(5, 30),
            "ready": self.random.randint(-2, self.horizon + 1),
            "remaining_outlay": self.number(50, 200),
            "due": self.random.choice([None, -1, 0, self.horizon]),
            "cost": self.number(300, 500, 0.6),
        }

    def schedules(self):
        rows = []
        for name in self.order:
            volume, price = self.volume[name], self.price[name]
            typical = {"capacity": 0.7 * volume, "price": price, "safety_stock": 0.03 * volume}
            if name in self.firm:
                typical |= {"unit_cost": 4, "holding_cost": 2}
            for parameter, size in (typical | {"in_transit": 0.4 * volume}).items():
                if self.chance(0.15):
                    first = 2 * (parameter == "safety_stock")
                    period = (
                        0 if parameter == "in_transit" else self.random.randint(first, self.horizon)
                    )
                    value = self.number(0.5 * size, 1.4 * size)
                    rows.append(
                        {"item": name, "parameter": parameter, "period": period, "value": value}
                    )
        return rows

    def settings(self):
        number, choice = self.number, self.random.choice
        settings = {
            "period": choice(["month", "quarter", "year"]),
            "tax_rate": number(0.15, 0.45, 0.9),
            "borrow_rate": number(0.08, 0.2),
            "lend_rate": number(0.01, 0.07, 0.8),
            "marr": number(0.05, 0.25, 0.9),
            "initial_cash": number(-100, 900, 0.5),
            "credit_limit": number(100, 1500, 0.3),
            "period_budget": number(250, 900, 0.3),
            "total_budget": number(450, 1500, 0.3),
            "payback_required": self.chance(0.7),
            "depreciation_years": number(0.5, 4),
            "depreciable_share": number(0.6, 1, 0.5),
            "depreciation_schedule": choice([None, None, None, [0.5, 0.3, 0.15]]),
            "residual_share": number(0.1, 0.6, 0.5),
            "objective": choice(["present_worth", "present_worth", "terminal_worth"]),
            "materials_follow": choice(["production", "production", "demand"]),
            "min_fill_rate": number(0.02, 0.3, 0.2),
            "demand_scale": number(0.8, 1.3, 0.3),
            "mip_gap": 0,
        }
        return {name: value for name, value in settings.items() if value is not None}
