"""Prefect flows: order, fan-out, retries and schedules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .. import tasks  # noqa: F401  (turns Prefect's analytics off before Prefect is imported)

if TYPE_CHECKING:
    from .plan import plan_capacity, resume_run

__all__ = ["plan_capacity", "resume_run"]


def __getattr__(name: str) -> Any:
    # On demand, so that the temporary server can be starting while Prefect is imported.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".plan", __name__), name)
