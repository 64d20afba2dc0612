"""`capwright compare`: what differs between two runs or scenarios."""

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..schemas.wording import count, number
from .options import add_warehouse

if TYPE_CHECKING:
    from ..warehouse.compare import Comparison, Difference, Side

_SHOWN_PER_TABLE = 12
_OUTCOMES = ("present_worth", "terminal_worth", "total_outlay", "fill_rate")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "before",
        nargs="?",
        metavar="BEFORE",
        help="RUN, RUN:SCENARIO or :SCENARIO, by id or name; a part left out is the newest run, "
        "or its base scenario (default: the run before the newest)",
    )
    parser.add_argument(
        "after",
        nargs="?",
        metavar="AFTER",
        help="the same (default: the base scenario of that case's newest run)",
    )
    parser.add_argument("--all", action="store_true", help="list every input that differs")
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    from ..warehouse.compare import compare
    from .console import console
    from .progress import showing_progress

    before, after = _sides(arguments.warehouse, arguments.before, arguments.after)
    with showing_progress():
        comparison = compare(arguments.warehouse, before, after)
    for title, side in (("Before:", before), ("After: ", after)):
        scenario = f"scenario {side.scenario_id} ({side.scenario['scenario_name']})"
        line = f"{title} {side.run.case_name}, run {side.run.run_id}, {scenario}"
        console().print(line, soft_wrap=True)
    _print_inputs(comparison.inputs, arguments.all)
    _print_outcomes(before, after)
    _print_builds(comparison, before, after)
    return 0


def _sides(warehouse: Path, first: str | None, second: str | None) -> tuple["Side", "Side"]:
    from ..schemas.problems import Failure
    from ..warehouse.compare import find_side
    from ..warehouse.reading import complete_runs, find_run

    def side(text: str) -> "Side":
        run, _, scenario = text.partition(":")
        return find_side(warehouse, find_run(warehouse, run or None), scenario or "base")

    if first is not None and second is not None:
        return side(first), side(second)
    named = side(first or "")
    history = [run for run in complete_runs(warehouse) if run.case_name == named.run.case_name]
    if named.run != history[0]:
        return named, find_side(warehouse, history[0], named.scenario["scenario_name"])
    if named.scenario_id != 0:
        return find_side(warehouse, named.run, "base"), named
    if len(history) < 2:
        cure = "Name two runs or scenarios, as in `capwright compare :base :1`."
        raise Failure(f"{named.run.case_name} has only one complete run. {cure}")
    return find_side(warehouse, history[1], "base"), named


def _print_inputs(differences: list["Difference"], show_all: bool) -> None:
    from .console import print_table

    if not differences:
        print("\nThe inputs are the same.")
        return
    by_place = defaultdict(list)
    for difference in differences:
        by_place[difference.place].append(difference)
    rows = []
    for place, found in by_place.items():
        shown = found if show_all else found[:_SHOWN_PER_TABLE]
        rows += [(place, d.row, d.column, _value(d, d.before), _value(d, d.after)) for d in shown]
        if len(found) > len(shown):
            rows.append((place, f"and {len(found) - len(shown):,} more (--all)", "", "", ""))
    print(f"\n{count(len(differences), 'input differs', 'inputs differ')}:")
    print_table(("Where", "Row", "Name", ">Before", ">After"), rows)


def _value(difference: "Difference", value: Any) -> str:
    from ..schemas.scenarios import spell

    if not difference.column:
        return "present" if value else "absent"
    return "not set" if value is None else spell(value)


def _print_outcomes(before: "Side", after: "Side") -> None:
    from .console import print_table

    old, new = before.scenario, after.scenario
    rows = [("Status", old["status"], new["status"], "")]
    for name in _OUTCOMES:
        figures = ["" if side[name] is None else number(side[name]) for side in (old, new)]
        change = _signed(new[name] - old[name]) if all(figures) else ""
        rows.append((name.replace("_", " ").capitalize(), figures[0], figures[1], change))
    print()
    print_table(("Outcome", ">Before", ">After", ">Change"), rows)
    if before.run.calendar_start != after.run.calendar_start:
        print("Each worth is counted from its own run's first period, and these differ.")
    if before.run.currency != after.run.currency:
        print(f"The money differs too: {before.run.currency!r}, then {after.run.currency!r}.")


def _print_builds(comparison: "Comparison", before: "Side", after: "Side") -> None:
    from ..schemas.calendar import period_label
    from ..schemas.runs import HAS_PLAN
    from .console import print_table

    builds = comparison.changes.drop_nulls("resource")
    if not all(side.scenario["status"] in HAS_PLAN for side in (before, after)):
        print("\nBuilds can be compared only if both have a plan.")
    elif builds.is_empty():
        print("\nThe builds are the same.")
    else:
        print(f"\n{count(len(builds), 'build differs', 'builds differ')}, by size:")
        print_table(
            ("Start", "Item", "Option", "", ">Before", ">After", ">Change"),
            (
                (
                    period_label(row["period_start"], after.run.period_length),
                    *(row[name] for name in ("resource", "option", "change")),
                    *(number(row[name]) for name in ("previous_value", "value")),
                    _signed(row["difference"]),
                )
                for row in builds.iter_rows(named=True)
            ),
        )


def _signed(change: float) -> str:
    text = number(change)
    return f"+{text}" if change > 0 and text != "0" else text
