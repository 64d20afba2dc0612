"""The distinct plans that the scenarios lead to, and how each fares in all of them."""

from collections.abc import Iterator

import polars as pl

from ..schemas.report import ReportData, Row
from ..schemas.wording import count
from .blocks import Block, Key, Listing, Section, left_out, section
from .charts import Bar, bars
from .drawing import BLUE, ORANGE
from .words import MEASURES, Words, capital, clip, column, figure, listed, share

_SCORES_SHOWN = 12
_STEPS_SAID = 4
_OPTIONS_SAID = 3


def plan_by_id(data: ReportData, plan_id: int | None) -> Row | None:
    return next((plan for plan in data.choice.plans if plan["plan_id"] == plan_id), None)


def recommended(data: ReportData) -> Row | None:
    """The two-stage plan if it holds everywhere and does no worse, else the best on average."""
    decision = data.choice.decision
    if decision is None:
        return None
    worth = {score["plan_id"]: score["expected_worth"] for score in data.choice.scores}
    staged, fixed = decision["stochastic_plan_id"], decision["best_expected_plan_id"]
    if worth.get(staged) is None:
        return plan_by_id(data, fixed)
    # Chosen on a sample, or stopped early, it can lose to a plan that is fixed throughout.
    is_beaten = fixed is not None and worth[fixed] - worth[staged] > 1e-6 * abs(worth[fixed])
    return plan_by_id(data, fixed if is_beaten and not decision["cvar_weight"] else staged)


def builds_of(data: ReportData, plan_id: int) -> pl.DataFrame:
    return data.choice.builds.filter(plan_id=plan_id).sort("period", "resource", "option")


def name_of(plan: Row) -> str:
    if plan["kind"] == "nothing":
        return "building nothing"
    if plan["kind"] == "proposal":
        return f"the proposal “{clip(plan['plan_name'])}”"
    return f"{'the ' * (plan['kind'] != 'group')}{plan['plan_name']}"


def decided_later(words: Words, adapts_from: int | None) -> str:
    """When a plan's builds begin to follow the scenario, if they ever do."""
    is_in_time = adapts_from is not None and adapts_from <= words.calendar.horizon
    return words.when(adapts_from or 0) if is_in_time else ""


def percent(rate: float) -> str:
    return f"{100 * rate:z,.1f}%".replace("-", "\N{MINUS SIGN}")


def years(span: float) -> str:
    text = f"{span:.1f}".removesuffix(".0")
    return f"{text} year{'s' * (text != '1')}"


def groups(data: ReportData, words: Words) -> Section:
    plans = [plan for plan in data.choice.plans if plan["kind"] == "group"]
    if data.choice.group_count < 2 or data.spread is None:
        return section("Distinct plans", "", [])
    tolerance = figure(100 * data.case.settings["size_tolerance"])
    said = (
        f"The {data.spread.scenarios:,} scenarios with a plan lead to {data.choice.group_count:,} "
        "distinct plans. Two count as one if they start the same builds at the same times, in "
        f"sizes within {tolerance}% of each other."
    )
    own = [n for n, plan in enumerate(plans) if plan["plan_id"] == data.base["plan_id"]]
    table = Listing(
        "",
        ("Plan", "Builds", ">" + words.in_money("Outlay"), ">Scenarios", ">Chance"),
        [
            (
                _label(plan),
                _described(data, words, plan),
                outlay,
                f"{plan['scenarios']:,}",
                share(plan["weight"]),
            )
            for plan, outlay in zip(plans, column([p["outlay"] for p in plans]), strict=True)
        ],
        "Bold is the plan of the case as written. " * bool(own)
        + f"{_chances(data)} {left_out(data.choice.group_count, len(plans), 'plans')}",
        own,
    )
    return section("Distinct plans", "The plans that the scenarios lead to", [said, table])


def regret(data: ReportData, words: Words) -> Section:
    decision, chosen = data.choice.decision, recommended(data)
    if decision is None or not data.choice.scores:
        return section("Regret", "", [])
    measure = MEASURES[decision["measure"]]
    said = (
        "The firm can build only one plan, so each of these was tried in "
        f"{count(decision['scenarios'], 'scenario')}, with production adapted to each. Its regret "
        f"in a scenario is the {measure} that it loses against the best plan for that scenario."
    )
    named = (chosen and chosen["plan_id"], decision["least_regret_plan_id"])
    scored = [(s, plan) for s in data.choice.scores if (plan := plan_by_id(data, s["plan_id"]))]
    scored = [
        (score, plan)
        for n, (score, plan) in enumerate(scored)
        if n < _SCORES_SHOWN or plan["plan_id"] in named or plan["kind"] != "group"
    ][: 3 * _SCORES_SHOWN]
    drawn = [
        Bar(_label(plan), key, score[name], figure(score[name]))
        for score, plan in scored
        for key, name in (
            (Key("Expected", BLUE), "expected_regret"),
            (Key("Worst", ORANGE), "worst_regret"),
        )
        if score[name] is not None
    ]
    chart = (
        bars("Regret: shorter is better", words.in_money("regret"), drawn, False) if drawn else None
    )
    holding = [(score, plan) for score, plan in scored if score["expected_worth"] is not None]
    strong = [n for n, (_, plan) in enumerate(holding) if plan is chosen]
    described = Listing(
        "What each plan builds",
        ("Plan", "Builds"),
        [(_label(p), _described(data, words, p)) for _, p in holding if p["kind"] != "nothing"],
    )
    table = _scores(data, words, holding, measure, strong)
    blocks: list[Block | None] = [said, table, chart, described]
    blocks += [*_failures(data, words, scored), *_values(words, decision)]
    blocks.append(left_out(len(data.choice.scores), len(scored), "plan_scores"))
    return section("Regret", "One plan for all scenarios", blocks)


def _scores(
    data: ReportData, words: Words, scored: list[tuple[Row, Row]], measure: str, strong: list[int]
) -> Listing:
    names = ("expected_outlay", "expected_worth", "expected_gain", "worst_regret")
    columns = [column([score[name] for score, _ in scored]) for name in names]
    dash = "\N{EN DASH}"
    notes = (
        words.currency and f"Money in {words.currency}.",
        "Bold is the plan recommended." * bool(strong),
        _chances(data),
    )
    return Listing(
        "",
        (
            "Plan",
            ">Expected outlay",
            f">Expected {measure}",
            ">Gain over building nothing",
            ">Worst regret",
            ">Return a year",
            ">Pays back in",
        ),
        [
            (
                _label(plan),
                *cells,
                dash if score["rate_of_return"] is None else percent(score["rate_of_return"]),
                dash if score["payback_years"] is None else years(score["payback_years"]),
            )
            for (score, plan), *cells in zip(scored, *columns, strict=True)
        ],
        " ".join(filter(None, notes)),
        strong,
    )


def _failures(data: ReportData, words: Words, scored: list[tuple[Row, Row]]) -> tuple[Listing, str]:
    rows = [
        (
            _label(plan),
            _described(data, words, plan),
            f"{score['infeasible_scenarios']:,}",
            words.place(score["worst_scenario_id"]),
        )
        for score, plan in scored
        if score["infeasible_scenarios"]
    ]
    unsolved = listed(name_of(plan) for score, plan in scored if score["failed_scenarios"])
    return Listing(
        "Plans that break a limit, such as a budget, in some scenario",
        ("Plan", "Builds", ">Scenarios", "For example"),
        rows,
    ), f"In some scenarios the solver could not score {unsolved}." * bool(unsolved)


def _values(words: Words, decision: Row) -> Iterator[Block]:
    said = []
    if (gain := decision["value_of_stochastic_solution"]) is not None:
        said.append(
            "The stochastic plan fixes only the builds that start by "
            f"{words.when(decision['commit_through'])}, chosen over all scenarios together. That "
            f"adds {words.money(gain)} to choosing them for average inputs, as the mean-value "
            "plan does."
        )
    if (gain := decision["value_of_perfect_information"]) is not None:
        said.append(
            f"Knowing the scenario in advance would add {words.money(gain)}, so no forecast is "
            "worth more than that."
        )
    if said and decision["cvar_weight"]:
        weight, tail = share(decision["cvar_weight"]), share(decision["cvar_tail"])
        said.append(f"These give a weight of {weight} to the worst {tail} of outcomes.")
    yield " ".join(said)
    yield decision["note"] or ""


def _label(plan: Row) -> str:
    return capital(name_of(plan).removeprefix("the "))


def _chances(data: ReportData) -> str:
    """Mirrors `ScenarioSet.weights`."""
    tables = data.case.scenario_tables
    if any("weight" in scenario for scenario in tables.get("scenarios", {}).values()):
        return "Chances are the case's weights; a scenario without one has no chance."
    which = (
        "sample" if tables.get("sample") else "scenario of the grid" if tables.get("grid") else ""
    )
    others = ", and no other counts" * bool(which)
    return f"Each {which or 'scenario'} is taken as equally likely{others}."


def _described(data: ReportData, words: Words, plan: Row) -> str:
    options = builds_of(data, plan["plan_id"]).partition_by("resource", "option")
    said = []
    for rows in options[:_OPTIONS_SAID]:
        if len(rows) <= _STEPS_SAID:
            steps = rows.select("size", "period").iter_rows()
            when = ", ".join(f"{figure(size)} in {words.when(period)}" for size, period in steps)
        else:
            span = words.span(rows["period"][0], rows["period"][-1])
            when = f"{figure(sum(rows['size']))} in {len(rows)} steps from {span}"
        said.append(f"{clip(rows['resource'][0])} ({clip(rows['option'][0])}): {when}")
    if len(options) > _OPTIONS_SAID:
        said.append(f"and {count(len(options) - _OPTIONS_SAID, 'more option')}")
    text = "\n".join(said) or "nothing"
    if later := decided_later(words, plan["adapts_from"]):
        text += f"\nfrom {later}, whatever suits the scenario"
    return text
