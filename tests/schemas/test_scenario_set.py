from statistics import fmean, stdev

import pytest

from capwright.schemas.problems import BadInput
from capwright.schemas.scenarios import ScenarioSet


def drawn(count=2000, seed=1, **axes):
    scenarios = ScenarioSet({"sample": {"count": count, "seed": seed} | axes})
    return [scenario.overrides["x"] for scenario in scenarios if scenario.id]


def test_order_is_base_grid_sweep_named():
    scenarios = ScenarioSet(
        {
            "scenarios": {"low": {"d": 0.8}},
            "sweep": {"c": {"from": 0.9, "to": 1, "steps": 3}},
            "grid": {"a": [1, 2], "pair": [{"x": 3, "y": 4}, {"x": 5}]},
        }
    )
    assert [scenario.name for scenario in scenarios] == [
        *("base", "a=1, x=3, y=4", "a=1, x=5", "a=2, x=3, y=4", "a=2, x=5"),
        *("c=0.9", "c=0.95", "c=1", "low"),
    ]
    assert scenarios[3].overrides == {"a": 2, "x": 3, "y": 4}
    assert scenarios.weights() == {1: 0.25, 2: 0.25, 3: 0.25, 4: 0.25}


def test_written_weights_are_normalised():
    named = {"base": {"weight": 3}, "unweighted": {"a": 1}, "low": {"a": 2, "weight": 1}}
    assert ScenarioSet({"grid": {"b": [1]}, "scenarios": named}).weights() == {0: 0.75, 3: 0.25}


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"grid": {"a": [1], "b": [{"a": 2}]}}, "also sets a"),
        ({"grid": {"a": {"from": 1, "to": 2}}}, "not a span"),
        ({"grid": {name: list(range(100)) for name in "abcd"}}, "more than the limit"),
        ({"scenarios": {"base": {"a": 1}}}, "as written"),
        ({"scenarios": {"a": {"weight": -1}}}, "not a weight"),
        ({"sample": {"count": 0}}, "count"),
        ({"sample": {"count": 1, "x": {"distribution": "uniform", "min": 2, "max": 1}}}, "below"),
    ],
)
def test_a_wrong_shape_is_refused(tables, said):
    with pytest.raises(BadInput, match=said):
        ScenarioSet(tables)


@pytest.mark.parametrize(
    ("axis", "mean", "deviation"),
    [
        ({"distribution": "uniform", "min": 2, "max": 8}, 5, 1.732),
        ({"distribution": "triangular", "min": 0, "mode": 3, "max": 12}, 5, 2.550),
        ({"distribution": "normal", "mean": 7, "sd": 2}, 7, 2),
        ({"distribution": "normal", "mean": 7, "sd": 2, "min": 7}, 8.596, 1.206),
        ({"distribution": "lognormal", "median": 3, "sigma": 0.25}, 3.095, 0.786),
        ({"distribution": "choice", "values": [4, 8], "weights": [3, 1]}, 5, 1.732),
    ],
)
def test_samples_have_their_distributions_moments(axis, mean, deviation):
    values = drawn(x=axis)
    assert fmean(values) == pytest.approx(mean, rel=0.04)
    assert stdev(values) == pytest.approx(deviation, rel=0.06)


def test_draws_depend_on_the_seed_and_not_on_other_axes():
    axis = {"distribution": "uniform", "min": 0, "max": 1}
    assert drawn(5, x=axis) == drawn(5, w=axis, x=axis) != drawn(5, seed=2, x=axis)
