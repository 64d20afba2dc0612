"""Shared resources

Several of the firm's items can draw on one line or plant, in the period in which they are
started. A resource's capacity grows, is built and is retired as an item's is. An item's own
capacity, if it has one, holds as well.
"""

import numpy as np

from .. import paths
from .demand import MADE
from .formulation import Formulation
from .parts import Constraint, Expression

SHARED_CAPACITY = Constraint(
    "shared_capacity",
    "sum_i usage[i,r] * made[i,t] <= capacity[r,t] + what its options have added",
    "Its dual is the worth of a unit more of the resource in that period alone.",
    stored="always",
    gives=1,
)


def declare(f: Formulation) -> None:
    shared = f.structure.shared
    if not len(shared):
        return
    items, drawn_on = f.structure.items("routings"), f.structure.holders("routings")
    existing = f.numbers("shared_capacity", lambda i: paths.committed_capacity(i, shared))
    usage = f.column("routings", "usage", np.arange(len(items)))

    def declare_resource(n: int, holder: int) -> None:
        subject, routed = f.holder(holder), np.flatnonzero(drawn_on == holder).tolist()

        def load(t: int) -> Expression:
            return sum(usage[row] * f.of(MADE, int(items[row]))[t] for row in routed)

        def added(t: int) -> Expression:
            return f.total(("capacity", holder), t)

        f.constrain(
            SHARED_CAPACITY, subject, f.horizon, lambda t: load(t) - added(t), upper=existing.row(n)
        )
        f.report("capacity", subject, f.horizon, lambda t: existing[n, t] + added(t))
        f.report("load", subject, f.horizon, load)

    for n, holder in enumerate(shared.tolist()):
        declare_resource(n, holder)
