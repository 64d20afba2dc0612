"""`capwright explain`: what one limit is worth over a span, bend by bend."""

import json
import math
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any, NoReturn

from ..model.startup import import_pyomo_lightly
from ..schemas.problems import BadInput, Failure, Problem
from ..schemas.wording import limit_name, number
from .choosing import add_scenario, case_or_run, choose_scenario
from .console import print_table
from .options import add_as_of, add_warehouse
from .solve import exit_code, solve_one
from .summary import print_plan, say

if TYPE_CHECKING:
    from ..model.explain import Curve
    from ..model.limits import Limit
    from ..schemas.calendar import Calendar

_MOST_DECIMALS = 9


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = 'For example: capwright explain demo "capacity[tire]" --from 500 --to 700'
    parser.add_argument(
        "source", metavar="CASE|RUN_ID", help="a case folder or workbook, or a stored run"
    )
    parser.add_argument(
        "limit",
        metavar="LIMIT",
        help='a constraint_name of the table duals with its keys, such as "demand[automobile]", '
        '"labor[tire,skilled]" or total_budget',
    )
    for option, end, which in (("--from", "start", "lowest"), ("--to", "end", "highest")):
        purpose = f"the limit's {which} value"
        parser.add_argument(
            option, dest=end, type=float, required=True, metavar="VALUE", help=purpose
        )
    parser.add_argument(
        "--period",
        help="move the limit in this period alone, such as 5 or 2028Q2 (default: move it by the "
        "same amount in all periods; the values are then those of the first)",
    )
    add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print the curve as JSON")
    add_as_of(parser)
    add_warehouse(parser)


def run(arguments: Namespace) -> int:
    start, end = arguments.start, arguments.end
    if not -1e15 < start < end < 1e15:
        _refuse(
            f"--from {start:g} --to {end:g}",
            "This is no span.",
            "Give two ordinary numbers, the lower one first.",
        )
    import_pyomo_lightly()
    from ..model.explain import trace
    from ..model.limits import find_limit

    case = case_or_run(arguments.source, arguments)
    scenario = choose_scenario(case, arguments)
    period = _period(arguments.period, case.settings.calendar)
    tables = solve_one(case, scenario)
    status = tables["scenarios"]["status"][0]
    builds = set(tables["expansions"].select("resource", "option", "period").iter_rows())
    limit = find_limit(
        case, scenario, arguments.limit, period, None if exit_code(tables) else builds
    )
    # The curve of an infeasible scenario shows where plans begin, unless it needs builds to hold.
    if exit_code(tables) and (limit.is_conditional or status != "infeasible"):
        if arguments.json:
            messages = tables["diagnoses"]["message"].to_list()
            print(json.dumps({"status": status, "pieces": [], "diagnoses": messages}, indent=1))
        else:
            print_plan(case.name, case.settings, tables)
            say("\nWithout a plan to start from, there is no curve. Mend this with --set.")
        return exit_code(tables)
    if start < limit.least:
        where = " in some period" if limit.least else ""
        least = math.ceil(limit.least * 1000) / 1000
        _refuse(
            f"--from {start:g}",
            f"The limit would be negative{where}.",
            f"Start from {least:.15g} or more.",
        )
    curve = trace(limit, builds, start, end)
    _check_against_plan(curve, tables["scenarios"]["priced_value"][0])
    if arguments.json:
        print(json.dumps({"status": status} | _record(limit, curve, start, end), indent=1))
    else:
        _print_curve(limit, curve, start, end)
    return 0 if curve.pieces else 3


def _check_against_plan(curve: "Curve", planned: float | None) -> None:
    """The plan was audited. The curve comes from another program, and must pass through it."""
    if planned is None:
        return
    if curve.worth_now is None or not math.isclose(
        curve.worth_now, planned, rel_tol=1e-6, abs_tol=1e-6
    ):
        raise Failure(
            f"The curve misses the plan's own worth of {number(planned)}, so it is not shown."
        )


def _period(text: str | None, calendar: "Calendar") -> int | None:
    from ..sources.case.periods import read_period
    from ..sources.case.values import BadValue

    if text is None:
        return None
    try:
        period = read_period(text.strip(), calendar, None, "")
    except BadValue as error:
        _refuse(
            f"--period {text}",
            error.message,
            f"Write a number from 0, or a label such as {calendar.label(1)}.",
        )
    assert period is not None
    return period.index


def _record(limit: "Limit", curve: "Curve", start: float, end: float) -> dict[str, Any]:
    pieces = curve.pieces
    return {
        "constraint_name": limit.name,
        **{key: getattr(limit.subject, key) for key in ("item", "labor_class", "option")},
        "periods": [period for period in limit.periods.tolist() if period >= 0],
        "duals_price": limit.program.goals[0],
        "is_conditional": limit.is_conditional,
        "cautions": limit.cautions,
        "rhs": limit.value,
        "worth": curve.worth_now,
        "no_plan_below": pieces[0].start if pieces and pieces[0].start > start else None,
        "no_plan_above": pieces[-1].end if pieces and pieces[-1].end < end else None,
        "breakpoints": [piece.start for piece in pieces[1:]],
        "pieces": [piece._asdict() for piece in pieces],
    }


def _print_curve(limit: "Limit", curve: "Curve", start: float, end: float) -> None:
    settings, pieces = limit.inputs.settings, curve.pieces
    priced = limit.program.goals[0].replace("_", " ")
    labels = [settings.calendar.label(period) for period in limit.periods.tolist() if period >= 0]
    when = (
        ""
        if not labels
        else f" in {labels[0]}"
        if len(labels) == 1
        else f", {labels[0]} to {labels[-1]}"
    )
    subject = limit.subject
    say(limit_name(limit.name, subject.item, subject.labor_class, subject.option) + when, bold=True)
    if curve.worth_now is None:
        say(f"It is now {number(limit.value)}, which leaves no plan.")
    else:
        worth = f"{number(curve.worth_now)} {settings.output.currency}".strip()
        say(f"It is now {number(limit.value)}, and {priced} is {worth}.")
    if len(labels) > 1:
        say(f"The values are those of {labels[0]}. The other periods move by the same amount.")
    if pieces:
        _print_pieces(curve, limit.value, priced)
        if pieces[0].start > start:
            say(f"There is no plan below {pieces[0].start:,.10g}.")
        if pieces[-1].end < end:
            say(f"There is no plan above {pieces[-1].end:,.10g}.")
    else:
        say(f"No value from {number(start)} to {number(end)} has a plan.")
    for caution in limit.cautions:
        say(caution)


def _print_pieces(curve: "Curve", now: float, priced: str) -> None:
    """A row for each end and breakpoint, and one for the limit's own value."""
    last = curve.pieces[-1]
    rows = [(piece.start, piece.worth_at_start, number(piece.slope)) for piece in curve.pieces]
    rows.append((last.end, last.worth_at_end, ""))
    is_listed = any(_same(row[0], now) for row in rows)
    for position, piece in enumerate(curve.pieces, 1):
        if piece.start < now < piece.end and not is_listed and curve.worth_now is not None:
            rows.insert(position, (now, curve.worth_now, number(piece.slope)))
    say("")
    print_table(
        (">Limit", f">{priced.capitalize()}", ">Against now", ">Each unit more", ""),
        (
            (text, number(worth), _change(worth, curve.worth_now), slope, "now" * _same(value, now))
            for text, (value, worth, slope) in zip(
                _told_apart([row[0] for row in rows]), rows, strict=True
            )
        ),
    )


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9)


def _change(worth: float, now: float | None) -> str:
    if now is None:
        return ""
    text = "0" if _same(worth, now) else number(worth - now)
    return text if text == "0" or text.startswith("-") else f"+{text}"


def _told_apart(values: list[float]) -> list[str]:
    """With as many decimals as it takes for near breakpoints to differ."""
    for decimals in range(2, _MOST_DECIMALS):
        texts = [f"{value + 0.0:,.{decimals}f}" for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _refuse(place: str, message: str, cure: str) -> NoReturn:
    raise BadInput([Problem(place, message, cure)])
