"""The product tree's order, cycles and depth, without recursion."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import polars as pl

_MOST_CYCLES = 10


@dataclass(frozen=True)
class Cycle:
    items: list[str]  # from parent to component, ending where it starts
    table: str  # the table, row and column of its arc that is written last
    row: int | None
    column: str


class Tree:
    def __init__(self, items: pl.DataFrame, bom: pl.DataFrame, substitutions: pl.DataFrame) -> None:
        self._items = items
        self._parents: dict[str, dict[str, tuple[str, int, str]]] = {}
        arcs = (("bom", bom, "component"), ("substitutions", substitutions, "substitute"))
        for table, frame, column in arcs:
            for parent, part, row in frame.select("parent", column, "_row").iter_rows():
                self._parents.setdefault(part, {}).setdefault(parent, (table, row or 0, column))
        self.cycles: list[Cycle] = []
        self._top_down = self._sort()

    def depth(self) -> int:
        """The items in the longest chain."""
        depths: dict[str, int] = {}
        for item in self._top_down:
            depths[item] = 1 + max((depths[up] for up in self._parents.get(item, ())), default=0)
        return max(depths.values(), default=0)

    def reach(self) -> int:
        """The periods by which outside items outlast the horizon.

        That is the longest lead time along a chain of them directly above one of the firm's items.
        """
        outside = self._items.filter(~pl.col("firm"))
        lead_times = dict(outside.select("item", pl.col("lead_time") + pl.col("delay")).rows())
        chains: dict[str, int] = {}
        reach = 0
        for item in self._top_down:
            above = max((chains.get(up, 0) for up in self._parents.get(item, ())), default=0)
            if item in lead_times:
                chains[item] = above + lead_times[item]
            else:
                reach = max(reach, above)
        return reach

    def _sort(self) -> list[str]:
        """Notes each cycle and cuts it, so that the next one shows too."""
        while len(self.cycles) < _MOST_CYCLES:
            try:
                return list(TopologicalSorter(self._parents).static_order())
            except CycleError as error:
                ring = error.args[1][:-1]
                last = max(range(len(ring)), key=lambda at: self._parents[ring[at]][ring[at - 1]])
                table, row, column = self._parents[ring[last]].pop(ring[last - 1])
                self.cycles.append(
                    Cycle(ring[last:] + ring[: last + 1], table, row or None, column)
                )
        return []
