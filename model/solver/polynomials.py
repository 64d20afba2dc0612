"""Pyomo's coefficients as polynomials in its mutable parameters.

Pyomo evaluates one expression at a time. Multiplied out, all of them can be evaluated for a
thousand scenarios in a few array operations.
"""

from typing import Any

import numpy as np
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.core.expr.numvalue import NumericConstant, native_numeric_types
from scipy import sparse

from ..arrays import Floats, Ints
from ..formulation.parts import Expression, Numbers
from ..inputs import Inputs

CONSTANT = -1  # the column of a term that has no variable

Monomial = tuple[float, tuple[int, ...]]  # a weight and the slots of its parameters


class Parameters:
    """Gives each parameter in use a slot. Slot 0 holds the number one."""

    def __init__(self, arrays: list[Numbers]) -> None:
        self._arrays = {id(numbers.parameter): numbers for numbers in arrays}
        self._slots: dict[int, int] = {}
        self._used: dict[Numbers, list[tuple[int, Any]]] = {}

    def slot(self, parameter: ParamData) -> int:
        slot = self._slots.get(id(parameter))
        if slot is None:
            slot = self._slots[id(parameter)] = len(self._slots) + 1
            numbers = self._arrays[id(parameter.parent_component())]
            self._used.setdefault(numbers, []).append((slot, parameter.index()))
        return slot

    def freeze(self) -> "Slots":
        gathers = []
        for numbers, used in self._used.items():
            slots, indexes = zip(*used, strict=True)
            index = np.array(indexes).reshape(len(used), -1).T
            gathers.append((numbers.compute, np.array(slots), tuple(index)))
        return Slots(len(self._slots) + 1, gathers)


class Slots:
    def __init__(self, count: int, gathers: list[tuple[Any, Ints, tuple[Ints, ...]]]) -> None:
        self._count, self._gathers = count, gathers

    def evaluate(self, inputs: Inputs) -> Floats:
        """By slot and scenario."""
        values = np.ones((self._count, inputs.count))
        for compute, slots, index in self._gathers:
            values[slots] = compute(inputs)[(slice(None), *index)].T
        return values


class Terms:
    """Collects linear expressions, each under a number of the caller's choice."""

    def __init__(self, parameters: Parameters, column_of: dict[int, int]) -> None:
        self._parameters, self._column_of = parameters, column_of
        self._terms: list[tuple[int, int, float, tuple[int, ...]]] = []

    def add(
        self, target: int, node: Expression, weight: float = 1, slots: tuple[int, ...] = ()
    ) -> None:
        if type(node) in native_numeric_types:
            if node:
                self._terms.append((target, CONSTANT, weight * node, slots))
        elif isinstance(node, VarData):
            self._terms.append((target, self._column_of[id(node)], weight, slots))
        elif not _has_variables(node):
            for factor, more in self._monomials(node):
                self._terms.append((target, CONSTANT, weight * factor, slots + more))
        elif isinstance(node, ProductExpression):
            left, right = node.args
            coefficient, rest = (right, left) if _has_variables(left) else (left, right)
            for factor, more in self._monomials(coefficient):
                self.add(target, rest, weight * factor, slots + more)
        elif isinstance(node, SumExpression):
            for term in node.args:
                # Nearly all the terms of a large tree are a plain number times a variable.
                if type(term) is MonomialTermExpression and type(term.args[0]) is float:
                    factor, variable = term.args
                    column = self._column_of[id(variable)]
                    self._terms.append((target, column, weight * factor, slots))
                else:
                    self.add(target, term, weight, slots)
        elif isinstance(node, NegationExpression):
            self.add(target, node.args[0], -weight, slots)
        else:
            raise TypeError(f"not linear: {node}")

    def _monomials(self, node: Expression) -> list[Monomial]:
        if type(node) in native_numeric_types or isinstance(node, NumericConstant):
            return [(float(node), ())] if float(node) else []
        if isinstance(node, ParamData):
            return [(1.0, (self._parameters.slot(node),))]
        if isinstance(node, ProductExpression):
            left, right = map(self._monomials, node.args)
            return [(a * b, some + more) for a, some in left for b, more in right]
        if isinstance(node, SumExpression):
            return [monomial for term in node.args for monomial in self._monomials(term)]
        if isinstance(node, NegationExpression):
            return [(-weight, slots) for weight, slots in self._monomials(node.args[0])]
        raise TypeError(f"not a polynomial in the parameters: {node}")

    def compiled(self) -> "Coefficients":
        degree = max((len(term[3]) for term in self._terms), default=0)
        slots = np.zeros((len(self._terms), max(degree, 1)), dtype=np.int64)
        for number, term in enumerate(self._terms):
            if term[3]:
                slots[number, : len(term[3])] = term[3]
        targets, columns = (np.array([term[n] for term in self._terms], int) for n in (0, 1))
        return Coefficients(targets, columns, np.array([term[2] for term in self._terms]), slots)


class Coefficients:
    """One polynomial for each pair of target and column, ordered by column."""

    def __init__(self, targets: Ints, columns: Ints, weights: Floats, slots: Ints) -> None:
        height = int(targets.max(initial=0)) + 1
        pairs, entry = np.unique(columns * height + targets, return_inverse=True)
        self.columns, self.targets = np.divmod(pairs, height)
        # Terms share few distinct products of parameters, so each is worked out once.
        self._slots, product = np.unique(slots, axis=0, return_inverse=True)
        shape = len(pairs), len(self._slots)
        self._weights = sparse.csr_array((weights, (entry, product.ravel())), shape=shape)

    def evaluate(self, parameters: Floats) -> Floats:
        """By pair and scenario."""
        products = parameters[self._slots[:, 0]]
        for slots in self._slots.T[1:]:
            products *= parameters[slots]
        values: Floats = self._weights @ products
        return values


def _has_variables(node: Expression) -> bool:
    return type(node) not in native_numeric_types and bool(node.is_potentially_variable())
