"""`capwright run`: the main job."""

import time
from argparse import ArgumentParser, Namespace
from functools import partial

from .pipeline import add_json, add_plan_options, plan_parameters, prepare_prefect, run_flow


def add_arguments(parser: ArgumentParser) -> None:
    add_plan_options(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    began = time.perf_counter()
    prepare_prefect()
    from ..sources.case import read_case

    read_case(arguments.case, arguments.grid)  # a mistyped path need not wait for Prefect
    from ..flows import plan_capacity

    return run_flow(partial(plan_capacity, **plan_parameters(arguments)), arguments, began)
