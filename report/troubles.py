"""Scenarios that have no plan, and why."""

from ..schemas.report import ReportData
from ..schemas.runs import HAS_PLAN
from ..schemas.wording import count
from .blocks import Block, Caution, Listing, Section, left_out, section
from .words import Words, clip

_MESSAGES_SHOWN = 6
_HEADLINES = {
    "infeasible": "No plan meets every limit of the case as written.",
    "unbounded": "The case as written has no best plan, because a limit is missing.",
    "failed": "The solver found no plan that can be trusted for the case as written.",
}
_OUTCOMES = {
    "infeasible": "Limits conflict",
    "unbounded": "A limit is missing",
    "failed": "The solver failed",
}


def count_without_plan(data: ReportData) -> int:
    return sum(n for status, n in data.statuses.items() if status not in HAS_PLAN)


def of_base(data: ReportData, words: Words) -> tuple[str, list[Block]]:
    """A headline, and what would give the base scenario a plan."""
    rows = data.base_diagnoses.sort("remedy", "period", maintain_order=True)
    remedies = rows.partition_by("remedy")
    blocks: list[Block] = []
    for position, remedy in enumerate(remedies):
        heading = "The cause"
        if data.base["status"] == "infeasible":
            heading = "Or these instead" if position else "There is a plan if these gaps are closed"
        messages = [(clip(message, 300),) for message in remedy["message"].head(_MESSAGES_SHOWN)]
        blocks.append(
            Listing("", (heading,), messages, left_out(len(remedy), len(messages), "diagnoses"))
        )
    return _HEADLINES[data.base["status"]], blocks


def without_plan(data: ReportData, words: Words) -> Section:
    missing = count_without_plan(data)
    blocks: list[Block] = []
    if missing and data.run.scenario_count > 1:
        rows = [
            (
                f"{cause['scenarios']:,}",
                _OUTCOMES[cause["status"]],
                words.place(cause["scenario_id"]),
                clip(cause["message"] or "no cause was found", 300)
                + (f", and {count(cause['more'], 'more shortfall')}" if cause["more"] else ""),
            )
            for cause in data.causes
        ]
        rest = left_out(missing, sum(cause["scenarios"] for cause in data.causes), "diagnoses")
        blocks += [
            f"There is no plan for {missing:,} of the {data.run.scenario_count:,} scenarios. They "
            "are grouped here by the first limit that would have to give, and count in none of "
            "this report's figures.",
            Listing("", (">Scenarios", "Outcome", "For example", "Cause there"), rows, rest),
        ]
    if data.broken and data.run.scenario_count > 1:
        blocks.append(
            Caution(
                f"In {count(data.broken, 'scenario')}, the plan breaks a limit that the rules "
                "under [reduce] left out of the model. The table diagnoses says which."
            )
        )
    return section("Without a plan", "Scenarios without a plan that can be carried out", blocks)
