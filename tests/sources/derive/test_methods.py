import numpy as np
import pytest
from pytest import approx

from capwright.sources.derive.backtest import backtest
from capwright.sources.derive.methods import METHODS, Forecast, constant_growth, seasonal_naive


def seasonal(periods):
    quarter = np.arange(periods)
    return 5e6 + 4e4 * quarter + np.array([-3e5, 1e5, 6e5, -4e5])[quarter % 4]


@pytest.mark.parametrize("name", ["ets", "arima"])
def test_statsforecast_finds_trend_and_season_in_any_unit(name):
    pytest.importorskip("statsforecast")
    noise = 1e4
    history = seasonal(30) + np.random.default_rng(3).normal(0, noise, 30)
    forecast = METHODS[name](history, 4, 6)
    assert forecast.mean == approx(seasonal(36)[30:], abs=4 * noise)
    assert noise / 2 < forecast.deviation[0] < 2 * noise
    assert forecast.description.startswith(f"Fitted {name.upper()}(")


def test_seasonal_naive_agrees_with_statsforecasts_own():
    models = pytest.importorskip("statsforecast.models")
    history = seasonal(14) + np.random.default_rng(5).normal(0, 1e5, 14)
    theirs = models.SeasonalNaive(4).fit(history).predict(9, level=[80])
    ours = seasonal_naive(history, 4, 9)
    assert ours.mean == approx(theirs["mean"])
    assert ours.quantile(0.9) == approx(theirs["hi-80"])


def test_constant_growth_cancels_seasons():
    history = np.array([10, 50, 90, 30, 12, 60, 108, 36], dtype=float)
    mean = constant_growth(history, 4, 8).mean
    assert [mean[:4].sum(), mean[4:].sum()] == approx([216 * 1.2, 216 * 1.2**2])


def test_the_interval_of_constant_growth_holds_about_its_share_of_random_walks():
    walks = 100 * np.cumprod(np.random.default_rng(7).normal(1.03, 0.02, (1000, 33)), axis=1)
    inside = []
    for walk in walks:
        forecast = constant_growth(walk[:30], 1, 3)
        inside.append(forecast.quantile(0.1)[2] < walk[32] < forecast.quantile(0.9)[2])
    assert np.mean(inside) == approx(0.8, abs=0.05)


def test_a_back_test_never_shows_a_method_what_it_must_forecast():
    seen = []

    def last_value(values, per_year, steps):
        seen.append(len(values))
        return Forecast(np.full(steps, values[-1]), None, "")

    score = backtest(np.arange(40.0), 4, {"last": last_value})["last"]
    assert (seen, score.origins, score.ahead) == ([32, 28, 24, 20], 4, 8)
    assert (score.mae, score.rmse) == approx((4.5, (204 / 8) ** 0.5))
