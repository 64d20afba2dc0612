"""The model's pages written out a second time, row by row and with nothing left out.

It shares no code with the product, so it can say what a moved limit or coefficient is worth.
"""

from .algebra import Algebra
from .facts import Facts
from .flows import Flows
from .money import Books
from .plant import Plant


class Reference(Algebra):
    """The learning factors are those of `plan`. `builds` fixes which lumpy builds happen."""

    def __init__(self, case, plan=None, builds=None):
        super().__init__()
        self.facts = facts = Facts(case, plan.learning.to_dicts() if plan else [])
        flows = Flows(self, facts)
        plant = Plant(self, facts, builds)
        self.worth = Books(self, facts, flows, plant).worth
        self.stock = sum(self.at("stock", item, t) for item in facts.firm for t in facts.horizon)
        first = {"terminal_worth": "terminal_worth", "growth": "revenue"}
        self.goal = self.worth[first.get(facts["objective"], "present_worth")]

    def best(self, moves=None):
        """More demand also raises the least that must be served."""
        moves, fill = moves or {}, self.facts["min_fill_rate"]
        floors = {("min_fill_rate", *k[1:]): fill * moves[k] for k in moves if k[0] == "demand"}
        return self.maximum(self.goal, moves | floors)
