"""What the inputs say, as the audit reads them. Arrays run by row, scenario and period."""

from functools import lru_cache

import numpy as np
import polars as pl
from scipy import sparse

from ..arrays import Flags, Floats, Ints
from ..inputs import Inputs
from ..structure import Structure


class Outline:
    """The product tree, which scenarios of one structure share."""

    def __init__(self, structure: Structure) -> None:
        self._tables = tables = structure.tables
        self.names: list[str] = tables["items"]["item"].to_list()
        self.is_firm: Flags = tables["items"]["firm"].to_numpy()
        self.lead: Ints = tables["items"]["lead_time"].to_numpy()
        self._rows: dict[tuple[str, ...], dict[tuple[str, ...], int]] = {}
        self._found: dict[tuple[str, ...], Ints] = {}
        size, bom = len(self.names), tables["bom"]
        parent, component = self.items("bom", "parent"), self.items("bom", "component")
        self.quantity: Floats = bom["quantity"].to_numpy()
        #: Units of each component (row) in each parent (column).
        self.uses = sparse.csr_array((self.quantity, (component, parent)), shape=(size, size))

        self.replaced = self.find("substitutions", "bom", "parent", "component")
        real = self.quantity > 0, self.quantity[self.replaced] > 0
        tops = np.append(parent[real[0]], parent[self.replaced][real[1]])
        ends = np.append(component[real[0]], self.items("substitutions", "substitute")[real[1]])
        self.level = _longest(size, tops, ends, np.ones(len(tops), dtype=np.int64))
        outside = ~self.is_firm[tops]
        ahead = _longest(size, tops[outside], ends[outside], self.lead[tops[outside]])
        self.horizon = structure.settings.calendar.horizon
        self.periods = self.horizon + int(ahead[self.is_firm].max()) + 1
        self.end: Ints = np.where(self.is_firm, self.horizon, self.periods - 1)
        self.levels = [
            (items, self.uses[items])
            for items in (np.flatnonzero(self.level == n) for n in range(self.level.max() + 1))
        ]

    def rows(self, table: str, *key: str) -> dict[tuple[str, ...], int]:
        if (table, *key) not in self._rows:
            keys = self._tables[table].select(key).rows()
            self._rows[table, *key] = {each: row for row, each in enumerate(keys)}
        return self._rows[table, *key]

    def items(self, table: str, column: str = "item") -> Ints:
        return self.find(table, "items", column, key=("item",))

    def find(self, table: str, other: str, *columns: str, key: tuple[str, ...] = ()) -> Ints:
        """For each row of a table, the row of another that it names."""
        if (table, other, *columns) not in self._found:
            rows = self.rows(other, *(key or columns))
            found = [rows[each] for each in self._tables[table].select(columns).rows()]
            self._found[table, other, *columns] = np.array(found, dtype=np.int64)
        return self._found[table, other, *columns]


_outline = lru_cache(maxsize=2)(Outline)


class Facts:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings
        self.tables = inputs.structure.tables
        self.tree = _outline(inputs.structure)
        self.count = inputs.count
        self.time = np.arange(self.tree.periods)
        self.per_year = self.settings.calendar.periods_per_year
        self.everything = np.arange(len(self.tree.names))
        self.firm = np.flatnonzero(self.tree.is_firm)

    def zeros(self, rows: int) -> Floats:
        return np.zeros((rows, self.count, len(self.time)))

    def column(self, table: str, name: str) -> Floats:
        return self.inputs.values(table, name).T[:, :, None]

    def whole(self, table: str, name: str) -> Ints:
        return self.tables[table][name].to_numpy().astype(np.int64)

    def setting(self, name: str) -> Floats:
        return self.inputs.setting(name)[None, :, None]

    def grown(self, amount: Floats, yearly: Floats) -> Floats:
        path = amount * np.power(1 + yearly / self.per_year, self.time)
        return np.where(np.isnan(path), 0.0, path)

    def alive(self, items: Ints) -> Flags:
        return self.time <= self.tree.end[items, None, None]

    def path(self, name: str, items: Ints) -> Floats:
        """A column of `items` over time."""
        amount = self.column("items", name)[items]
        growth = self.column("items", "capacity_growth")[items] if name == "capacity" else None
        path = amount + 0 * self.time if growth is None else self.grown(amount, growth)
        return self.scheduled(name, items, path, self.inputs.multiplier("items", name))

    def scheduled(
        self, name: str, items: Ints, path: Floats, scale: Floats | None = None
    ) -> Floats:
        rows = self.tables["schedules"].select(
            (pl.col("parameter") == name) & (pl.col("period") < len(self.time))
        )
        owner = self.tree.items("schedules")
        chosen = np.flatnonzero(rows.to_series().to_numpy() & np.isin(owner, items))
        if not len(chosen):
            return path
        values = self.tables["schedules"]["value"].to_numpy()[chosen, None]
        values = values if scale is None else values * scale.T[owner[chosen]]
        scenarios = max(path.shape[1], values.shape[1])
        path = np.broadcast_to(path, (len(items), scenarios, len(self.time))).copy()
        place = np.zeros(len(self.everything), dtype=np.int64)
        place[items] = np.arange(len(items))
        path[place[owner[chosen]], :, self.whole("schedules", "period")[chosen]] = values
        return path

    def demand(self) -> tuple[Ints, Floats]:
        """The items in demand, and that demand."""
        items, row = np.unique(self.tree.items("demand"), return_inverse=True)
        period, quantity = self.whole("demand", "period"), self.column("demand", "quantity")
        inside = period < len(self.time)
        demand = np.full((len(items), quantity.shape[1], len(self.time)), np.nan)
        demand[row[inside], :, period[inside]] = quantity[inside, :, 0]
        for t in self.time[self.tree.horizon + 1 :]:
            demand[:, :, t] = np.where(
                np.isnan(demand[:, :, t]), demand[:, :, t - 1], demand[:, :, t]
            )
        return items, demand * self.setting("demand_scale")


def delayed(paths: Floats, delays: Ints) -> Floats:
    """Each row moved later by its own number of periods, or earlier if that is negative."""
    if not delays.any():
        return paths
    moved, length = np.zeros_like(paths), paths.shape[2]
    for delay in set(delays.tolist()):
        rows, count = delays == delay, max(length - abs(delay), 0)
        to, source = max(delay, 0), max(-delay, 0)
        moved[rows, :, to : to + count] = paths[rows, :, source : source + count]
    return moved


def summed(paths: Floats, into: Ints, rows: int) -> Floats:
    """Adds each row to the row that `into` names."""
    adder = sparse.csr_array((np.ones(len(into)), (into, np.arange(len(into)))), (rows, len(into)))
    return product(adder, paths)


def product(matrix: sparse.sparray, paths: Floats) -> Floats:
    flat: Floats = matrix @ paths.reshape(len(paths), paths.shape[1] * paths.shape[2])
    return flat.reshape(len(flat), *paths.shape[1:])


def _longest(size: int, tops: Ints, ends: Ints, lengths: Ints) -> Ints:
    """The longest way down to each item."""
    longest = np.zeros(size, dtype=np.int64)
    while (longer := longest[tops] + lengths > longest[ends]).any():
        np.maximum.at(longest, ends[longer], (longest[tops] + lengths)[longer])
    return longest
