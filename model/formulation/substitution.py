"""Material substitution

`swap[p,c,s,t]` is the units of p built with the substitute s in place of the component c:

    use[p,c,t] = quantity[p,c] * (x[p,t] - sum_s swap[p,c,s,t])
               + sum_k ratio[p,k,c] * quantity[p,k] * swap[p,k,c,t]

A link's `yield` divides the first term alone.
"""

from collections import defaultdict

import numpy as np

from .. import prices
from ..arrays import Floats
from ..inputs import Inputs
from .demand import driver
from .formulation import Formulation
from .parts import Constraint, Numbers, Series, Subject, Variable

SWAP = Variable("swap", "Units of a parent built with a substitute.", is_decision=True)

SWAP_SHARE = Constraint(
    "substitute_share",
    "swap[p,c,s,t] <= max_share * x[p,t]",
    "A substitute goes into only so many of the parent's units.",
    stored="binding",
)
SWAP_TOTAL = Constraint(
    "substitute_total",
    "sum_s swap[p,c,s,t] <= x[p,t]",
    "Together, substitutes replace a component at most once.",
)


def declare(f: Formulation) -> None:
    swaps = f.tree.swaps
    matters = f.is_relevant[swaps.component] | f.is_relevant[swaps.substitute]
    rows = np.flatnonzero((matters | f.tree.is_firm[swaps.parent]) & (swaps.saved > 0))
    if not len(rows):
        return

    def extra_cost(inputs: Inputs) -> Floats:
        taken = swaps.taken[rows, None] * prices.purchase_price(inputs, swaps.substitute[rows])
        saved = swaps.saved[rows, None] * prices.purchase_price(inputs, swaps.component[rows])
        return np.where(f.tree.is_firm[swaps.parent[rows], None], taken - saved, 0.0)

    share = f.column("substitutions", "max_share", rows)
    # A share of all is no limit of its own: nothing more could be swapped if it were lifted.
    spare = f.numbers("swap_spare", lambda i: np.where(share.compute(i) < 1, 0.0, np.inf))
    cost = f.numbers("swap_cost", extra_cost)
    is_free = f.numbers("swap_is_free", lambda inputs: 1.0 * (extra_cost(inputs) == 0))
    rivals = defaultdict(list)
    for n, row in enumerate(rows.tolist()):
        swap = _declare_swap(f, row, n, share, spare, cost)
        f.prefer_less(swap, is_free.row(n))
        rivals[int(swaps.parent[row]), swaps.component[row]].append(swap)
    for (parent, _), group in rivals.items():
        _limit_total(f, parent, group)


def _declare_swap(
    f: Formulation, row: int, n: int, share: Numbers, spare: Numbers, cost: Numbers
) -> Series:
    swaps, names = f.tree.swaps, f.tree.names
    parent, component = int(swaps.parent[row]), int(swaps.component[row])
    substitute, is_firm = int(swaps.substitute[row]), bool(f.tree.is_firm[parent])
    option = f"{names[substitute]} for {names[component]}"
    subject = Subject(row, names[parent], option=option, is_firm=is_firm)
    periods = f.starts(parent)
    f.is_tracked[parent] = True

    swap = f.variable(SWAP, subject, periods)
    f.constrain(
        SWAP_SHARE,
        subject,
        periods,
        lambda t: swap[t] - share[n] * driver(f, parent, t),
        upper=lambda _: spare[n],
    )
    ledger = "drawn_by_firm" if is_firm else "drawn_outside"
    f.add((ledger, component), lambda t: -float(swaps.saved[row]) * swap[t])
    f.add((ledger, substitute), lambda t: float(swaps.taken[row]) * swap[t])
    if is_firm:
        f.add("material_cost", lambda t: cost[n, t] * swap[t])
    return swap


def _limit_total(f: Formulation, parent: int, group: list[Series]) -> None:
    f.constrain(
        SWAP_TOTAL,
        group[0].subject,
        group[0].periods,
        lambda t: sum(swap[t] for swap in group) - driver(f, parent, t),
        upper=0,
    )
