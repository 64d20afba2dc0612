"""The one statement of the mathematics: a module for each subject, each with its `declare`."""

from ..arrays import Flags
from ..inputs import Inputs
from . import (
    backorders,
    capacity,
    demand,
    finance,
    labor,
    objectives,
    outages,
    resources,
    rivals,
    stock,
    substitution,
    tax,
    trading,
    upkeep,
)
from .formulation import Formulation

#: In the order of the model's page.
SUBJECTS = (
    demand,
    substitution,
    stock,
    capacity,
    labor,
    trading,
    finance,
    objectives,
    resources,
    upkeep,
    outages,
    backorders,
    rivals,
    tax,
)


def formulate(inputs: Inputs, kept: Flags) -> Formulation:
    formulation = Formulation(inputs, kept)
    # Demand comes last: the others may ask it to track an item's need.
    for subject in sorted(SUBJECTS, key=lambda module: module is demand):
        subject.declare(formulation)
    return formulation
