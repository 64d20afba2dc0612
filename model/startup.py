"""Imports Pyomo without the parts of SciPy that the model never uses."""

import sys
from importlib import import_module


def import_pyomo_lightly() -> None:
    """Call it before the formulation is imported, and from one thread.

    If Pyomo finds SciPy loaded, or sees it being loaded, it loads `scipy.stats` and all that this
    needs, which takes longer than solving a small case. Otherwise it waits until it needs them.
    """
    scipy = import_module("scipy")
    del sys.modules["scipy"]
    try:
        import_module("pyomo.common.dependencies")
    finally:
        sys.modules["scipy"] = scipy
