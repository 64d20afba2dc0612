"""Every constraint has a case worked by hand in which it binds."""

import importlib
import pkgutil
import re
from pathlib import Path

from capwright.model import formulation
from capwright.model.formulation.parts import Constraint


def declared():
    modules = pkgutil.walk_packages(formulation.__path__, f"{formulation.__name__}.")
    values = (
        each for module in modules for each in vars(importlib.import_module(module.name)).values()
    )
    return {each.name for each in values if isinstance(each, Constraint)}


def worked_by_hand():
    text = "\n".join(path.read_text() for path in Path(__file__).parent.rglob("test_*.py"))
    marks = re.findall(r"^@binds\((.*?)\)", text, re.MULTILINE | re.DOTALL)
    return set(re.findall(r'"(\w+)"', " ".join(marks)))


def test_every_constraint_has_a_case_worked_by_hand():
    assert {"demand", "capacity", "cash"} <= declared()
    assert worked_by_hand() == declared()
