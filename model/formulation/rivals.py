"""Rivals

With `rivals_cover`, rivals supply whatever part of its share the firm does not. A shortage of
one of its items then leaves the market for its others as it was.

    sold[i,t] = market_share[i,t] * market[i,t] - ceded[i,t]
"""

from .demand import SOLD
from .formulation import Formulation
from .parts import Constraint, Expression, Variable

CEDED = Variable("ceded", "Orders within the firm's share that rivals supply.", is_decision=True)

OWN_FILL_RATE = Constraint(
    "own_fill_rate",
    "sold[i,t] >= min_fill_rate * (sold[i,t] + ceded[i,t])",
    "Rivals cannot meet the firm's `min_fill_rate` for it.",
    stored="binding",
    gives=5,
)


def declare(f: Formulation) -> None:
    if not f.settings.plan.rivals_cover:
        return
    fill = f.setting("min_fill_rate")

    def declare_item(item: int) -> None:
        ceded = f.variable(CEDED, f.item(item), f.horizon)
        f.add(("ceded", item), ceded.__getitem__)

        def above_minimum(t: int) -> Expression:
            return (1 - fill[0]) * f.of(SOLD, item)[t] - fill[0] * ceded[t]

        if fill.values.any():
            f.constrain(OWN_FILL_RATE, f.item(item), f.horizon, above_minimum, lower=0)

    for item in f.tree.firm.tolist():
        declare_item(item)
