"""Demand from a macro forecast: an industry's output is total requirements times final demand.

output[t] = sum over sectors s of coefficient[industry, s] * final_demand[s, t]
demand[t] = quantity * output[t] / output[0]
"""

import numpy as np
import polars as pl

from ...schemas.problems import suggest
from ...schemas.public_data import REQUIREMENTS
from ..public.periods import month_number
from ..refusal import refuse
from .firm_tables import FirmTable
from .history import Floats, History, month_name
from .library import Library, the_only
from .workings import Refused, Scope, Workings


def industry_growth(
    industry: str, macro: FirmTable, library: Library, scope: Scope, workings: Workings
) -> Floats:
    """The industry's output in each period, as a multiple of that in period 0."""
    if macro.owners.has_nulls():
        refuse(macro.block.name, "There is no column sector.", "Add one, with BEA's codes.")
    sectors = macro.owners.unique().sort().to_list()
    coefficients = _coefficients(industry, sectors, library, workings)
    output = np.zeros(scope.last_period + 1)
    for sector in sectors:
        final_demand = macro.history(sector, workings, sectors)
        output += coefficients[sector] * _by_period(final_demand, sector, macro, scope)
    if output[0] <= 0 or (output < 0).any():
        message = f"These sectors ask for no output of {industry}, or for less than none."
        raise Refused(message, "Add the sectors that buy from it.")
    workings.method = "leontief"
    terms = " + ".join(f"{coefficients[sector]:g} x {sector}" for sector in sectors[:10])
    workings.steps.append(
        f"Grew demand with {terms}{' + ...' * (len(sectors) > 10)}, from {macro.block.name}."
    )
    growth: Floats = output / output[0]
    return growth


def _coefficients(
    industry: str, sectors: list[str], library: Library, workings: Workings
) -> dict[str, float]:
    rows = library.rows(REQUIREMENTS, workings, industry=industry)
    rows = rows.filter(~pl.col("matrix").str.contains("direct"))
    if rows.is_empty():
        message = "Direct requirements leave out the suppliers' suppliers."
        raise Refused(message, "Load BEA's total requirements table.")
    is_wanted = pl.col("sector").is_in(sectors)
    found = is_wanted.sum().over("matrix", "detail", "year")
    rows = rows.filter(found == found.max()).filter(pl.col("year") == pl.col("year").max())
    if unknown := sorted(set(sectors) - set(rows["sector"])):
        cure = suggest(unknown[0], rows["sector"]) or "Use the codes of BEA's table."
        raise Refused(f"The requirements table has no sector {', '.join(unknown)}.", cure)
    cure = "List one requirements table under [sources]."
    matrix, detail = the_only(rows, "matrix", cure), the_only(rows, "detail", cure)
    workings.cite(f"BEA {rows['year'][0]} {matrix} requirements, {detail}, {industry}", rows)
    return dict(rows.filter(is_wanted).select("sector", "coefficient").iter_rows())


def _by_period(history: History, sector: str, macro: FirmTable, scope: Scope) -> Floats:
    """Its average level in each period. Longer periods are joined by lines, middle to middle."""
    calendar, start = scope.calendar, month_number(scope.calendar.start)
    end = start + (scope.horizon + 1) * calendar.months
    if history.first > start or history.end < end or len(history.values) < 2:
        message = (
            f"{sector} runs from {history.span}, and the plan from {month_name(start)} to "
            f"{month_name(end - 1)}."
        )
        refuse(macro.block.name, message, "Cover the longest horizon, with two periods or more.")
    summed = history.summed(calendar)
    history = summed if len(summed.values) > 1 else history
    middles = history.first + history.step * (np.arange(len(history.values)) + 0.5)
    wanted = start + calendar.months * (np.arange(scope.last_period + 1) + 0.5)
    # Before the first middle and after the last, the nearest line goes on.
    left = np.clip(np.searchsorted(middles, wanted) - 1, 0, len(middles) - 2)
    levels = history.values / history.step
    slopes = np.diff(levels) / history.step
    path: Floats = levels[left] + slopes[left] * (wanted - middles[left])
    return path
