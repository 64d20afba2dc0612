"""The opening of the report: what to do, in plain sentences."""

from collections.abc import Iterator

import polars as pl

from ..schemas.report import ReportData, Row
from ..schemas.wording import count
from . import choice, limits, troubles
from .blocks import Block, Caution, Section, section
from .plan import build_table, debt_at_its_peak, firm_builds, peak_debt
from .words import AS_WRITTEN, MEASURES, Words, capital, clip, figure, listed, share

_NAME = "Recommendation"


def recommendation(data: ReportData, words: Words) -> Section:
    if data.shown is not data.base:
        title, blocks = troubles.of_base(data, words)
        return section(_NAME, title, [*blocks, *_instead(data, words)])
    if chosen := choice.recommended(data):
        builds = choice.builds_of(data, chosen["plan_id"])
        title = _headline(builds, words, chosen["adapts_from"])
        blocks = [*_chosen(data, words, chosen, builds), _base_beside(data, words, chosen)]
    else:
        title = _headline(firm_builds(data), words, None)
        blocks = [_what(data, words), _outcome(data, words), _across(data, words)]
    doubts = _doubts(data, words, data.base)
    return section(_NAME, title, [*doubts, *blocks, limits.worst(data, words), *_cautions(data)])


def _headline(builds: pl.DataFrame, words: Words, adapts_from: int | None) -> str:
    later = choice.decided_later(words, adapts_from)
    if builds.is_empty():
        return f"Start no build before {later}, and decide then." if later else "Build nothing."
    resources, first = builds["resource"].unique(maintain_order=True), builds["period"][0]
    if len(resources) == 1:
        added = f"{figure(sum(builds['size']))} {words.flow(resources[0])}"
        what = f"Raise {clip(resources[0])} capacity by {added}"
    else:
        what = f"Add capacity for {listed(resources)}"
    steps = builds["period"].n_unique()
    said = f"{what}{f' in {steps} steps' * (steps > 1)}, starting in {words.when(first)}."
    return f"{said} Decide on more in {later}." if later else said


def _first_step(builds: pl.DataFrame, words: Words, is_all: bool = True) -> str:
    first = builds.filter(period=builds["period"][0])
    said = listed(
        f"{figure(size)} {words.flow(resource)} for {clip(resource)} ({clip(option)})"
        for resource, option, size in first.select("resource", "option", "size").iter_rows()
    )
    subject = "The plan" if len(first) == len(builds) and is_all else "The first step"
    return f"{subject} starts in {words.when(first['period'][0])} and adds {said}."


def _what(data: ReportData, words: Words) -> str:
    builds = firm_builds(data)
    if builds.is_empty():
        said = _why_nothing(data)
    else:
        cost = words.money(sum(builds["outlay"]))
        said = f"{_first_step(builds, words)} "
        if len(builds) == 1:
            said += f"It costs {cost} and is ready in {words.when(builds['ready_period'][0])}."
        else:
            last = words.when(max(builds["ready_period"]))
            said += (
                f"The {len(builds):,} builds cost {cost} in all, and the last is ready in {last}."
            )
    said += _retiring(data, words)
    if len(data.case.tables["commitments"]):
        said += " Builds already decided go ahead."
    return said


def _retiring(data: ReportData, words: Words) -> str:
    retired = data.tables["retirements"].sort("period", "resource")
    if retired.is_empty():
        return ""
    since = words.when(retired["period"][0])
    return f" The plan gives up some capacity of {listed(retired['resource'])}, from {since}."


def _why_nothing(data: ReportData) -> str:
    items, options = data.case.tables["items"], data.case.tables["expansions"]
    if set(options["resource"]) <= set(items.filter(firm=False)["item"]):
        return "The case gives the firm no way to add capacity."
    if share(data.base["fill_rate"]) == "100%":
        return "The firm does best with the capacity that it has."
    return "Some demand goes unserved, but within the case's limits no build improves the plan."


def _outcome(data: ReportData, words: Words) -> str:
    base = data.base
    served = share(base["fill_rate"])
    said = (
        f"The firm then serves {'all' if served == '100%' else served} of its demand, and its cash "
        f"flows to {words.when(base['horizon'])} have a present worth of "
        f"{words.money(base['present_worth'])}."
    )
    if peak := peak_debt(data):
        return f"{said} {debt_at_its_peak(data, words, peak)}."
    return f"{said} It never has to borrow."


def _across(data: ReportData, words: Words) -> str:
    spread = data.spread
    if not spread or spread.scenarios < 2:
        return ""
    total, building = spread.scenarios, spread.building
    which = f"{total:,} scenarios{' that have a plan' * (total < data.run.scenario_count)}"
    pays = "all" if building == total else f"{building:,} of the" if building else "none of the"
    said = f"The best plan adds capacity in {pays} {which}"
    if len(builds := firm_builds(data)) and building > 1:
        alike = "each" if spread.starting_alike == building else f"{spread.starting_alike:,}"
        said += f", and starts in {words.when(builds['period'][0])} in {alike} of them"
    lowest, highest = (end["present_worth"] for end in (spread.lowest, spread.highest))
    if figure(lowest) == figure(highest):
        return f"{said}. Present worth is the same in all."
    mixed = ", over horizons of different lengths" * (spread.horizons > 1)
    return f"{said}. Present worth runs from {figure(lowest)} to {words.money(highest)}{mixed}."


def _chosen(data: ReportData, words: Words, plan: Row, builds: pl.DataFrame) -> Iterator[Block]:
    """What `plan` builds, and why it is the one to take when the scenario is not known."""
    said = [_first_step(builds, words, plan["adapts_from"] is None)] if len(builds) else []
    if later := choice.decided_later(words, plan["adapts_from"]):
        said.append(f"Later builds wait until {later}, when the scenario is taken to be known.")
    yield " ".join(said)
    if plan["scenario_id"] != 0 and (builds["period"].n_unique() > 1 or len(builds) > 3):
        yield build_table(words, builds, "plan_builds")
    yield " ".join(_reasons(data, words, plan))


def _reasons(data: ReportData, words: Words, plan: Row) -> Iterator[str]:
    decision, scores = data.choice.decision, {s["plan_id"]: s for s in data.choice.scores}
    assert decision is not None
    score, name = scores[plan["plan_id"]], choice.name_of(plan)
    scenarios = count(decision["scenarios"], "scenario")
    weighted = count(data.choice.weighted, "scenario")
    if data.choice.weighted < decision["scenarios"]:
        weighted = f"the {count(data.choice.weighted, 'weighted scenario')}"
    holding = sum(each["expected_worth"] is not None for each in scores.values())
    if plan["kind"] == "stochastic":
        care = ", with extra weight on the worst" * bool(decision["cvar_weight"])
        yield f"This is {name}, judged over {weighted}{care}."
    else:
        tried = f"Of {count(len(scores), 'plan')} tried in {scenarios}"
        if failing := len(scores) - holding:
            verdict = "does best of the rest" if holding > 1 else "is the one left"
            yield f"{tried}, {failing} cannot always be carried out. This ({name}) {verdict}."
        else:
            yield f"{tried}, this ({name}) does best on average."
    opening = "Its"
    if choice.decided_later(words, plan["adapts_from"]):
        outlay = words.money(score["expected_outlay"])
        opening = f"Counting the later builds, its expected outlay is {outlay} and its"
    elif data.choice.weighted < decision["scenarios"]:
        opening = f"Over {weighted}, its"
    worth = words.money(score["expected_worth"])
    yield f"{opening} expected {MEASURES[decision['measure']]} is {worth}."
    if (gain := score["expected_gain"]) is not None and figure(gain) != "0":
        than = f"{words.money(abs(gain))} {'more' if gain > 0 else 'less'}"
        yield f"That is {than} than building nothing{_returns(score)}."
    worst = score["worst_regret"]
    if worst is not None and figure(worst) != "0":
        yield f"In no scenario is it more than {words.money(worst)} behind the best plan there."
    if safest := choice.plan_by_id(data, decision["least_regret_plan_id"]):
        least = scores[safest["plan_id"]]["worst_regret"]
        if worst is None or (least < worst and figure(least) != figure(worst)):
            yield (
                f"A more cautious choice is {choice.name_of(safest)}, which is never more than "
                f"{words.money(least)} behind."
            )


def _returns(score: Row) -> str:
    said = []
    if score["rate_of_return"] is not None:
        said.append(f"return {choice.percent(score['rate_of_return'])} a year")
    if years := score["payback_years"]:
        said.append(f"pay back in {choice.years(years)}")
    return f": the builds {' and '.join(said)}" if said else ""


def _base_beside(data: ReportData, words: Words, plan: Row) -> str:
    if plan["scenario_id"] == 0:
        also = f"It is also the best plan for {AS_WRITTEN}, which the figures below are of."
        return also + _retiring(data, words)
    other = _headline(firm_builds(data), words, None)
    own = next((s for s in data.choice.scores if s["scenario_id"] == 0), None)
    failing = own["infeasible_scenarios"] if own else 0
    return (
        f"If {AS_WRITTEN} were certain, the advice would be to {other[0].lower()}{other[1:]} "
        + f"That plan would break a limit in {count(failing, 'scenario')}. " * bool(failing)
        + "The figures below are of that plan"
        + (f" ({own['plan_name']})." if own else ".")
        + _retiring(data, words).replace("The plan", "It", 1)
    )


def _instead(data: ReportData, words: Words) -> Iterator[Block]:
    if data.shown and data.spread:
        have = count(data.spread.scenarios, "other scenario has", "other scenarios have")
        where = words.place(data.shown["scenario_id"])
        yield f"{have} a plan. The charts below are of {where}."
        if chosen := choice.recommended(data):
            advice = _headline(
                choice.builds_of(data, chosen["plan_id"]), words, chosen["adapts_from"]
            )
            yield f"Over those scenarios, {choice.name_of(chosen)} does best. {advice}"
        yield from _doubts(data, words, data.shown)


def _cautions(data: ReportData) -> Iterator[Block]:
    if missing := troubles.count_without_plan(data):
        have = f"{missing:,} of the {data.run.scenario_count:,} scenarios"
        yield Caution(f"{have} {'has' if missing == 1 else 'have'} no plan: see “Without a plan”.")
    decision = data.choice.decision
    if decision and not choice.recommended(data):
        yield Caution("None of the plans tried can be carried out in every scenario: see “Regret”.")


def _doubts(data: ReportData, words: Words, scenario: Row) -> Iterator[Block]:
    if scenario["status"] == "feasible":
        gap = scenario["mip_gap"]
        better = "may be better" if gap is None else f"may be up to {figure(100 * gap)}% better"
        yield Caution(f"The search stopped at its time limit, so another plan {better}.")
    if abs(error := scenario["learning_error"] or 0) > 0.001 * abs(scenario["present_worth"]):
        yield Caution(
            "The plan approximates the learning curve. On the true curve its costs would be "
            f"{words.money(abs(error))} {'higher' if error > 0 else 'lower'}, discounted and "
            "before tax."
        )
    if len(breaches := data.tables["diagnoses"].filter(kind="reduction")):
        yield Caution(
            "This plan comes from a simplified model, and cannot be carried out as it stands. "
            f"{capital(listed(breaches['message'], 2))}."
        )
