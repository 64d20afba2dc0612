"""Ways to forecast a history. Each gives a mean and a standard deviation for every step."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np

from .history import Floats, yearly_factor
from .workings import Refused

BASELINE = "seasonal_naive"


@dataclass(frozen=True)
class Forecast:
    mean: Floats
    deviation: Floats | None  # None if the history is too short to show any error
    description: str

    def quantile(self, chance: float) -> Floats | None:
        if self.deviation is None:
            return None
        return np.maximum(0, self.mean + NormalDist().inv_cdf(chance) * self.deviation)


# From the history, its periods in a year, and the number of steps to forecast.
Method = Callable[[Floats, int, int], Forecast]


def seasonal_naive(values: Floats, per_year: int, steps: int) -> Forecast:
    """Each period repeats the same period of the last year."""
    if len(values) < per_year:
        raise Refused("seasonal_naive needs a year of history.", "Give a longer history.")
    errors = values[per_year:] - values[:-per_year]
    deviation = _root_mean_square(errors) * np.sqrt(_years_ahead(steps, per_year))
    mean = np.resize(values[-per_year:], steps)
    return Forecast(mean, deviation if len(errors) else None, "Repeated the last year.")


def constant_growth(
    values: Floats, per_year: int, steps: int, factor: float | None = None
) -> Forecast:
    """One rate, compounded from the last year's level. `factor` is a year's growth, if given.

    The deviation is that of a random walk with drift, in proportion to the level.
    """
    is_fitted = factor is None
    factor = yearly_factor(values, per_year) if factor is None else factor
    last_year = values[-per_year:]
    ages = np.arange(len(last_year)) / per_year
    level = last_year.sum() / (factor**-ages).sum()
    mean = level * factor ** (np.arange(1, steps + 1) / per_year)
    description = f"Compounded {factor - 1:+.2%} a year from the level of the last year."

    expected = values[:-per_year] * factor
    levels = np.convolve(values, np.ones(per_year) / per_year, "valid")[: len(expected)] * factor
    if len(expected) <= is_fitted or not (levels > 0).any():
        return Forecast(mean, None, description)
    errors = (values[per_year:] - expected)[levels > 0] / levels[levels > 0]
    years = _years_ahead(steps, per_year)
    doubt_of_rate = is_fitted * years**2 * per_year / len(expected)
    return Forecast(
        mean, mean * _root_mean_square(errors) * np.sqrt(years + doubt_of_rate), description
    )


def _statistical(name: str, values: Floats, per_year: int, steps: int) -> Forecast:
    try:
        from statsforecast.models import AutoARIMA, AutoETS
    except ImportError:
        raise MissingExtra from None
    if len(values) < (least := max(2 * per_year, 8)):
        message = f"{name} needs {least} periods of history, and there are {len(values)}."
        raise Refused(message, "Give a longer history, or use constant_growth.")
    if not np.ptp(values):
        return Forecast(np.full(steps, values[0]), np.zeros(steps), "The history never changes.")
    # The optimisers are tuned for numbers of modest size, and the unit should not matter.
    unit = np.abs(values).mean() / 100
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            model = (AutoETS if name == "ets" else AutoARIMA)(season_length=per_year)
            found = model.fit(values / unit).predict(h=steps, level=[80])
        except Exception as error:  # statsforecast raises the bare class
            raise Refused(f"{name} does not fit this history ({error}).", "Use auto.") from error
    mean, width = np.asarray(found["mean"]), np.asarray(found["hi-80"] - found["lo-80"])
    if not np.isfinite(mean + width).all():
        raise Refused(f"{name} gives no finite forecast of this history.", "Use auto.")
    form = model.model_["method"] if name == "ets" else _arima_form(model.model_["arma"])
    return Forecast(unit * mean, unit * width / (2 * NormalDist().inv_cdf(0.9)), f"Fitted {form}.")


class MissingExtra(Exception):
    """statsforecast is not installed. `auto` does not go on without it: the plan would differ."""


# From the simplest, which wins a tie.
METHODS: dict[str, Method] = {
    BASELINE: seasonal_naive,
    "constant_growth": constant_growth,
    "ets": partial(_statistical, "ets"),
    "arima": partial(_statistical, "arima"),
}


def _arima_form(orders: tuple[int, ...]) -> str:
    p, q, seasonal_p, seasonal_q, season, d, seasonal_d = orders
    return f"ARIMA({p},{d},{q})({seasonal_p},{seasonal_d},{seasonal_q})[{season}]"


def _years_ahead(steps: int, per_year: int) -> Floats:
    return np.arange(steps, dtype=np.float64) // per_year + 1


def _root_mean_square(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else 0.0
