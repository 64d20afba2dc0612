"""What the steps of the pipeline share."""

import errno
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NONE
from prefect.client.schemas.objects import State

from ..warehouse.postgres import PostgresUnreachable

P = ParamSpec("P")
R = TypeVar("R")

_RETRY_DELAYS = [1.0, 4.0]
# What a network drive does now and then. A full disk or a missing file does not pass by itself.
_PASSING_ERRNOS = (errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EAGAIN, errno.EBUSY)


def step(name: str, run_name: str | None = None) -> Callable[[Callable[P, R]], Task[P, R]]:
    """A task that retries passing faults, and whose arguments and result Prefect never stores."""

    def as_task(function: Callable[P, R]) -> Task[P, R]:
        return Task(
            function,
            name=name,
            task_run_name=run_name or name,
            cache_policy=NONE,
            persist_result=False,
            retries=len(_RETRY_DELAYS),
            retry_delay_seconds=_RETRY_DELAYS,
            retry_condition_fn=_may_pass,
        )

    return as_task


def _may_pass(task: Any, task_run: Any, state: State[Any]) -> bool:
    error: object = state.data
    is_drive_fault = isinstance(error, OSError) and error.errno in _PASSING_ERRNOS
    return is_drive_fault or isinstance(error, PostgresUnreachable)
