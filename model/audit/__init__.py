"""Checks plans by plain arithmetic on the inputs and the result tables.

It shares no code with the formulation: it orders the tree, compounds growth, writes outlays off
and discounts in its own way, and reads a plan only from the rows that would be stored.
"""

import numpy as np

from ...schemas.results import Results
from ..arrays import Ints
from ..inputs import Inputs
from .facts import Facts
from .flows import check_flows
from .learning import check_learning
from .limits import check_builds, check_labor
from .money import check_money, trading
from .plant import Plant
from .reading import Stored
from .supply import check_supply
from .verdict import Breach, Verdict
from .write_offs import Books

__all__ = ["Breach", "Verdict", "audit"]


def audit(inputs: Inputs, tables: Results, ids: Ints, suppliers_replan: bool = False) -> Verdict:
    """`ids` are the scenarios of `inputs`.

    With `suppliers_replan`, an outside item need only be able to keep up, whatever its own rows
    say. That is the test of a plan that was found under reduction rules.
    """
    facts = Facts(inputs)
    stored, verdict = Stored(facts, tables, ids, suppliers_replan), Verdict(facts)
    with np.errstate(invalid="ignore", divide="ignore"):  # unlimited amounts are infinite
        flows = check_flows(facts, stored, verdict)
        builds = check_builds(facts, stored, verdict)
        learnt = check_learning(facts, stored, verdict)
        hours = check_labor(facts, stored, verdict, learnt)
        plant = Plant(facts, stored, builds)
        plant.check(verdict)
        check_supply(facts, stored, verdict, flows, plant, hours)
        trade = trading(facts, stored, flows, hours, learnt) | {
            "running_cost": plant.running_cost()
        }
        check_money(facts, stored, verdict, trade, Books(facts, builds))
    return verdict
