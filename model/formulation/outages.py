"""Outages

For `outage_length` periods from `outage_start`, an item delivers only part of its capacity. Its
own stock does not help: a supplier that could see an outage coming, and hold stock for free,
would never be missed. The firm can still make its own items ahead, or use a substitute.
"""

from .. import paths
from ..arrays import Floats, times
from ..inputs import Inputs
from .demand import need
from .formulation import Formulation
from .parts import Constraint

OUTAGE = Constraint(
    "outage",
    "need[i,t] <= (1 - outage_share) * capacity[i,t]",
    "Capacity here is before builds. Its dual is the worth of a unit more delivered.",
    stored="always",
    gives=1,
)


def declare(f: Formulation) -> None:
    items = f.kept[f.structure.wholes("items", "outage_length")[f.kept] > 0]
    if not len(items):
        return

    def deliverable(inputs: Inputs) -> Floats:
        left = 1 - inputs.values("items", "outage_share")[:, items, None]
        return times(paths.capacity(inputs, items), left)

    most, is_out = f.numbers("deliverable", deliverable), paths.in_outage(f.inputs, items)

    def declare_item(n: int, item: int) -> None:
        periods = [t for t in f.life(item) if is_out[n, t]]
        if periods:
            f.constrain(
                OUTAGE, f.item(item), periods, lambda t: need(f, item, t), upper=most.row(n)
            )

    for n, item in enumerate(items.tolist()):
        declare_item(n, item)
