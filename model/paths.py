"""The inputs over time: growth compounded and schedules applied.

Each path runs by scenario, row and period, over all the periods of the outside items.
"""

import numpy as np

from .arrays import Flags, Floats, Ints, per, positions, shifted, times, widened
from .inputs import Inputs


def compounded(inputs: Inputs, yearly_rate: Floats) -> Floats:
    """What one unit grows to by each period, at a nominal yearly rate."""
    rate = yearly_rate / inputs.settings.calendar.periods_per_year
    growth: Floats = (1 + rate[..., None]) ** np.arange(inputs.tree.periods)
    return growth


def period_rate(inputs: Inputs, setting: str) -> Floats:
    return inputs.setting(setting) / inputs.settings.calendar.periods_per_year


def discount(inputs: Inputs) -> Floats:
    finance, per_year = inputs.settings.finance, inputs.settings.calendar.periods_per_year
    inflation = inputs.setting("general_inflation") * (finance.marr_basis == "real")
    return 1 / compounded(inputs, nominal(inputs.setting("marr"), inflation, per_year))


def nominal(real_rate: Floats, inflation: Floats, periods_per_year: int) -> Floats:
    """The yearly rate whose periods compound both."""
    return real_rate + inflation + real_rate * inflation / periods_per_year


def demand(inputs: Inputs) -> Floats:
    """For the items of `Structure.demand_rows`."""
    _, rows = inputs.structure.demand_rows
    scale = inputs.setting("demand_scale")[:, None, None]
    return inputs.values("demand", "quantity")[:, rows] * scale


def item_path(inputs: Inputs, column: str, items: Ints, index: Floats | None = None) -> Floats:
    """A scheduled value stands as it is given; only the item's own is multiplied by `index`."""
    index = np.ones(inputs.tree.periods) if index is None else index
    return _scheduled(inputs, column, items, inputs.values("items", column)[:, items, None] * index)


def market_share(inputs: Inputs) -> Floats:
    """For the firm's items."""
    return np.minimum(item_path(inputs, "market_share", inputs.tree.firm), 1)


def capacity(inputs: Inputs, holders: Ints) -> Floats:
    """Before builds and commitments."""
    growth = compounded(inputs, inputs.of_holders("capacity_growth")[:, holders])
    grown = times(inputs.of_holders("capacity")[:, holders, None], growth)
    return _scheduled(inputs, "capacity", holders, grown)


def committed_capacity(inputs: Inputs, holders: Ints) -> Floats:
    structure = inputs.structure
    owns = holders[:, None] == structure.holders("commitments")
    is_ready = structure.wholes("commitments", "ready")[:, None] <= np.arange(inputs.tree.periods)
    committed: Floats = (inputs.values("commitments", "size")[:, None, :] * owns) @ is_ready
    return capacity(inputs, holders) + committed


def in_outage(inputs: Inputs, items: Ints) -> Flags:
    """By item and period."""
    start, length = (
        inputs.structure.wholes("items", f"outage_{name}")[items, None]
        for name in ("start", "length")
    )
    since = np.arange(inputs.tree.periods) - start
    return (since >= 0) & (since < length)


def hours(inputs: Inputs, pools: Ints) -> Floats:
    """Before hiring."""
    growth = compounded(inputs, inputs.values("labor", "hours_growth")[:, pools])
    return times(inputs.values("labor", "hours_available")[:, pools, None], growth)


def most_made(inputs: Inputs, items: Ints) -> Floats:
    """What items can start with their own capacity and labor, adding to neither."""
    place = positions(inputs.structure.items("labor"), items, inputs.tree.size)
    pools = np.flatnonzero(place >= 0)
    by_labor = per(hours(inputs, pools), inputs.values("labor", "hours_per_unit")[:, pools, None])
    most = widened(capacity(inputs, items), len(by_labor) if len(pools) else 1)
    if len(pools):
        np.minimum.at(most.swapaxes(0, 1), place[pools], by_labor.swapaxes(0, 1))
    return most


def in_transit(inputs: Inputs, items: Ints) -> Floats:
    """Arrivals of what was started before period 0. An outside supply chain is already running."""
    tree = inputs.tree
    running = np.where(tree.is_firm[items, None], 0.0, most_made(inputs, items)[:, :, :1])
    arrivals = _scheduled(inputs, "in_transit", items, np.repeat(running, tree.periods, axis=2))
    for row in np.flatnonzero(tree.delay[items]):
        arrivals[:, row] = shifted(arrivals[:, row], int(tree.delay[items[row]]))
    return np.where(np.arange(tree.periods) < tree.lead_time[items, None], arrivals, 0.0)


def _scheduled(inputs: Inputs, parameter: str, holders: Ints, path: Floats) -> Floats:
    structure = inputs.structure
    rows = structure.scheduled(parameter)
    if not len(rows):
        return path
    distinct, first, again = np.unique(holders, return_index=True, return_inverse=True)
    if len(distinct) < len(holders):
        return _scheduled(inputs, parameter, distinct, path[:, first])[:, again]
    owner = structure.items("schedules")[rows]
    place = positions(owner, holders, len(structure.holder_names))
    rows, owner, place = (each[place >= 0] for each in (rows, owner, place))
    values = structure.numbers("schedules", "value")[None, rows]
    if parameter != "in_transit":
        values = values * inputs.multiplier("items", parameter)[:, owner]
    path = widened(path, len(values))
    path[:, place, structure.wholes("schedules", "period")[rows]] = values
    return path
