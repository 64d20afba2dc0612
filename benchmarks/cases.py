"""The benchmark's cases: those of the tests with grids added, and synthetic trees of any size."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from capwright.schemas.case import Case
from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.settings import Settings
from capwright.sources.case import load_case

KNOWN = Path(__file__).parents[1] / "tests" / "cases"


def known(name: str) -> Case:
    return load_case(KNOWN / name)


def without_labor_or_substitutes(case: Case) -> Case:
    emptied = ("labor", "labor_substitutions", "substitutions")
    return replace(case, tables=case.tables | {name: case.tables[name].clear() for name in emptied})


def with_grid(case: Case, taxes: int, rates: int, holdings: int, demands: int) -> Case:
    """Every combination, over two horizons."""

    def steps(low: float, high: float, count: int) -> list[float]:
        return np.linspace(low, high, count).round(5).tolist()

    horizon = case.settings.calendar.horizon
    grid = {
        "horizon": [horizon - 1, horizon],
        "tax_rate": steps(0.2, 0.4, taxes),
        "interest": [{"borrow_rate": r, "lend_rate": r / 2} for r in steps(0.06, 0.12, rates)],
        "holding_cost": steps(1, 8, holdings),
        "demand_scale": steps(0.9, 1.1, demands),
    }
    return replace(case, scenario_tables={"grid": grid})


def with_twenty_scenarios(case: Case) -> Case:
    """Five axes would make 32, so two pairs of them move together."""
    horizon = case.settings.calendar.horizon
    grid = {
        "outlook": [
            {"horizon": horizon - 1, "tax_rate": 0.2},
            {"horizon": horizon, "tax_rate": 0.4},
        ],
        "carrying": [
            {"borrow_rate": 0.06, "lend_rate": 0.03, "holding_cost": 1},
            {"borrow_rate": 0.12, "lend_rate": 0.06, "holding_cost": 8},
        ],
        "demand_scale": [0.9, 0.95, 1.0, 1.05, 1.1],
    }
    return replace(case, scenario_tables={"grid": grid})


def deep_tree(size: int) -> Case:
    """Shaped like tree-1000: ten end products, and 1.3 arcs an item."""
    return _tree(f"deep-{size}", [10, size // 50, size // 20], size, arcs=1.3, bought=0.05)


def wide_tree(size: int) -> Case:
    """A quarter are end products, there are eight arcs an item, and the firm buys most of it."""
    return _tree(f"wide-{size}", [size // 4, size // 50, 5], size, arcs=8, bought=1)


def _tree(name: str, upper: list[int], size: int, arcs: float, bought: float) -> Case:
    """Six levels over 60 months. The firm makes the third level's first item.

    One outside item in 300 is too small for the last years' demand; the others have room.
    """
    random, periods = np.random.default_rng(size), 60
    below = size - sum(upper)
    widths = [*upper, below // 4, below // 3, below - below // 4 - below // 3]
    levels = np.split(np.arange(size), np.cumsum(widths)[:-1])
    firm, links = int(levels[2][0]), {}
    for depth in range(1, 6):
        above, here = levels[depth - 1], levels[depth]
        count = max(round(arcs * size * len(here) / (size - widths[0])), len(here), len(above))
        parents = random.permutation(np.resize(above, count))
        if depth == 3:
            parents[random.random(count) < bought] = firm
        for parent, component in zip(parents, np.resize(here, count), strict=True):
            links[int(parent), int(component)] = float(random.choice([0.5, 1, 2, 4]))
    links |= {(int(parent), firm): 1.0 for parent in levels[1][::2]}

    need = np.zeros(size)
    need[levels[0]] = random.uniform(50, 150, widths[0])
    for (parent, component), quantity in sorted(links.items()):
        need[component] += need[parent] * quantity * (0.25 if component == firm else 1)
    room = np.where(random.random(size) < 1 / 300, 1.1, random.uniform(1.5, 3, size))
    items = [
        {
            "item": f"i{n}",
            "lead_time": int(random.random() < 0.3),
            "capacity": need[n] * room[n],
            "initial_inventory": need[n] * 0.1,
            "safety_stock": need[n] * 0.02,
            "price": random.uniform(1, 5),
        }
        for n in range(size)
    ]
    parts = sum(q * items[c]["price"] for (p, c), q in links.items() if p == firm)
    items[firm] |= {"firm": True, "lead_time": 0, "capacity": need[firm], "price": parts + 40}
    items[firm] |= {"market_share": 0.25, "holding_cost": 1.5}
    growth = 1.06 ** (np.arange(periods + 3) / 12)
    rows = {
        "items": items,
        "bom": [
            {"parent": f"i{p}", "component": f"i{c}", "quantity": q} for (p, c), q in links.items()
        ],
        "demand": [
            {"item": f"i{n}", "period": t, "quantity": quantity}
            for n in levels[0]
            for t, quantity in enumerate(need[n] * growth * random.uniform(0.95, 1.05, len(growth)))
        ],
        "expansions": [
            {"resource": f"i{firm}", "option": "modernize", "cost_per_unit": 400.0},
            {
                "resource": f"i{firm}",
                "option": "new_plant",
                "cost_per_unit": 250.0,
                "build_time": 9,
            },
        ],
    }
    settings = {
        "calendar": {"start": date(2027, 1, 1), "period": "month", "horizon": periods - 1},
        "finance": {"tax_rate": 0.25, "borrow_rate": 0.08, "lend_rate": 0.03, "marr": 0.12},
    }
    tables = {key: table.frame(rows.get(key, [])) for key, table in INPUT_TABLES.items()}
    return Case(name, Settings.model_validate(settings), tables)
