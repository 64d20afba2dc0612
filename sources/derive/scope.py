"""The periods and quantiles that any scenario of a case may ask for."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

import polars as pl
from pydantic import ValidationError

from ...schemas.case import Draft
from ...schemas.inputs import ITEMS
from ...schemas.problems import BadInput
from ...schemas.scenarios import ScenarioSet
from ...schemas.settings import Settings
from .workings import Scope

_LEAD_TIME = re.compile(r"(?:items\.)?lead_time(?P<scale>_scale)?\[(?P<item>.+)\]", re.DOTALL)
_LONGEST_LEAD_TIME = ITEMS["lead_time"].at_most or math.inf


def scope_of(draft: Draft, settings: Settings, overrides: Mapping[str, float]) -> Scope:
    """Passes over a scenario that is wrong: checking the case reports it."""
    points: list[Mapping[str, Any]] = [overrides]
    with suppress(BadInput):
        points += [point for _, point in ScenarioSet(draft.document).points()]
    given: dict[str, set[float]] = defaultdict(set)
    for name, value in (pair for point in points for pair in point.items()):
        if type(value) in (int, float) and math.isfinite(value):
            given[name].add(value)

    def values_of(name: str) -> list[Any]:
        valid = {settings[name]} - {None}
        for value in given[name]:
            with suppress(ValidationError):
                valid.add(settings.changed({name: value})[name])
        return sorted(valid)

    horizon = values_of("horizon")[-1]
    beyond = _longest_chain(draft.tables, _outside_lead_times(draft.tables["items"], given))
    return Scope(settings.calendar, horizon, horizon + beyond, (*values_of("demand_quantile"),))


def _outside_lead_times(items: pl.DataFrame, given: Mapping[str, set[float]]) -> dict[str, int]:
    """The longest that any scenario can make each."""
    outside = items.filter(~pl.col("firm").fill_null(False))
    longest = dict(outside.select("item", pl.col("lead_time").fill_null(0)).iter_rows())
    found = (parts for name in given if (parts := _LEAD_TIME.fullmatch(name)))
    for parts in sorted(found, key=lambda parts: bool(parts["scale"])):
        if (old := longest.get(parts["item"])) is not None:
            new = max(given[parts[0]]) * (old if parts["scale"] else 1)
            longest[parts["item"]] = math.ceil(min(max(old, new), _LONGEST_LEAD_TIME))
    return longest


def _longest_chain(tables: Mapping[str, pl.DataFrame], lead_times: Mapping[str, int]) -> int:
    """The largest sum of lead times along outside items directly above one of the firm's."""
    parents: dict[str, set[str]] = defaultdict(set)
    for table, column in (("bom", "component"), ("substitutions", "substitute")):
        for parent, part in (
            tables[table].select("parent", column).rows() if table in tables else ()
        ):
            if parent in lead_times:
                parents[part].add(parent)
    above: dict[str, int] = {}
    with suppress(CycleError):
        for item in TopologicalSorter(parents).static_order():
            chains = (above[parent] + lead_times[parent] for parent in parents.get(item, ()))
            above[item] = max(chains, default=0)
    return max((chain for item, chain in above.items() if item not in lead_times), default=0)
