"""Which assumptions move present worth most, and how widely it spreads."""

import math
from collections.abc import Iterator

from ..schemas.report import Axis, Point, ReportData, SampledInput, Spread
from .axes import label
from .blocks import Block, Key, Section, section
from .charts import Bar, bars, histogram
from .drawing import BLUE, ORANGE
from .words import AS_WRITTEN, Words, capital, clip, figure, setting, signed

_BARS_SHOWN = 12
_FEWEST_FOR_HISTOGRAM = 30
_LOSS, _GAIN = Key("Lowers worth", ORANGE), Key("Raises worth", BLUE)


def what_moves_worth(data: ReportData, words: Words) -> Section:
    blocks: list[Block] = []
    axes = [a for a in data.axes if a.ends and a.reference["present_worth"] is not None]
    for is_around_base in (True, False):
        blocks += _tornado(words, [axis for axis in axes if axis.is_around_base == is_around_base])
    blocks += _sampled(words, data.sampled[:_BARS_SHOWN])
    if data.spread and data.spread.scenarios > 1:
        blocks += _spread(words, data.spread)
    return section("What moves worth", "What moves worth most", blocks)


def _tornado(words: Words, axes: list[Axis]) -> Iterator[Block]:
    rows = [row for axis in axes for row in _rows(words, axis, axes) if row]
    ranked = sorted(rows, key=lambda row: -sum(abs(bar.length) for bar in row))
    if not ranked:
        return
    reference = axes[0].reference
    around = AS_WRITTEN if axes[0].is_around_base else words.place(reference["scenario_id"])
    note = f"Zero is {around}, worth {words.money(reference['present_worth'])}."
    if any(point.scenario["horizon"] != reference["horizon"] for a in axes for point in a.ends):
        note += " A horizon moves worth mostly by counting more or fewer years."
    if len(ranked) > _BARS_SHOWN:
        note += f" These are the largest {_BARS_SHOWN} of {len(ranked):,}."
    drawn = [bar for pair in ranked[:_BARS_SHOWN] for bar in pair]
    title = "Change in present worth, with the plan adapted to each change"
    yield bars(title, words.in_money("change in present worth"), drawn, True, note)


def _rows(words: Words, axis: Axis, axes: list[Axis]) -> Iterator[list[Bar]]:
    """An axis has one row, with a bar for each of its ends. Each named scenario has its own."""
    start = axis.reference["present_worth"]

    def moves(point: Point) -> bool:
        worth = point.scenario["present_worth"]
        return worth is not None and not math.isclose(worth, start, rel_tol=1e-7, abs_tol=1e-7)

    def bar(row: str, point: Point, value: str) -> Bar:
        return _bar(row, point.scenario["present_worth"] - start, value)

    if axis.section == "scenarios":
        for point in filter(moves, [*axis.points, *(p for p in axis.ends if p not in axis.points)]):
            yield [bar(f"“{label(words, axis, point)}”", point, "")]
        return
    is_twice = sum(other.name == axis.name for other in axes) > 1
    name = capital(setting(axis.name)) + f" ({axis.section})" * is_twice
    yield [
        bar(name, end, " and ".join(words.value(*pair) for pair in end.overrides.items()))
        for end in filter(moves, axis.ends)
    ]


def _sampled(words: Words, inputs: list[SampledInput]) -> Iterator[Block]:
    if not inputs:
        return
    drawn = [
        _bar(
            capital(setting(each.parameter)),
            worth - each.mean_worth,
            f"{sign} {words.value(each.parameter, value)}",
        )
        for each in inputs
        for sign, value, worth in (
            ("≤", each.low, each.low_worth),
            ("≥", each.high, each.high_worth),
        )
    ]
    # Two bars on one side would hide each other.
    crowded = any(a.key == b.key for a, b in zip(drawn[::2], drawn[1::2], strict=True))
    yield bars(
        "Mean present worth of the samples in which an input is low or high",
        words.in_money("difference from the mean of all samples"),
        drawn,
        not crowded,
        "Low and high are each about a fifth of the samples. The other inputs vary too, so a "
        "short bar may be chance.",
    )


def _bar(row: str, change: float, value: str) -> Bar:
    return Bar(
        row,
        _GAIN if change > 0 else _LOSS,
        change,
        signed(change) + f" at {clip(value, 20)}" * bool(value),
    )


def _spread(words: Words, spread: Spread) -> Iterator[Block]:
    lowest, highest = spread.lowest, spread.highest
    if figure(lowest["present_worth"]) == figure(highest["present_worth"]):
        worth = words.money(lowest["present_worth"])
        yield f"Present worth is {worth} in every scenario with a plan."
        return
    low, high = (
        f"{words.money(end['present_worth'])}, in {words.place(end['scenario_id'])}"
        for end in (lowest, highest)
    )
    yield f"The lowest present worth is {low}. The highest is {high}."
    if spread.scenarios >= _FEWEST_FOR_HISTOGRAM:
        yield histogram(
            f"Present worth of the {spread.scenarios:,} scenarios that have a plan",
            words.in_money("present worth"),
            spread.histogram,
            f"The median is {words.money(spread.median_worth)}. Each scenario counts once."
            + " Their horizons differ." * (spread.horizons > 1),
        )
