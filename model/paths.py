"""The inputs over time: growth compounded and schedules applied.

Each path runs by scenario, row and period, over all the periods of the outside items.
"""

import numpy as np
import polars as pl

from .arrays import Floats, Ints, per, positions, times, widened
from .inputs import Inputs


def compounded(inputs: Inputs, yearly_rate: Floats) -> Floats:
    """What one unit grows to by each period, at a nominal yearly rate."""
    rate = yearly_rate / inputs.settings.calendar.periods_per_year
    growth: Floats = (1 + rate[..., None]) ** np.arange(inputs.tree.periods)
    return growth


def period_rate(inputs: Inputs, setting: str) -> Floats:
    return inputs.setting(setting) / inputs.settings.calendar.periods_per_year


def discount(inputs: Inputs) -> Floats:
    return 1 / compounded(inputs, inputs.setting("marr"))


def demand(inputs: Inputs) -> Floats:
    """For the items of `Structure.demand_rows`."""
    _, rows = inputs.structure.demand_rows
    return (
        inputs.values("demand", "quantity")[:, rows] * inputs.setting("demand_scale")[:, None, None]
    )


def item_path(inputs: Inputs, column: str, items: Ints) -> Floats:
    flat = inputs.values("items", column)[:, items, None]
    return _scheduled(inputs, column, items, np.repeat(flat, inputs.tree.periods, axis=2))


def purchase_price(inputs: Inputs, items: Ints) -> Floats:
    """What the firm pays for a unit: nothing, if it is its own."""
    return item_path(inputs, "price", items) * ~inputs.tree.is_firm[items, None]


def capacity(inputs: Inputs, items: Ints) -> Floats:
    """Before builds and commitments."""
    growth = compounded(inputs, inputs.values("items", "capacity_growth")[:, items])
    grown = times(inputs.values("items", "capacity")[:, items, None], growth)
    return _scheduled(inputs, "capacity", items, grown)


def committed_capacity(inputs: Inputs, items: Ints) -> Floats:
    structure = inputs.structure
    owns = items[:, None] == structure.items("commitments", "resource")
    is_ready = structure.wholes("commitments", "ready")[:, None] <= np.arange(inputs.tree.periods)
    committed: Floats = (inputs.values("commitments", "size")[:, None, :] * owns) @ is_ready
    return capacity(inputs, items) + committed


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
        np.minimum.at(most, (slice(None), place[pools]), by_labor)
    return most


def in_transit(inputs: Inputs, items: Ints) -> Floats:
    """Arrivals of what was started before period 0. An outside supply chain is already running."""
    tree = inputs.tree
    running = np.where(tree.is_firm[items, None], 0.0, most_made(inputs, items)[:, :, :1])
    arrivals = _scheduled(inputs, "in_transit", items, np.repeat(running, tree.periods, axis=2))
    return np.where(np.arange(tree.periods) < tree.lead_time[items, None], arrivals, 0.0)


def _scheduled(inputs: Inputs, parameter: str, items: Ints, path: Floats) -> Floats:
    tree = inputs.tree
    rows = inputs.structure.tables["schedules"].filter(
        pl.col("parameter") == parameter, pl.col("period") < tree.periods
    )
    if rows.is_empty():
        return path
    owner = tree.rows_of(rows["item"])
    place = positions(owner, items, tree.size)
    found = place >= 0
    values = rows["value"].to_numpy()[None, found]
    if parameter != "in_transit":
        values = values * inputs.multiplier("items", parameter)[:, owner[found]]
    path = widened(path, len(values))
    path[:, place[found], rows["period"].to_numpy()[found]] = values
    return path
