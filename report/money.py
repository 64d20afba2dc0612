"""One scenario's cash and debt, and where its money comes from and goes."""

import math

import polars as pl

from ..schemas.report import ReportData
from ..schemas.results import CASH_FLOWS
from .blocks import Key, Listing, Panel, Section, section
from .charts import Series, path_of, timeline
from .drawing import BLUE, HALF, PALE_BLUE, VERMILION
from .plan import debt_at_its_peak, peak_debt
from .words import Words, capital, column, figure

_MOST_COLUMNS = 6
_PAID = (
    *(name for name in CASH_FLOWS.by_name if name.endswith("_cost")),
    "interest",
    "tax",
    "outlay",
)


def cash_and_debt(data: ReportData, words: Words) -> Section:
    cash = data.tables["cash_flows"].sort("period")
    unit, peak = words.currency or "money", peak_debt(data)
    flows = [
        Series(Key("Net cash flow, after outlay", PALE_BLUE), path_of(cash, "net_flow"), "bars"),
        Series(Key("Outlay", VERMILION, ()), path_of(cash, "outlay"), "steps"),
    ]
    balances = [
        Series(Key("Cash", BLUE, ()), path_of(cash, "cash")),
        Series(Key("Debt", VERMILION, (7, 4)), path_of(cash, "debt")),
    ]
    figures = [
        timeline(words, f"Flows in each {words.period}", unit, flows, HALF),
        timeline(words, f"Balances at the end of each {words.period}", unit, balances, HALF),
    ]
    last = cash.row(-1, named=True)
    if peak is None:
        said = "The plan needs no loan."
    else:
        owing = [period for period, debt in path_of(cash, "debt").items() if figure(debt) != "0"]
        said = f"{debt_at_its_peak(data, words, peak)}, and "
        if owing[-1] == last["period"]:
            said += f"{words.money(last['debt'])} is still owed at the end."
        else:
            said += f"the last of it is repaid in {words.when(owing[-1] + 1)}."
    said += f" The firm ends {words.when(last['period'])} with {words.money(last['cash'])} in cash."
    return section(
        "Cash and debt", "Cash and debt", [said, Panel(figures), _statement(words, cash)]
    )


def _statement(words: Words, cash: pl.DataFrame) -> Listing:
    """By years of the plan, or by several years at once. The rows add up to the net flow."""
    year = words.calendar.periods_per_year
    step = 1 if len(cash) <= _MOST_COLUMNS else year * math.ceil(len(cash) / year / _MOST_COLUMNS)
    spans = [*cash.iter_slices(step), cash]
    lines = {"revenue": pl.col("revenue")} | {name: -pl.col(name).fill_null(0) for name in _PAID}
    lines["other"] = pl.col("net_flow") - pl.sum_horizontal(lines.values())
    lines["net cash flow"] = pl.col("net_flow")
    sums = pl.concat(span.select(**{n: line.sum() for n, line in lines.items()}) for span in spans)
    noise = 1e-7 * (1 + sum(cash["revenue"].abs()))
    names = [n for n in lines if n in ("revenue", "net cash flow") or sum(sums[n].abs()) > noise]
    cells = iter(column([value for name in names for value in sums[name]]))
    return Listing(
        words.in_money("Money in and out, not discounted"),
        ("", *(">" + _heading(words, span) for span in spans[:-1]), ">Total"),
        [(capital(name.replace("_", " ")), *(next(cells) for _ in spans)) for name in names],
        "Interest earned on cash is in the balances, and not in these flows.",
        [len(names) - 1],
    )


def _heading(words: Words, span: pl.DataFrame) -> str:
    first, last = span["period"][0], span["period"][-1]
    start, after = (words.calendar.period_start(period) for period in (first, last + 1))
    if start.month == after.month == 1:
        return "\N{EN DASH}".join(dict.fromkeys((str(start.year), str(after.year - 1))))
    return words.span(first, last)
