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
        tables = structure.tables
        # All that hold capacity: the items, then the firm's shared resources.
        shared = tables["resources"].select("resource", firm=pl.lit(True))
        holders = pl.concat([tables["items"].select(resource="item", firm="firm"), shared])
        self.tables = {**tables, "holders": holders}
        self.names: list[str] = tables["items"]["item"].to_list()
        self.is_firm: Flags = tables["items"]["firm"].to_numpy()
        self.is_firms_holder: Flags = holders["firm"].to_numpy()
        self.lead: Ints = (tables["items"]["lead_time"] + tables["items"]["delay"]).to_numpy()
        self._rows: dict[tuple[str, ...], dict[tuple[str, ...], int]] = {}
        self._found: dict[tuple[str, ...], Ints] = {}
        size, bom = len(self.names), tables["bom"]
        parent, component = self.items("bom", "parent"), self.items("bom", "component")
        self.quantity: Floats = bom["quantity"].to_numpy()
        self.sent: Floats = self.quantity / bom["yield"].to_numpy()
        #: Units of each component (row) sent to each parent (column).
        self.uses = sparse.csr_array((self.sent, (component, parent)), shape=(size, size))

        self.replaced = self.find("substitutions", "bom", "parent", "component")
        real = self.quantity > 0, self.quantity[self.replaced] > 0
        tops = np.append(parent[real[0]], parent[self.replaced][real[1]])
        ends = np.append(component[real[0]], self.items("substitutions", "substitute")[real[1]])
        self.level = _longest(size, tops, ends, np.ones(len(tops), dtype=np.int64))
        outside = ~self.is_firm[tops]
        ahead = _longest(size, tops[outside], ends[outside], self.lead[tops[outside]])
        self.horizon = structure.settings.calendar.horizon
        self.periods = self.horizon + int(ahead[self.is_firm].max()) + 1
        #: By holder.
        self.end: Ints = np.where(self.is_firms_holder, self.horizon, self.periods - 1)
        self.levels = [
            (items, self.uses[items])
            for items in (np.flatnonzero(self.level == n) for n in range(self.level.max() + 1))
        ]

    def rows(self, table: str, *key: str) -> dict[tuple[str, ...], int]:
        if (table, *key) not in self._rows:
            keys = self.tables[table].select(key).rows()
            self._rows[table, *key] = {each: row for row, each in enumerate(keys)}
        return self._rows[table, *key]

    def items(self, table: str, column: str = "item") -> Ints:
        return self.find(table, "items", column, key=("item",))

    def holders(self, table: str) -> Ints:
        return self.find(table, "holders", "resource")

    def find(self, table: str, other: str, *columns: str, key: tuple[str, ...] = ()) -> Ints:
        """For each row of a table, the row of another that it names."""
        if (table, other, *columns) not in self._found:
            rows = self.rows(other, *(key or columns))
            found = [rows[each] for each in self.tables[table].select(columns).rows()]
            self._found[table, other, *columns] = np.array(found, dtype=np.int64)
        return self._found[table, other, *columns]


_outline = lru_cache(maxsize=2)(Outline)


class Facts:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings
        self.tree = _outline(inputs.structure)
        self.tables = self.tree.tables
        self.count = inputs.count
        self.time = np.arange(self.tree.periods)
        self.per_year = self.settings.calendar.periods_per_year
        self.everything = np.arange(len(self.tree.names))
        self.firm = np.flatnonzero(self.tree.is_firm)

    def zeros(self, rows: int) -> Floats:
        return np.zeros((rows, self.count, len(self.time)))

    def column(self, table: str, name: str) -> Floats:
        if table == "holders":
            return self.inputs.of_holders(name).T[:, :, None]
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

    def inflated(self, amount: Floats, kind: str) -> Floats:
        return self.grown(amount, self.setting(f"{kind}_inflation"))

    def path(self, name: str, items: Ints, inflation: str | None = None) -> Floats:
        """A column of `items` over time. Capacity may be that of any holders."""
        if name == "capacity":
            amount, growth = (self.column("holders", c)[items] for c in (name, "capacity_growth"))
            path = self.grown(amount, growth)
        else:
            amount = self.column("items", name)[items]
            path = self.inflated(amount, inflation) if inflation else amount + 0 * self.time
        return self.scheduled(name, items, path, self.inputs.multiplier("items", name))

    def price(self, items: Ints, inflation: str) -> Floats:
        """In the firm's own money."""
        price, rates = self.path("price", items, inflation), self.tables["exchange_rates"]
        if rates.is_empty():
            return price
        rate, currencies = (
            1 + self.zeros(len(items)),
            self.tables["items"]["currency"].gather(items),
        )
        for row, (currency, since) in enumerate(rates.select("currency", "period").rows()):
            quoted = currencies.eq_missing(currency).to_numpy()
            rate[quoted, :, max(since, 0) :] = self.column("exchange_rates", "exchange_rate")[row]
        return price * rate

    def month_of_tax_year(self, period: int) -> int:
        """From 0, for the period's first day."""
        day = self.settings.calendar.period_start(period)
        return (day.month - self.settings.finance.tax_year_start) % 12

    def scheduled(
        self, name: str, items: Ints, path: Floats, scale: Floats | None = None
    ) -> Floats:
        if self.tables["schedules"].is_empty():
            return path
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
        place = np.zeros(len(self.tree.end), dtype=np.int64)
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


def before(path: Floats) -> Floats:
    """Each period's value in the one before, and zero in the first."""
    return np.concatenate([np.zeros_like(path[:, :, :1]), path[:, :, :-1]], axis=2)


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
