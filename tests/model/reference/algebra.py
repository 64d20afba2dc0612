"""A linear program with named rows and columns, handed straight to HiGHS, for the reference."""

import math

import highspy


class Sum(dict):
    """Coefficients by column; the constant is under None."""

    def __add__(self, other):
        total = Sum(self)
        for column, weight in (other if isinstance(other, Sum) else {None: other}).items():
            total[column] = total.get(column, 0) + weight
        return total

    def __mul__(self, factor):
        return Sum({column: weight * factor for column, weight in self.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def key(name, item=None, labor_class=None, option=None, period=None):
    """As the result tables name a limit or a decision."""
    return name, item, labor_class, option, period


class Algebra:
    def __init__(self):
        self.highs = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off", "mip_rel_gap": 1e-9}.items():
            self.highs.setOptionValue(option, value)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.columns, self.rows = {}, {}

    def new(self, name, lower=0, upper=math.inf, whole=False):
        column = self.highs.getNumCol()
        self.highs.addVar(lower, upper)
        if whole:
            self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        self.columns[name] = Sum({column: 1})
        return self.columns[name]

    def __getitem__(self, name):
        """A column, or zero where there is none."""
        return self.columns.get(name, Sum())

    def at(self, name, item, period):
        return self[key(name, item, period=period)]

    def between(self, name, lower, body, upper):
        terms = Sum() + body
        constant = terms.pop(None, 0)
        self.rows[name] = self.highs.getNumRow(), lower - constant, upper - constant
        ends = self.rows[name][1:]
        self.highs.addRow(*ends, len(terms), list(terms), list(terms.values()))

    def at_most(self, name, body, upper):
        self.between(name, -math.inf, body, upper)

    def at_least(self, name, body, lower):
        self.between(name, lower, body, math.inf)

    def equal(self, name, body, value=0):
        self.between(name, value, body, value)

    def maximum(self, goal, moves=None):
        """With some right-hand sides moved. -inf if infeasible, inf if unbounded."""
        highs, width = self.highs, self.highs.getNumCol()
        highs.changeColsCost(width, range(width), [goal.get(n, 0.0) for n in range(width)])
        self._move(moves or {}, 1)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
        status, best = highs.getModelStatus().name, highs.getObjectiveValue() + goal.get(None, 0)
        self._move(moves or {}, 0)
        if status == "kUnboundedOrInfeasible":
            return math.inf if self.maximum(Sum(), moves) == 0 else -math.inf
        return {"kOptimal": best, "kInfeasible": -math.inf, "kUnbounded": math.inf}[status]

    def _move(self, moves, share):
        for name, step in moves.items():
            row, lower, upper = self.rows[name]
            self.highs.changeRowBounds(row, lower + share * step, upper + share * step)
