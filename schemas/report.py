"""What a report is drawn from: one scenario whole, and summaries of bounded size for the rest."""

from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from .case import Case
from .runs import Run
from .scenarios import Overrides

# A row of a result table, or of a query, by column name.
Row = dict[str, Any]


@dataclass(frozen=True)
class Point:
    """A value of an axis, and the row of `scenarios` that has it."""

    overrides: Overrides
    scenario: Row


@dataclass(frozen=True)
class Axis:
    """Scenarios that differ from `reference` on one axis alone, or the named scenarios."""

    name: str
    section: Literal["grid", "sweep", "scenarios"]
    reference: Row
    is_around_base: bool  # whether `reference` has the inputs of the case as written
    size: int  # how many values it has
    points: list[Point]  # a few of them
    ends: list[Point]  # of all with a plan: the lowest present worth, and the highest
    builds: pl.DataFrame  # the firm's rows of `expansions` for `points`
    stock: pl.DataFrame  # scenario_id, item, period and stock of the item whose stock differs most


@dataclass(frozen=True)
class SampledInput:
    """Mean present worth of all samples, and of those with this input low, and high."""

    parameter: str
    mean_worth: float
    low: float
    low_worth: float
    high: float
    high_worth: float


@dataclass(frozen=True)
class Spread:
    """The scenarios that have a plan."""

    scenarios: int
    building: int  # how many build anything
    starting_alike: int  # how many start building in the same period as the scenario shown
    horizons: int
    lowest: Row
    highest: Row
    median_worth: float
    histogram: list[tuple[float, float, int]]  # from, to, and how many


@dataclass(frozen=True)
class Choice:
    """The tables of `schemas.decisions`, cut to the plans that are shown."""

    group_count: int
    weighted: int  # how many scenarios have a plan, and a chance above zero
    plans: list[Row]  # the likeliest groups, and every plan scored
    builds: pl.DataFrame
    switches: list[Row]  # by axis and step, with `changed`: how many pairs change there
    scores: list[Row]
    decision: Row | None


@dataclass(frozen=True)
class ReportData:
    run: Run
    case: Case
    statuses: dict[str, int]
    base: Row
    base_diagnoses: pl.DataFrame
    shown: Row | None  # the base scenario, or if that has no plan, another that has
    tables: dict[str, pl.DataFrame]  # the result tables of `shown`
    spread: Spread | None
    axes: list[Axis]  # those that move worth most come first
    sampled: list[SampledInput]
    choice: Choice
    binding: list[Row]  # limits, with `scenarios`: in how many they bind
    causes: list[Row]  # of having no plan, with `scenarios` and an example
    broken: int  # scenarios whose plan, found under reduction rules, breaks a limit
