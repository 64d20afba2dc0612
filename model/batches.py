"""Splits a case's scenarios into batches that share a structure."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.overrides import resolve
from .arrays import Ints
from .formulation.capacity import lumpy
from .structure import Structure, is_structural

_MOST_SCENARIOS = 1000
# Items times periods times scenarios. It bounds a batch's memory, and what a crash can cost.
_MOST_CELLS = 2_000_000
_KEPT_WEIGHT = 30  # of an item with rows and columns, against one that is left out
_MOST_LUMPY_SCENARIOS = 10
_FEWEST_TO_SPLIT = 32


def reduce_case(case: Case) -> list[Batch]:
    """The same batches every time, whatever the number of workers."""
    batches: list[Batch] = []
    for ids in by_structure(case):
        structure = Structure.of(case, case.scenarios[int(ids[0])].overrides)
        parts = max(-(-len(ids) // _batch_size(structure)), 1 + (len(ids) >= _FEWEST_TO_SPLIT))
        for part in np.array_split(ids, parts):
            batches.append(Batch(len(batches), part))
    return batches


def by_structure(case: Case) -> list[Ints]:
    """The scenarios' ids, in groups that differ in numbers alone."""
    scenarios = case.scenarios

    @cache
    def shapes(name: str) -> bool:
        return is_structural(name, resolve(name, case.tables))

    def key(overrides: Mapping[str, Any]) -> str:
        return repr(sorted((name, value) for name, value in overrides.items() if shapes(name)))

    # A grid scenario's structure follows from its steps, so no scenario need be spelled out.
    codes = np.zeros(min(scenarios.grid_size, 1), dtype=np.int64)
    for axis in scenarios.grid.values():
        kinds, steps = np.unique([key(point) for point in axis], return_inverse=True)
        codes = (codes[:, None] * len(kinds) + steps).ravel()
    order = np.argsort(codes, kind="stable")
    in_grid = np.split(order + 1, np.flatnonzero(np.diff(codes[order])) + 1) if len(codes) else []
    others = (np.array([n]) for n in range(1 + scenarios.grid_size, len(scenarios)))
    groups: dict[str, list[Ints]] = defaultdict(list)
    for ids in (np.array([0]), *in_grid, *others):
        groups[key(scenarios[int(ids[0])].overrides)].append(ids)
    return [np.concatenate(group) for group in groups.values()]


def _batch_size(structure: Structure) -> int:
    items = structure.tables["items"]
    in_program = int(items["firm"].sum())
    if structure.settings.output.detail == "all" or not structure.settings.reduce.exact:
        in_program = items.height
    weight = items.height + _KEPT_WEIGHT * (in_program + structure.tables["resources"].height)
    by_memory = _MOST_CELLS // (weight * (structure.settings.calendar.horizon + 1))
    most = _MOST_LUMPY_SCENARIOS if lumpy(structure).any() else _MOST_SCENARIOS
    return max(1, min(most, by_memory))
