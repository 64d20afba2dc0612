"""The main assumptions of a run, and what is needed to find it again."""

from ..schemas.report import ReportData
from ..schemas.settings import SECTIONS
from .blocks import Listing, Panel, Section, section
from .words import Words, capital, setting

_ALWAYS = ("tax_rate", "borrow_rate", "lend_rate", "marr")
_MONEY = ("initial_cash", "credit_limit", "period_budget", "total_budget", "opening_loss")
_NOT_ASSUMPTIONS = ("calendar", "solver", "output", "decide")
_GOALS = {
    "present_worth": "the most present worth",
    "terminal_worth": "the most worth at the end",
    "lean_inventory": "the least stock, at nearly the most present worth",
    "growth": "the most revenue, and then present worth",
}


def run(data: ReportData, words: Words) -> Section:
    settings, record = data.case.settings, data.run
    rows = [("The plan aims for", _GOALS[settings.plan.objective])]
    for title, model in SECTIONS.items():
        for name, field in () if title in _NOT_ASSUMPTIONS else model.model_fields.items():
            value = settings[name]
            if name in _ALWAYS or (value != field.default and name != "objective"):
                said = words.money(value) if name in _MONEY else words.value(name, value)
                rows.append((capital(setting(name)), said))
    facts = [
        ("Id", record.run_id),
        ("Started", f"{record.started_at:%Y-%m-%d %H:%M} UTC"),
        ("Scenarios", ", ".join(f"{n:,} {status}" for status, n in data.statuses.items())),
        ("Items", f"{len(data.case.tables['items']):,}"),
        ("Inputs' fingerprint", record.input_hash[:12]),
        ("Made with", f"Capwright {record.capwright_version}, HiGHS {record.highs_version}"),
    ]
    said = (
        "Present worth is the firm's cash flows after tax and outlay, discounted to "
        f"{words.when(0)}, with any value that the case gives to its assets at the end. Rates are "
        "per year. The tables named in this report are in the warehouse, and “capwright export” "
        "writes them to a workbook."
    )
    tables = [Listing("", ("The case as written", ""), rows), Listing("", ("This run", ""), facts)]
    return section("Assumptions", "Assumptions", [Panel(tables), said])
