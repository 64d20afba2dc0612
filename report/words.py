"""A case's dates, money, units and scenarios, as a manager reads them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..schemas.case import Case
from ..schemas.report import Row
from ..schemas.scenarios import Overrides, describe, spell
from ..schemas.wording import count, limit_name, number

AS_WRITTEN = "the case as written"
MEASURES = {
    "present_worth": "present worth",
    "terminal_worth": "terminal worth",
    "revenue": "revenue",
}

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SETTINGS = {
    "marr": "discount rate",
    "borrow_rate": "borrowing rate",
    "lend_rate": "lending rate",
    "cost_per_unit": "cost of capacity",
    "min_fill_rate": "share that must be served",
}
_LIMITS = {
    "payback_required": "repaying all debt by the end",
    "period_budget": "budget per period",
    "max_size": "largest build",
    "min_size": "smallest build",
    "max_hire": "hiring limit",
    "labor_share": "hours that may be lent",
    "substitute_share": "share of substitutes",
    "min_fill_rate": "demand that must be served",
    "own_fill_rate": "orders that the firm must serve",
    "shared_capacity": "capacity",
    "max_retire": "most capacity given up",
    "max_wait": "longest wait",
}
_PERCENT = re.compile(
    r"marr|(tax|borrow|lend|fill|overhead)_rate|_share|_growth|contingency|inflation|tariff|overrun|yield"
)


class Words:
    def __init__(self, case: Case) -> None:
        self.case, self.calendar = case, case.settings.calendar
        self.period: str = self.calendar.period
        self.currency = clip(case.settings.output.currency)
        self._units: dict[str, str | None] = {}
        for table, key in (("items", "item"), ("resources", "resource")):
            self._units |= dict(case.tables[table].select(key, "unit").iter_rows())

    def when(self, period: int) -> str:
        label, start = self.calendar.label(period), self.calendar.period_start(period)
        return f"{_MONTHS[start.month - 1]} {start.year}" if "-" in label else label

    def span(self, first: int, last: int) -> str:
        return self.when(first) if first == last else f"{self.when(first)} to {self.when(last)}"

    def money(self, amount: float) -> str:
        """`USD thousands` reads `6,950 thousand USD` in a sentence."""
        scaled = re.fullmatch(r"(\S+) (thousand|million|billion)s", self.currency)
        unit = f"{scaled[2]} {scaled[1]}" if scaled else self.currency
        return f"{figure(amount)} {unit}".strip()

    def in_money(self, label: str) -> str:
        return f"{label} ({self.currency})" if self.currency else label

    def unit(self, item: str) -> str:
        return clip(self._units.get(item) or "units", 30)

    def flow(self, item: str) -> str:
        return f"{self.unit(item)} a {self.period}"

    def value(self, name: str, value: Any) -> str:
        """`30%` for a rate, `+20%` for a scale, and `5 years` for a horizon."""
        name = name.partition("[")[0]
        if value is None:
            return "not set"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return clip(spell(value).replace("_", " "))
        if name == "horizon":
            years, rest = divmod(int(value) + 1, self.calendar.periods_per_year)
            return count(int(value) + 1, self.period) if rest else count(years, "year")
        if name.endswith("_scale"):
            return "±0%" if value == 1 else f"{signed(100 * (value - 1))}%"
        return f"{figure(100 * value)}%" if _PERCENT.search(name) else figure(value)

    def overrides(self, overrides: Overrides) -> str:
        said = [f"{setting(name)} {self.value(name, value)}" for name, value in overrides.items()]
        return clip(", ".join(said), 200) or "as written"

    def scenario(self, scenario_id: int) -> str:
        if scenario_id == 0:
            return AS_WRITTEN
        scenario = self.case.scenarios[scenario_id]
        is_unnamed = scenario.name == describe(scenario.overrides)
        return self.overrides(scenario.overrides) if is_unnamed else clip(scenario.name)

    def place(self, scenario_id: int) -> str:
        """A scenario, to follow `in` or `for`."""
        said = self.scenario(scenario_id)
        return f"scenario {scenario_id} ({said})" if scenario_id else said


def setting(name: str) -> str:
    """`price_scale[steel_belt]` is `price of steel_belt`."""
    column, _, row = name.partition("[")
    column = column.removesuffix("_scale")
    said = _SETTINGS.get(column) or re.sub("[_.]", " ", column)
    return clip(f"{said} of {row.removesuffix(']')}" if row else said)


def limit(row: Row) -> str:
    name = _LIMITS.get(row["constraint_name"]) or row["constraint_name"]
    return clip(limit_name(name, row["item"], row["labor_class"], row["option"]), 100)


def figure(value: float | None) -> str:
    return number(value).replace("-", "\N{MINUS SIGN}")


def signed(value: float) -> str:
    return f"+{figure(value)}" if value > 0 and figure(value) != "0" else figure(value)


def column(values: Sequence[float | None], blank: str = "\N{EN DASH}") -> list[str]:
    """Numbers that line up: all have the decimals that give the largest about four figures."""
    largest = max((abs(value) for value in values if value is not None), default=0)
    decimals = min(6, max(0, 3 - math.floor(math.log10(largest)))) if largest > 5e-7 else 0
    known = [value for value in values if value is not None]
    while decimals and all(round(v, decimals) == round(v, decimals - 1) for v in known):
        decimals -= 1
    texts = [blank if value is None else f"{value:z,.{decimals}f}" for value in values]
    return [text.replace("-", "\N{MINUS SIGN}") for text in texts]


def share(value: float) -> str:
    """Never rounded to all or to nothing, unless it is."""
    if value >= 1 - 1e-9 or value <= 1e-9:
        return f"{value:z.0%}"
    return "under 0.1%" if value < 0.0005 else f"{min(value, 0.999):.1%}".replace(".0%", "%")


def listed(names: Iterable[str], most: int = 3) -> str:
    """`a, b and c`, or `a, b, c and 4 more`."""
    said = [clip(name, 120) for name in dict.fromkeys(names)]
    if len(said) > most:
        said[most:] = [f"{len(said) - most:,} more"]
    return " and ".join(filter(None, (", ".join(said[:-1]), *said[-1:])))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def clip(text: str, most: int = 60) -> str:
    """On one line, without control characters, and cut in the middle: ids differ at their ends."""
    if len(text) > most:
        text = f"{text[: most - most // 3 - 1]}\N{HORIZONTAL ELLIPSIS}{text[-(most // 3) :]}"
    return "".join(char if char.isprintable() else " " for char in text)
