"""The eight reduction rules of section 4.3 of the thesis. Each can change the answer.

A rule drops an item's limits, never the item: demand still passes through it, and the firm
still pays for it. An item with no limits then needs no rows or columns.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from ..schemas.case import Case
from ..schemas.wording import count
from .arrays import Flags
from .expected_output import with_expected_output
from .inputs import Inputs
from .structure import Pin, Structure

_NAMES_SHOWN = 10
_LIMITS_AT_ZERO = ("capacity_growth", "safety_stock", "delay", "outage_length")


@dataclass(frozen=True)
class Step:
    rule: str
    after: Structure
    removed: list[str]
    noun: str

    @property
    def detail(self) -> str:
        return describe_removed(self.removed, self.noun)


class Shape:
    """The structure of some scenarios, as written and after the rules."""

    def __init__(self, case: Case, overrides: Mapping[str, Any]) -> None:
        self.written = Structure.of(case, overrides)
        self.steps = apply_rules(self.written)
        self.ruled = self.steps[-1].after if self.steps else self.written

    def inputs(self, overrides: Sequence[Mapping[str, Any]]) -> Inputs:
        return with_expected_output(Inputs(self.ruled, overrides))


Outcome = tuple[Structure, list[str], str]


def describe_removed(names: list[str], noun: str) -> str:
    listed = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
    return count(len(names), noun) + (f": {listed}" if names else "")


def apply_rules(structure: Structure) -> list[Step]:
    """The rules that are switched on, each applied to the outcome of the one before."""
    steps, reduce = [], structure.settings.reduce
    for name, rule in _RULES.items():
        if getattr(reduce, name) != type(reduce).model_fields[name].default:
            structure, removed, noun = rule(structure)
            steps.append(Step(name, structure, removed, noun))
    return steps


def _compress_vertically(structure: Structure) -> Outcome:
    tree = structure.tree
    straight = np.minimum(
        tree.steps(tree.is_firm, tree.links), tree.steps(tree.is_firm, tree.links.T)
    )
    # An item on a side branch is as far away as the shortest walk to it.
    roundabout = tree.steps(tree.is_firm, tree.links + tree.links.T)
    levels = np.where(np.isfinite(straight), straight, roundabout)
    return _without_limits(structure, levels > structure.settings["compress_vertically"])


def _compress_horizontally(structure: Structure) -> Outcome:
    tree = structure.tree
    return _without_limits(structure, ~tree.above(tree.is_firm) & ~tree.below(tree.is_firm))


def _critical_only(structure: Structure) -> Outcome:
    critical = structure.tables["items"]["critical"].to_numpy()
    return _without_limits(structure, ~critical & ~structure.tree.is_firm)


def _round_lead_times(structure: Structure) -> Outcome:
    lead_time = structure.wholes("items", "lead_time")  # a delay stays as it is
    short = (lead_time > 0) & (lead_time <= structure.settings.reduce.round_lead_times)
    after = structure.pinned([Pin("items", "lead_time", short, 0)])
    return after, _named(structure, "items", short, "item"), "lead time"


def _labor_classes(structure: Structure) -> Outcome:
    chosen = structure.settings.reduce.labor_classes or ()
    others = ~structure.tables["labor"]["labor_class"].is_in(list(chosen)).to_numpy()
    after = structure.pinned(_unlimited_labor(structure, others))
    return after, _named(structure, "labor", others, "item", "labor_class"), "labor limit"


def _firm_labor_substitution_only(structure: Structure) -> Outcome:
    table = "labor_substitutions"
    outside = ~structure.tree.is_firm[structure.items(table, "from_item")]
    after = structure.pinned([Pin(table, "max_share", outside, 0)])
    return after, _named(structure, table, outside, "from_item", "from_class"), "labor substitution"


def _fixed_outside_capacity(structure: Structure) -> Outcome:
    outside = ~structure.tree.is_firm[structure.items("expansions", "resource")]
    after = structure.pinned(_no_builds(outside))
    return after, _named(structure, "expansions", outside, "resource", "option"), "build option"


def _fixed_outside_labor(structure: Structure) -> Outcome:
    outside = ~structure.tree.is_firm[structure.items("labor")]
    after = structure.pinned([Pin("labor", "max_hire", outside, 0)])
    return after, _named(structure, "labor", outside, "item", "labor_class"), "outside pool"


def _without_limits(structure: Structure, items: Flags) -> Outcome:
    earlier = [pin.rows for pin in structure.pins if pin.column == "capacity"]
    new = items & ~np.any(earlier, axis=0)
    pins = [
        Pin("items", "capacity", items, np.inf),
        *(Pin("items", name, items, 0) for name in _LIMITS_AT_ZERO),
        *_unlimited_labor(structure, items[structure.items("labor")]),
        *_no_builds(items[structure.items("expansions", "resource")]),
    ]
    after = structure.pinned(pins)
    dropped = pl.Series(items[structure.items("schedules")]) & ~pl.col("parameter").is_in(
        ["price", "tariff"]
    )
    tables = {**after.tables, "schedules": after.tables["schedules"].filter(~dropped)}
    return replace(after, tables=tables), _named(structure, "items", new, "item"), "item"


def _unlimited_labor(structure: Structure, pools: Flags) -> list[Pin]:
    lender, _ = structure.transfers
    # A share of unlimited hours would be unlimited, and would lift the limits that remain.
    return [
        Pin("labor", "hours_available", pools, np.inf),
        *(Pin("labor", name, pools, 0) for name in ("hours_growth", "max_hire")),
        Pin("labor_substitutions", "max_share", pools[lender], 0),
    ]


def _no_builds(options: Flags) -> list[Pin]:
    return [Pin("expansions", name, options, 0) for name in ("max_size", "min_size", "min_count")]


def _named(structure: Structure, table: str, rows: Flags, *columns: str) -> list[str]:
    return [" ".join(key) for key in structure.tables[table].filter(rows).select(columns).rows()]


_RULES: dict[str, Callable[[Structure], Outcome]] = {
    "compress_vertically": _compress_vertically,
    "compress_horizontally": _compress_horizontally,
    "round_lead_times": _round_lead_times,
    "labor_classes": _labor_classes,
    "critical_only": _critical_only,
    "firm_labor_substitution_only": _firm_labor_substitution_only,
    "fixed_outside_capacity": _fixed_outside_capacity,
    "fixed_outside_labor": _fixed_outside_labor,
}
