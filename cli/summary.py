"""One scenario's plan, as a planner reads it on the terminal."""

from typing import TYPE_CHECKING, Any

from ..schemas.wording import count, limit_name, number
from .console import console, print_table

if TYPE_CHECKING:
    import polars as pl

    from ..schemas.calendar import Calendar
    from ..schemas.settings import Settings

Row = dict[str, Any]

_BUILDS_SHOWN = 20
_LIMITS_SHOWN = 3
_CAUSES_SHOWN = 3
_MESSAGES_SHOWN = 5

_WITHOUT_PLAN = {
    "infeasible": "no plan meets every limit (infeasible)",
    "unbounded": "the plan's worth has no end (unbounded)",
    "failed": "the solver found no plan that can be trusted (failed)",
}
_PRICED = {
    "present_worth": "present worth",
    "terminal_worth": "terminal worth",
    "lean_inventory": "the best present worth, before stock is cut",
    "growth": "revenue",
}
_NOT_A_LIMIT = {
    "unprofitable": "serving it would not pay",
    "lean_inventory": "given up to keep stock low",
}


def print_plan(name: str, settings: "Settings", tables: "dict[str, pl.DataFrame]") -> None:
    """`tables` are the plan tables of one scenario, and `settings` are its case's."""
    scenario, calendar = tables["scenarios"].row(0, named=True), settings.calendar
    title = name if scenario["scenario_name"] == "base" else f"{name} ({scenario['scenario_name']})"
    if scenario["status"] in _WITHOUT_PLAN:
        say(f"{title}: {_WITHOUT_PLAN[scenario['status']]}", bold=True)
        print_diagnoses(tables["diagnoses"])
        return
    span = f"{calendar.label(0)} to {calendar.label(scenario['horizon'])}"
    say(f"{title}: {scenario['status']} plan for {span}", bold=True)
    _print_worth(scenario, settings.output.currency, tables["cash_flows"], calendar)
    _print_breaches(tables["diagnoses"])
    _print_builds(tables["expansions"], calendar)
    _print_retirements(tables["retirements"], calendar)
    _print_limits(scenario, tables, calendar)
    _print_lost_demand(tables["bottlenecks"], calendar)


def print_diagnoses(diagnoses: "pl.DataFrame") -> None:
    """Why there is no plan."""
    remedies = diagnoses.sort("remedy", maintain_order=True).partition_by("remedy")
    for position, rows in enumerate(remedies):
        if rows["kind"][0] == "infeasible":
            say("\nOr if these give way:" if position else "\nThere is a plan if these give way:")
        _print_messages(rows)


def say(text: str, bold: bool = False) -> None:
    console().print(text, style="bold" if bold else None, soft_wrap=True)


def _print_messages(diagnoses: "pl.DataFrame") -> None:
    for message in diagnoses["message"].head(_MESSAGES_SHOWN):
        say(f"  {message}")
    if diagnoses.height > _MESSAGES_SHOWN:
        say(f"  and {diagnoses.height - _MESSAGES_SHOWN:,} more, in the table diagnoses")


def _print_worth(scenario: Row, currency: str, cash: "pl.DataFrame", calendar: "Calendar") -> None:
    lines = []
    if scenario["objective"] == "growth":
        lines.append(("Revenue", scenario["objective_value"], ""))
    if scenario["objective"] == "terminal_worth":
        lines.append(("Terminal worth", scenario["terminal_worth"], ""))
    lines.append(("Present worth", scenario["present_worth"], ""))
    lines.append(("Outlay", scenario["total_outlay"], ""))
    peak = cash.sort("debt", "period", descending=[True, False]).row(0, named=True)
    if number(peak["debt"]) != "0":
        lines.append(("Highest debt", peak["debt"], f"in {calendar.label(peak['period'])}"))
    cells = [(label, number(value), f"{currency} {note}".strip()) for label, value, note in lines]
    cells.append(("Demand served", _share(scenario["fill_rate"]), ""))
    width = max(len(value) for _, value, _ in cells)
    for label, value, note in cells:
        say(f"  {label:<15} {value:>{width}} {note}".rstrip())
    if error := scenario["learning_error"]:
        amount = f"{number(abs(error))} {currency}".strip()
        effect = "higher" if error > 0 else "lower"
        say(f"  On the true learning curve, discounted cost before tax is {amount} {effect}.")
    gap = number(100 * (scenario["mip_gap"] or 0))
    if scenario["status"] == "feasible":
        say(f"The search stopped early: the best plan may be up to {gap}% better.")
        say("Raise time_limit to close the gap.")
    elif gap != "0":
        say(f"  No plan is more than {gap}% better.")


def _share(share: float) -> str:
    """Never rounded up to all of it."""
    return "100%" if share >= 1 - 1e-9 else f"{min(share, 0.999):.1%}"


def _print_breaches(diagnoses: "pl.DataFrame") -> None:
    if diagnoses.height:
        say("\nThis plan was found under rules of [reduce], and cannot be carried out", bold=True)
        _print_messages(diagnoses)


def _print_builds(expansions: "pl.DataFrame", calendar: "Calendar") -> None:
    builds = expansions.filter(is_firm=True).sort("period", "resource", "option")
    say(f"\n{count(builds.height, 'build')}" if builds.height else "\nBuild nothing", bold=True)
    if builds.height:
        print_table(
            ("Start", "Ready", "Capacity of", "Option", ">Size", ">Outlay"),
            (
                (
                    calendar.label(build["period"]),
                    calendar.label(build["ready_period"]),
                    build["resource"],
                    build["option"],
                    number(build["size"]),
                    number(build["outlay"]),
                )
                for build in builds.head(_BUILDS_SHOWN).iter_rows(named=True)
            ),
        )
    if builds.height > _BUILDS_SHOWN:
        say(f"and {builds.height - _BUILDS_SHOWN:,} more, in the table expansions")
    if others := sorted(set(expansions.filter(is_firm=False)["resource"])):
        named = ", ".join(others[:_MESSAGES_SHOWN]) + " and others" * (
            len(others) > _MESSAGES_SHOWN
        )
        say(f"The plan counts on other firms adding capacity for {named}.")


def _print_retirements(retirements: "pl.DataFrame", calendar: "Calendar") -> None:
    for rows in retirements.sort("resource", "period").partition_by("resource"):
        first, last = (calendar.label(rows["period"][end]) for end in (0, -1))
        when = f"in {first}" if rows.height == 1 else f"in {rows.height} steps, {first} to {last}"
        say(f"Retire {number(sum(rows['size']))} of the capacity of {rows['resource'][0]} {when}.")


def _print_limits(scenario: Row, tables: "dict[str, pl.DataFrame]", calendar: "Calendar") -> None:
    limits = tables["bottlenecks"].filter(kind="limit").sort("rank").head(_LIMITS_SHOWN)
    if limits.is_empty():
        say("\nNo limit holds the plan back.")
        return
    say("\nThe most valuable limits", bold=True)
    print_table(
        ("Limit", "Binds", ">A unit's relief", ">1% relief"),
        (
            (
                _name(limit),
                _binds(limit, calendar),
                number(limit["worth_per_unit"]),
                number(limit["worth"]),
            )
            for limit in limits.iter_rows(named=True)
        ),
    )
    priced = _PRICED[scenario["objective"]]
    say(f"Relief is in every period that binds, and priced at the margin in {priced}.")
    if tables["duals"]["is_conditional"].any():
        say("These prices are conditional: they hold only for the builds chosen.")


def _binds(limit: Row, calendar: "Calendar") -> str:
    if limit["period"] is None:
        return "over the horizon"
    first = calendar.label(limit["period"])
    if limit["periods_binding"] == 1:
        return f"in {first}"
    return f"{count(limit['periods_binding'], calendar.period)}, first {first}"


def _print_lost_demand(bottlenecks: "pl.DataFrame", calendar: "Calendar") -> None:
    import polars as pl

    cause = ("demand_item", "constraint_name", "item", "labor_class", "option", "held_back_by")
    losses = (
        bottlenecks.filter(kind="lost_demand")
        .group_by(cause)
        .agg(pl.col("lost").sum(), pl.col("demand_period").min(), pl.col("rank").min())
        .sort("lost", "rank", descending=[True, False])
    )
    if losses.is_empty():
        return
    say("\nDemand lost", bold=True)
    print_table(
        ("Demand for", ">Units", "First in", "Because of"),
        (
            (
                loss["demand_item"],
                number(loss["lost"]),
                calendar.label(loss["demand_period"]),
                _cause(loss),
            )
            for loss in losses.head(_CAUSES_SHOWN).iter_rows(named=True)
        ),
    )
    if losses.height > _CAUSES_SHOWN:
        say(f"and {count(losses.height - _CAUSES_SHOWN, 'more cause')}, in the table bottlenecks")


def _cause(loss: Row) -> str:
    cause = _NOT_A_LIMIT.get(loss["constraint_name"]) or _name(loss)
    return f"{cause}, with {limit_name(loss['held_back_by'])}" if loss["held_back_by"] else cause


def _name(row: Row) -> str:
    return limit_name(row["constraint_name"], row["item"], row["labor_class"], row["option"])
