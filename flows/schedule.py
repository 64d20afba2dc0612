"""Serves `plan_capacity` as a Prefect deployment with a schedule."""

import asyncio
import logging
from collections.abc import Mapping
from typing import Any

from prefect.client.schemas.schedules import CronSchedule
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError

from ..schemas.problems import BadInput, Failure, Problem
from .entry import prefect_name
from .plan import plan_capacity
from .server import require_server

_log = logging.getLogger(__name__)


def serve_case(name: str, cron: str, timezone: str, parameters: Mapping[str, Any]) -> None:
    """Blocks until it is stopped, and then pauses the schedule."""
    _check_schedule(cron, timezone)
    url = get_current_settings().api.url
    if not url:
        raise Failure(
            "A schedule needs a Prefect server. Start one with `prefect server start`, and set "
            "PREFECT_API_URL to its address, such as http://127.0.0.1:4200/api."
        )
    require_server(url)
    asyncio.run(_serve(prefect_name(name), Cron(cron, timezone=timezone), dict(parameters)))


async def _serve(name: str, schedule: Any, parameters: dict[str, Any]) -> None:
    # One run at a time: a slow one delays the next, and the two do not fight over the CPUs.
    runner = Runner(name=name, limit=1)
    await runner.aadd_flow(
        plan_capacity,
        name=name,
        schedule=schedule,
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    deployment = f"{plan_capacity.name}/{name}"
    _log.info("Serving %s on %r (%s). Ctrl-C stops.", deployment, schedule.cron, schedule.timezone)
    await runner.start()


def _check_schedule(cron: str, timezone: str) -> None:
    cures = {
        "cron": 'Give minute, hour, day, month and weekday, as in "0 2 * * *".',
        "timezone": "Give a name such as Europe/Paris.",
    }
    given = {"cron": cron, "timezone": timezone}
    try:
        CronSchedule.model_validate(given)
    except ValidationError as error:
        names = dict.fromkeys(str(found["loc"][0]) for found in error.errors())
        problems = [
            Problem(f"--{n}", "This is not valid.", cures[n], value=given[n]) for n in names
        ]
        raise BadInput(problems) from None
