"""`capwright solve`: one scenario at once, without Prefect or a warehouse."""

import json
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..model.startup import import_pyomo_lightly
from .choosing import add_scenario, choose_scenario
from .loading import load
from .options import add_case, add_warehouse
from .summary import print_plan

if TYPE_CHECKING:
    import polars as pl

    from ..schemas.case import Case
    from ..schemas.scenarios import Scenario

_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unbounded": 3, "failed": 1}


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print every result table as JSON")
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    case = load(arguments)
    tables = solve_one(case, choose_scenario(case, arguments))
    if arguments.json:
        _print_json(tables)
    else:
        print_plan(case.name, case.settings, tables)
    return exit_code(tables)


def solve_one(case: "Case", scenario: "Scenario") -> "dict[str, pl.DataFrame]":
    import polars as pl

    import_pyomo_lightly()
    from ..model.solve import solve_scenarios

    return {
        name: pl.DataFrame(table).cast({pl.Categorical: pl.String})
        for name, table in solve_scenarios(case, [scenario]).items()
    }


def exit_code(tables: "dict[str, pl.DataFrame]") -> int:
    return _EXIT_CODES[tables["scenarios"]["status"][0]]


def _print_json(tables: "dict[str, pl.DataFrame]") -> None:
    scenario = tables["scenarios"].row(0, named=True)
    parts = {name: json.dumps(scenario[name]) for name in ("status", "objective_value")}
    parts |= {name: rows.write_json() for name, rows in tables.items()}
    text = "{" + ",\n ".join(f'"{name}": {part}' for name, part in parts.items()) + "}\n"
    # JSON is UTF-8, whatever the terminal's encoding.
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
