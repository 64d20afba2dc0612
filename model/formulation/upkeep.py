"""Running cost and retirement

For the firm's items and its shared resources. What is retired in t is gone from t on, and
capacity never falls below zero. A capacity's dual is its worth before its running cost.

    running_cost[t] = sum_r running_cost[r] * capacity in place[r,t] + retire_cost[r] * retired[r,t]
"""

import numpy as np

from .. import paths, prices
from ..arrays import Floats, somewhere, times
from ..inputs import Inputs
from .formulation import Formulation
from .parts import Constraint, Expression, Variable

RETIRED = Variable("retired", "Capacity given up for good.", is_decision=True)

MAX_RETIRE = Constraint(
    "max_retire", "retired[r,t] <= max_retire", "Capacity goes only so fast.", stored="binding"
)


def declare(f: Formulation) -> None:
    own = np.append(f.tree.firm, f.structure.shared)
    costs, retires = (somewhere(f.inputs.of_holders(c)) for c in ("running_cost", "max_retire"))
    holders = own[costs[own] | retires[own]]
    if not len(holders):
        return

    def priced(inputs: Inputs, column: str, kind: str) -> Floats:
        return prices.inflated(inputs, inputs.of_holders(column)[:, holders], kind)

    rate = f.numbers("running_cost", lambda inputs: priced(inputs, "running_cost", "material"))
    fee = f.numbers("retire_cost", lambda inputs: priced(inputs, "retire_cost", "construction"))
    most = f.numbers("max_retire", lambda inputs: inputs.of_holders("max_retire")[:, holders])
    standing = f.numbers(
        "standing_cost", lambda i: times(paths.committed_capacity(i, holders), rate.compute(i))
    )

    def declare_holder(n: int, holder: int) -> None:
        def running(t: int) -> Expression:
            return standing[n, t] + rate[n, t] * f.total(("capacity", holder), t)

        f.add("running_cost", running)
        if retires[holder]:
            retired = f.variable(RETIRED, f.holder(holder), f.horizon, upper=lambda _: most[n])
            f.bound(MAX_RETIRE, retired, "upper")
            f.add(("capacity", holder), lambda t: -sum(retired[u] for u in range(t + 1)))
            f.add("running_cost", lambda t: fee[n, t] * retired[t])
            f.prefer_less(retired, lambda t: 20 - t / len(f.horizon))

    for n, holder in enumerate(holders.tolist()):
        declare_holder(n, holder)
