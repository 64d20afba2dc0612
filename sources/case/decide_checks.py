"""What `[decide]` and the user's own plans need of a case, checked before anything is solved."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ...schemas.decisions import BUILD_NOTHING, MEAN_VALUE, STOCHASTIC, scores_plans
from ...schemas.problems import Problem, suggest
from ...schemas.scenarios import ScenarioSet
from .facts import Facts
from .findings import Row, listed

_TAKEN_NAMES = rf"^(plan \d+|{'|'.join(map(re.escape, (BUILD_NOTHING, STOCHASTIC, MEAN_VALUE)))})$"


def check_decide(facts: Facts, scenario_tables: Mapping[str, Any]) -> Iterator[Problem]:
    """For scenario tables that have passed their own checks."""
    if facts.settings is None:
        return
    yield from _check_proposals(facts)
    settings, file = facts.settings.decide, facts.file("settings")
    if settings.cvar_weight and not settings.stochastic:
        message, cure = "Only the stochastic plan uses this.", "Add stochastic = true."
        yield Problem(file, message, cure, column="decide.cvar_weight", is_warning=True)
    if not scores_plans(settings, facts.tables):
        return
    scenarios = ScenarioSet(scenario_tables)
    yield from _check_objectives(facts, scenarios)
    yield from _check_weights(facts, scenario_tables.get("scenarios", {}))
    if settings.stochastic:
        yield from _check_stochastic(facts, scenarios)


def _check_objectives(facts: Facts, scenarios: ScenarioSet) -> Iterator[Problem]:
    assert facts.settings is not None
    given = (str(point["objective"]) for _, point in scenarios.points() if "objective" in point)
    objectives = {facts.settings.plan.objective, *given}
    # A lean plan is scored by its present worth.
    if len({name.replace("lean_inventory", "present_worth") for name in objectives}) > 1:
        message = f"Plans cannot be compared across the objectives {listed(sorted(objectives))}."
        cure = "Run each objective as a case of its own, or take out [decide] and proposals."
        yield Problem(facts.file("scenarios"), message, cure, column="objective")


def _check_weights(facts: Facts, named: Mapping[str, Mapping[str, Any]]) -> Iterator[Problem]:
    unweighted = [name for name, values in named.items() if "weight" not in values]
    if 0 < len(unweighted) < len(named):
        message = f"Others have a weight, so expected worth leaves out {listed(unweighted)}."
        cure = "Give each a weight; 0 says that this is meant."
        yield Problem(facts.file("scenarios"), message, cure, column="[scenarios]", is_warning=True)


def _check_stochastic(facts: Facts, scenarios: ScenarioSet) -> Iterator[Problem]:
    assert facts.settings is not None
    weights, horizon = scenarios.weights(), facts.settings.calendar.horizon
    file, place = facts.file("settings"), "decide.stochastic"
    if len(weights) < 2:
        message = "Only one scenario has any weight, so there is nothing to hedge against."
        cure = "Add scenarios under [grid], [sample] or [scenarios]."
        yield Problem(file, message, cure, column=place, is_warning=True)
    places = [where for where, point in scenarios.points() if "horizon" in point]
    if not places:
        return
    horizons = {str(scenarios[n].overrides.get("horizon", horizon)) for n in weights}
    if len({text.removesuffix(".0") for text in horizons}) > 1:
        message = (
            f"A stochastic plan cannot mix the horizons {listed(sorted(horizons))}, which come "
            f"from {places[0]}: worths over different spans cannot be averaged."
        )
        cure = "Give all weighted scenarios one horizon, or set stochastic = false."
        yield Problem(file, message, cure, column=place)


def _check_proposals(facts: Facts) -> Iterator[Problem]:
    assert facts.settings is not None
    proposals, key = facts["proposals"], ["resource", "option"]
    if proposals.is_empty():
        return
    taken = proposals.filter(pl.col("plan").str.contains(_TAKEN_NAMES))
    message, cure = "Capwright gives this name to a plan that it finds.", "Choose another name."
    yield from facts.flag(
        "proposals", taken.unique("plan", maintain_order=True), "plan", message, cure
    )
    if not facts.trusts("expansions", *key):
        return
    options = facts["expansions"].select(*key, "min_size", "max_size", "build_time")

    def known(row: Row) -> str:
        own = options.filter(resource=row["resource"])["option"]
        if own.is_empty():
            return suggest(row["resource"], options["resource"]) or "Add the option there."
        return suggest(row["option"], own) or f"Its options are {listed(own)}."

    yield from facts.flag(
        "proposals",
        proposals.join(options, on=key, how="anti", maintain_order="left"),
        "option",
        lambda row: f"{facts.file('expansions')} has no such option for {row['resource']}.",
        known,
    )
    rows = proposals.join(options, on=key, maintain_order="left")
    message, cure = "A plan holds only the firm's own builds.", "Move it to commitments."
    yield from facts.flag(
        "proposals", rows.filter(~facts.firms("resource")), "resource", message, cure
    )
    if facts.horizon is not None:
        last = facts.settings.calendar.label(facts.horizon)
        late = rows.filter(pl.col("period") + pl.col("build_time") > facts.horizon)
        message = f"This build would not be ready by the horizon, {last}."
        cure = "Start it earlier, or lengthen the horizon."
        yield from facts.flag("proposals", late, "period", message, cure)
    size = pl.col("size")
    misfits = rows.filter((size < pl.col("min_size")) | (size > pl.col("max_size")))
    message = "This is outside the option's min_size and max_size, so the plan is infeasible."
    cure = f"Change the size, or the option in {facts.file('expansions')}."
    yield from facts.flag("proposals", misfits, "size", message, cure, warn=True)
