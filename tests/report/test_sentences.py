"""What the report says, against the pump case's answers by hand (see `harness`) and the tables."""

import pytest
from harness import PUMP_SCENARIOS, PUMP_WORTH

ITEMS = (
    "item,firm,capacity,price,holding_cost,unit\npump,true,100,30,20,pumps\ncasting,false,{},4,,\n"
)
# In a slump nothing is worth building. Each future's plan is fixed and tried in the other.
FUTURES = (
    "[scenarios.base]\nweight = {}\n[scenarios.slump]\ndemand_scale = 0.5\nweight = {}\n"
    "[decide]\nregret = true\n"
)
OUTLAY = 450 / 1.1 + 450 / 1.1**2
GAIN = 30 * 22 / 1.1 + 60 * 22 / 1.1**2 - OUTLAY


@pytest.fixture(scope="module")
def pump(report_of):
    money = '[output]\ncurrency = "EUR thousands"\n'
    return report_of(money + PUMP_SCENARIOS, items=ITEMS.format(900))


def test_it_opens_with_what_to_build_and_what_that_is_worth(pump):
    assert next(iter(pump.sections)) == "Recommendation"
    assert pump.headline == "Raise pump capacity by 60 pumps a year in 2 steps, starting in 2028."
    text = pump.text()
    assert "The first step starts in 2028 and adds 30 pumps a year for pump (line)." in text
    assert "The 2 builds cost 900 thousand EUR in all, and the last is ready in 2029." in text
    assert f"to 2029 have a present worth of {PUMP_WORTH:,.0f} thousand EUR" in text
    assert "serves all of its demand" in text and "never has to borrow" in text


def test_it_says_how_far_the_scenarios_agree(pump):
    # In a boom the first build comes in 2027; when capacity is dear there is none.
    dear, boom = 2200 * (1 + 1 / 1.1 + 1 / 1.1**2), 2340 + 2892 / 1.1 + 3684 / 1.1**2
    text = pump.text()
    assert "adds capacity in 2 of the 3 scenarios, and starts in 2028 in 1 of them" in text
    assert f"Present worth runs from {dear:,.0f} to {boom:,.0f} thousand EUR." in text


def test_key_figures_and_builds(pump):
    assert list(pump.tiles().values()) == [f"{PUMP_WORTH:,.0f}", "900", "None", "100%"]
    assert pump.rows("Plan") == [
        (year, year, "pump", "line", "30", "pumps a year", "450") for year in ("2028", "2029")
    ]


def test_the_money_adds_up(pump):
    assert pump.rows("Cash and debt") == [
        ("Revenue", "3,000", "3,900", "4,800", "11,700"),
        ("Material cost", *(f"\N{MINUS SIGN}{n:,}" for n in (800, 1040, 1280, 3120))),
        ("Outlay", "0", *(f"\N{MINUS SIGN}{n}" for n in (450, 450, 900))),
        ("Net cash flow", "2,200", "2,410", "3,070", "7,680"),
    ]
    assert "ends 2029 with 7,680 thousand EUR in cash" in pump.text("Cash and debt")


def test_a_supplier_that_runs_short_is_named_with_the_demand_lost(report_of):
    # 240 castings a year make 120 pumps, and the spare ones of 2027 make 20 more later.
    report = report_of(items=ITEMS.format(240))
    assert "The limit most worth easing is “casting: capacity”" in report.text()
    assert f"serves {360 / 390:.1%} of its demand" in report.text()
    cause = report.table("bottlenecks", kind="lost_demand")["item"].item()
    assert report.rows("Bottlenecks", 1) == [("pump", "30 pumps", "2029", f"{cause}: capacity")]
    stored = report.table("bottlenecks", kind="limit", item="casting").row(0, named=True)
    (row,) = (row for row in report.rows("Bottlenecks") if row[0] == "casting: capacity")
    assert [float(cell) for cell in row[2:]] == pytest.approx(
        [stored[name] for name in ("periods_binding", "worth", "worth_per_unit")], rel=1e-3
    )
    assert not {"Scenarios", "What moves worth", "Distinct plans"} & report.sections.keys()


def test_a_limit_that_is_only_just_enough_is_not_called_worth_easing(report_of):
    report = report_of(
        demand=dict.fromkeys((2027, 2028, 2029), 100), expansions="resource,option,cost_per_unit\n"
    )
    assert "no way to add capacity" in report.text() and "easing" not in report.text()


def test_building_nothing_and_debt(report_of):
    report = report_of(
        "initial_cash = -5000\nborrow_rate = 0.2\n",
        expansions="resource,option,cost_per_unit\npump,line,90\n",
    )
    assert report.headline == "Build nothing."
    assert "no build improves the plan" in report.text()
    assert f"serves {300 / 390:.1%} of its demand" in report.text()
    assert report.text("Cash and debt").startswith(
        "Debt peaks at 2,800 in 2027 (the firm starts 5,000 in debt), and the last of it is "
        "repaid in 2029."
    )
    assert "for pump in 2 years, first in 2028" in report.text("Capacity")


def test_an_infeasible_base_gives_its_cause_and_another_scenario_is_shown(report_of):
    report = report_of(
        "total_budget = 600\n[plan]\nmin_fill_rate = 1\n[scenarios.rich]\ntotal_budget = 2000\n"
        "[scenarios.broke]\ntotal_budget = 0\n",
        items=ITEMS.format(900).replace(",20,", ",,").replace(",100,", ",60,"),
    )
    assert report.headline == "No plan meets every limit of the case as written."
    causes = report.table("diagnoses", scenario_id=0, remedy=1)["message"]
    assert len(causes) and {row[0] for row in report.rows("Recommendation")} == set(causes)
    assert report.sections["Plan"].title == "The best plan for scenario 1 (rich)"
    worth = report.table("scenarios", scenario_id=1)["present_worth"].item()
    assert report.tiles()["Present worth of the firm"] == f"{worth:,.0f}"
    assert sum(int(row[0]) for row in report.rows("Without a plan")) == 2


def test_a_reduced_plan_that_breaks_a_limit_says_so_first(report_of):
    report = report_of("[reduce]\ncompress_vertically = 0\n", items=ITEMS.format(90))
    assert report.text().startswith("This plan comes from a simplified model, and cannot be")
    assert f"casting runs up to {2 * 390 - 3 * 90} short" in report.text()


def test_with_no_plan_at_all_there_is_only_the_cause(report_of):
    report = report_of("[plan]\nmin_fill_rate = 1\n", items=ITEMS.format(10))
    assert list(report.sections) == ["Recommendation", "Assumptions"]
    assert report.rows("Recommendation")


def test_the_plan_with_the_best_expected_worth_is_recommended(report_of):
    report = report_of(FUTURES.format(3, 1))
    assert report.headline.startswith("Raise pump capacity by 60 units")
    text = report.text()
    assert f"That is {0.75 * GAIN - 0.25 * OUTLAY:.1f} more than building nothing" in text
    assert f"In no scenario is it more than {OUTLAY:.0f} behind" in text
    assert "It is also the best plan for the case as written" in text
    assert [[length for length, _ in bars] for bars in report.bars("Regret").values()] == [
        pytest.approx([0.25 * OUTLAY, OUTLAY]),
        pytest.approx([0.75 * GAIN, GAIN]),
    ]
    assert [row[-2:] for row in report.rows("Distinct plans")] == [("1", "75%"), ("1", "25%")]


def test_a_likely_slump_overrules_the_case_as_written(report_of):
    report = report_of(FUTURES.format(1, 3))
    assert report.headline == "Build nothing."
    assert f"In no scenario is it more than {GAIN:.1f} behind" in report.text()
    assert f"which is never more than {OUTLAY:.0f} behind" in report.text()
    assert "were certain, the advice would be to raise pump capacity by 60" in report.text()


def test_a_plan_that_wins_only_because_the_others_break_a_limit_says_so(report_of):
    report = report_of("[scenarios.broke]\ntotal_budget = 0\n[decide]\nregret = true\n")
    assert report.headline == "Build nothing."
    assert "Of 2 plans tried in 2 scenarios, 1 cannot always be carried out" in report.text()
    assert "That plan would break a limit in 1 scenario." in report.text()
    assert report.rows("Regret", -1)[0][-2:] == ("1", "scenario 1 (broke)")


def test_a_stochastic_plan_commits_to_its_first_stage_only(report_of):
    report = report_of(
        FUTURES.format(3, 1) + "stochastic = true\ncommit_through = 1\nnear_optimal = 0.01\n"
        "[scenarios.unweighted]\ntax_rate = 0.2\n"
    )
    assert report.headline == (
        "Raise pump capacity by 30 units a year, starting in 2028. Decide on more in 2029."
    )
    assert f"Counting the later builds, its expected outlay is {450 + 0.75 * 450} " in report.text()
    assert "judged over the 2 weighted scenarios" in report.text()
    assert f"in advance would add {0.25 * 450 / 1.1:.1f}," in report.text("Regret")
    stored = report.table("alternatives", scope="build").sort("period")
    sizes = [[float(end) for end in row[4].split(" to ")] for row in report.rows("Room to move")]
    assert sizes == [pytest.approx(row, rel=1e-3) for row in stored["smallest", "largest"].rows()]
