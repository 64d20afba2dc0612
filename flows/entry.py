"""What makes a function one of our flows."""

import re
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow
from prefect.utilities.annotations import quote

from .server import prefect_api

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")


class _FlowWithServer(Flow[P, R]):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        with prefect_api():
            return super().__call__(*args, **kwargs)


def flow(name: str, run_name: Callable[[], str]) -> Callable[[Callable[P, R]], Flow[P, R]]:
    """A Prefect flow that, called with no server configured, starts our temporary one."""
    return lambda function: _FlowWithServer(
        function, name=name, flow_run_name=run_name, persist_result=False
    )


def whole(value: T) -> T:
    """An argument for a task to get as it is. Prefect would walk through it, and might copy it."""
    return quote(value)  # type: ignore[return-value]


def prefect_name(text: str) -> str:
    """Without the characters that Prefect refuses in a name."""
    return re.sub(r"[/%&<>]", "-", text)
