"""Prices and costs in the firm's own money of each period, by scenario, row and period."""

import numpy as np

from . import paths
from .arrays import Floats, Ints, widened
from .inputs import Inputs
from .learning import planned_factor


def index(inputs: Inputs, kind: str) -> Floats:
    """What a unit of period 0's money for prices, materials, wages or construction rises to."""
    return paths.compounded(inputs, inputs.setting(f"{kind}_inflation"))[:, None]


def inflated(inputs: Inputs, amounts: Floats, kind: str) -> Floats:
    """From amounts by scenario and row."""
    return amounts[:, :, None] * index(inputs, kind)


def sale_price(inputs: Inputs) -> Floats:
    """For the firm's items."""
    firm = inputs.tree.firm
    price = paths.item_path(inputs, "price", firm, index(inputs, "price"))
    return price * _exchange_rate(inputs, firm)


def purchase_price(inputs: Inputs, items: Ints) -> Floats:
    """What the firm pays for a unit, with duty: nothing, if it is its own."""
    price = material_path(inputs, "price", items) * _exchange_rate(inputs, items)
    duty = paths.item_path(inputs, "tariff", items)
    return price * (1 + duty) * ~inputs.tree.is_firm[items, None]


def material_path(inputs: Inputs, column: str, items: Ints) -> Floats:
    return paths.item_path(inputs, column, items, index(inputs, "material"))


def unit_cost(inputs: Inputs) -> Floats:
    """For the firm's items, with learning."""
    return material_path(inputs, "unit_cost", inputs.tree.firm) * planned_factor(inputs)


def _exchange_rate(inputs: Inputs, items: Ints) -> Floats:
    structure, periods = inputs.structure, np.arange(inputs.tree.periods)
    quoted = np.array(structure.texts("exchange_rates", "currency"))
    rates = np.ones((1, len(items), len(periods)))
    if not len(quoted):
        return rates
    given = inputs.values("exchange_rates", "exchange_rate")
    rates = widened(rates, len(given))
    since = structure.wholes("exchange_rates", "period")
    priced_in = np.array(structure.texts("items", "currency"), dtype=object)[items]
    for currency in np.unique(quoted):
        rows = np.flatnonzero(quoted == currency)
        in_force = rows[since[rows].searchsorted(periods, side="right") - 1]
        rates[:, priced_in == currency] = given[:, None, in_force]
    return rates
