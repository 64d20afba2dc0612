"""Demand as the forecast of a history."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...schemas.calendar import Calendar
from ...schemas.derive import DemandRule
from ...schemas.wording import count, number
from ..public.periods import month_number
from .backtest import Score, backtest
from .history import Floats, History, month_name
from .methods import BASELINE, METHODS, Forecast, Method, MissingExtra, constant_growth
from .workings import Refused, Scope, Workings

_INTERVALS = {"lower_80": 0.1, "upper_80": 0.9, "lower_95": 0.025, "upper_95": 0.975}
_MUCH_WORSE = 1.5
_STEP_NAMES = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


def forecast_demand(rule: DemandRule, history: History, scope: Scope, workings: Workings) -> None:
    history = _as_totals(rule, history, scope.calendar, workings)
    methods = _candidates(rule, scope.calendar)
    end = month_number(scope.calendar.period_start(scope.last_period + 1))
    steps = -((history.end - end) // history.step)
    try:
        scores = backtest(history.values, history.per_year, methods)
        workings.method = _choose(rule, scores, workings)
        forecast = methods[workings.method](history.values, history.per_year, steps)
    except MissingExtra:
        message = f'method = "{rule.method}" needs statsforecast, which is not installed.'
        cure = "Run pip install 'capwright[forecast]', or use constant_growth or seasonal_naive."
        raise Refused(message, cure) from None
    workings.steps.append(forecast.description)
    if history.step != scope.calendar.months:
        workings.steps.append(f"Spread each {_STEP_NAMES[history.step]} evenly over its months.")
    forecast = _on_calendar(forecast, history, scope)
    _record_values(rule.item, forecast, scope, workings)
    _record_forecast(rule.item, forecast, history, steps, scope, workings)
    _record_scores(rule.item, scores, history.step, scope.calendar, workings)


def _as_totals(rule: DemandRule, given: History, calendar: Calendar, workings: Workings) -> History:
    """In the item's unit, by the case's periods where the history divides into them."""
    months = {"annual_rate": 12, "average": calendar.months}.get(rule.values or "", given.step)
    scaled = replace(given, values=given.values * rule.scale * given.step / months)
    history = scaled.summed(calendar).last_years(rule.years)
    if not len(history.values):
        raise Refused(f"The history has no complete {calendar.period}.", "Give a longer one.")
    if (history.values < 0).any():
        month = history.first + history.step * int(np.argmax(history.values < 0))
        raise Refused(
            f"The history is below zero in {month_name(month)}.", "Use a series of levels."
        )
    kind = (rule.values or "total").replace("_", " ")
    workings.steps.append(
        f"Took each {_STEP_NAMES[given.step]}'s {kind} times {rule.scale:g} to totals of "
        f"{count(len(history.values), _STEP_NAMES[history.step])}, {history.span}."
    )
    if history.end < given.end:
        workings.steps.append(f"Left out the incomplete period from {month_name(history.end)}.")
    return history


def _candidates(rule: DemandRule, calendar: Calendar) -> dict[str, Method]:
    methods = {n: m for n, m in METHODS.items() if rule.method in (n, "auto") or n == BASELINE}
    if rule.growth is not None:
        # Nominal per year, like every rate of a case.
        factor = (1 + rule.growth / calendar.periods_per_year) ** calendar.periods_per_year
        methods["constant_growth"] = partial(constant_growth, factor=factor)
    return methods


def _choose(rule: DemandRule, scores: dict[str, Score], workings: Workings) -> str:
    if rule.method == "auto":
        if not scores:
            message = "auto needs more than two years of history to test the methods on."
            raise Refused(message, "Give a longer history, or name a method.")
        # Rounding must not decide between methods that are both exact.
        noise = 1e-9 * max(score.mae for score in scores.values())
        least = min(score.mae for score in scores.values())
        best = next(name for name, score in scores.items() if score.mae <= least + noise)
        workings.steps.append(f"Chose {best} from {', '.join(scores)} by back-test.")
        return best
    own, baseline = scores.get(rule.method), scores.get(BASELINE)
    if own and baseline and (own.wape or 0) > 0.02 and own.mae > _MUCH_WORSE * baseline.mae:
        workings.warn(
            f"In back-tests {rule.method} misses by {number(own.mae)} on average, and repeating "
            f"the last year by only {number(baseline.mae)}.",
            'Try method = "auto".',
        )
    return rule.method


def _on_calendar(forecast: Forecast, history: History, scope: Scope) -> Forecast:
    def by_period(path: Floats) -> Floats:
        skipped = month_number(scope.calendar.start) - history.end
        monthly = np.repeat(path / history.step, history.step)[skipped:]
        shape = scope.last_period + 1, scope.calendar.months
        totals: Floats = monthly[: shape[0] * shape[1]].reshape(shape).sum(axis=1)
        return totals

    deviation = None if forecast.deviation is None else by_period(forecast.deviation)
    return replace(forecast, mean=by_period(forecast.mean), deviation=deviation)


def _record_values(item: str, forecast: Forecast, scope: Scope, workings: Workings) -> None:
    if (forecast.mean < 0).any():
        label = scope.calendar.label(int(np.argmax(forecast.mean < 0)))
        workings.warn(f"The forecast falls below zero in {label}, and is taken as zero.")
    paths: dict[float | None, Floats] = {None: np.maximum(0, forecast.mean)}
    for chance in scope.quantiles:
        if (path := forecast.quantile(chance)) is None:
            message = "The history is too short to show how far the forecast may be off."
            raise Refused(message, "Give a longer history, or do without demand_quantile.")
        paths[chance] = path
    workings.values += [
        {"item": item, "period": period, "quantile": chance, "value": value}
        for chance, path in paths.items()
        for period, value in enumerate(path.tolist())
    ]


def _record_forecast(
    item: str, forecast: Forecast, history: History, steps: int, scope: Scope, workings: Workings
) -> None:
    paths = {name: forecast.quantile(chance) for name, chance in _INTERVALS.items()}
    paths["forecast"] = np.maximum(0, forecast.mean)
    if len(history.values) >= history.per_year:
        baseline = METHODS[BASELINE](history.values, history.per_year, steps)
        paths["baseline"] = _on_calendar(baseline, history, scope).mean
    workings.forecasts += [
        {"item": item, "period": period, "period_start": scope.calendar.period_start(period)}
        | {"method": workings.method}
        | {name: float(path[period]) for name, path in paths.items() if path is not None}
        for period in range(scope.last_period + 1)
    ]


def _record_scores(
    item: str, scores: dict[str, Score], step: int, calendar: Calendar, workings: Workings
) -> None:
    per_period = calendar.months / step
    workings.backtests += [
        {
            "item": item,
            "method": method,
            "is_chosen": method == workings.method,
            "origins": score.origins,
            "months_ahead": score.ahead * step,
            "mae": score.mae * per_period,
            "rmse": score.rmse * per_period,
            "wape": score.wape,
            "baseline_mae": scores[BASELINE].mae * per_period,
        }
        for method, score in scores.items()
    ]
