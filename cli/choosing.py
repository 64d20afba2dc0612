"""The case and the one scenario that `solve`, `explain` and `export` work on."""

from argparse import ArgumentParser, Namespace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ..schemas.problems import BadInput, Problem, suggest
from .console import print_problems
from .loading import load
from .options import add_overrides

if TYPE_CHECKING:
    from ..schemas.case import Case
    from ..schemas.scenarios import Scenario, ScenarioSet

_NAMES_COMPARED = 2000


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--scenario",
        metavar="ID",
        help="one of the case's scenarios, by id or name (default: 0, the case as written)",
    )
    add_overrides(parser)


def case_or_run(source: str | None, arguments: Namespace) -> "Case":
    """The case at that path if there is one, else that of the stored run so named."""
    path = Path(source or "")
    is_path = path.exists() or path.name != source or not arguments.warehouse.exists()
    if source and is_path:
        return load(Namespace(**vars(arguments) | {"case": path}))
    return stored_case(arguments.warehouse, source)


def stored_case(warehouse: Path, wanted: str | None) -> "Case":
    from ..warehouse.reading import find_run, load_stored_case

    return load_stored_case(warehouse, find_run(warehouse, wanted).run_id)


def choose_scenario(case: "Case", arguments: Namespace) -> "Scenario":
    """That of `--scenario`, with `--set` on top. Prints the warnings that `--set` brings."""
    from ..schemas.scenarios import Scenario, describe
    from ..sources.case import check_overrides, parse_overrides

    chosen = _find(case.scenarios, arguments.scenario or "0")
    if not arguments.overrides:
        return chosen
    overrides = chosen.overrides | parse_overrides(arguments.overrides, case)
    problems = check_overrides(overrides, case)
    if not all(problem.is_warning for problem in problems):
        raise BadInput(problems)
    print_problems(problems)
    return Scenario(chosen.id, describe(overrides), overrides)


def _find(scenarios: "ScenarioSet", wanted: str) -> "Scenario":
    """An id comes first: a scenario named 2030 is found by name only if there is no such id."""
    if wanted.isdecimal() and int(wanted) < len(scenarios):
        return scenarios[int(wanted)]
    # Named scenarios come after the grid, which may be long.
    ids = range(len(scenarios))
    order = (ids[1 + scenarios.grid_size :], ids[: 1 + scenarios.grid_size])
    for scenario in (scenarios[n] for part in order for n in part):
        if scenario.name == wanted:
            return scenario
    names = [scenarios[n].name for part in order for n in islice(part, _NAMES_COMPARED)]
    cure = suggest(wanted, names) or f"Give its name, or an id from 0 to {len(scenarios) - 1}."
    raise BadInput([Problem(f"--scenario {wanted}", "The case has no such scenario.", cure)])
