"""`capwright solve`, and the summary of a plan."""

import polars as pl
import pytest
from harness import PUMP_WORTH, finish, python, write_pump_case

from capwright.cli.solve import solve_one
from capwright.cli.summary import print_plan
from capwright.schemas.results import PLAN_TABLES
from capwright.sources.case import load_case

LUMPY = "resource,option,cost_per_unit,min_size,max_size\npump,line,15,50,80\n"
FEW_CASTINGS = "item,firm,capacity,price,holding_cost\npump,true,100,30,20\ncasting,false,200,4,\n"


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_summary_says_what_to_build_and_what_it_is_worth(capwright, pump, warehouse):
    out = capwright("solve", pump).out
    assert lines(out)[:4] == [
        "pump: optimal plan for 2027 to 2029",
        f"Present worth {PUMP_WORTH:,.0f}",
        "Outlay 900",
        "Demand served 100%",
    ]
    assert "2028 2028 pump line 30 450" in lines(out)
    assert "2029 2029 pump line 30 450" in lines(out)
    assert "at the margin in present worth" in out
    assert "conditional" not in out
    assert not warehouse.exists()


def test_limits_and_lost_demand(capwright, tmp_path):
    case = write_pump_case(tmp_path, demand={2027: 90, 2028: 130, 2029: 160})
    out = lines(capwright("solve", case, "--set", "max_size=0", "--set", "holding_cost=30").out)
    assert "Build nothing" in out
    # A unit of capacity earns 22 in 2028 and in 2029, and 1% of it is one unit.
    assert "pump: capacity 2 years, first 2028 38.18 38.18" in out
    assert "pump: demand in 2027 22 19.8" in out
    assert any(line.startswith("pump 90 2028 pump: capacity") for line in out)


def test_json_has_every_table_and_null_for_unlimited(capwright, pump):
    answer = capwright("solve", pump, "--json").json
    assert list(answer) == ["status", "objective_value", *PLAN_TABLES]
    assert (answer["status"], answer["objective_value"]) == ("optimal", pytest.approx(PUMP_WORTH))
    builds = [(row["period_start"], row["size"]) for row in answer["expansions"]]
    assert builds == [("2028-01-01", pytest.approx(30)), ("2029-01-01", pytest.approx(30))]
    slack = next(row for row in answer["duals"] if row["constraint_name"] == "payback_required")
    assert slack["allowable_increase"] is None


def test_set_goes_on_top_of_a_scenario(capwright, pump):
    def worth(*words):
        return capwright("solve", pump, "--json", *words).json["objective_value"]

    never_builds = 2200 * (1 + 1 / 1.1 + 1 / 1.1**2)
    assert worth("--scenario", "dear") == pytest.approx(never_builds)
    assert worth("--scenario", 2, "--set", "tax_rate=0.25") == pytest.approx(0.75 * never_builds)
    assert worth("--scenario", "dear", "--set", "cost_per_unit=15") == pytest.approx(PUMP_WORTH)


def test_no_plan_exits_with_3_and_lists_the_remedies(capwright, pump):
    words = ("solve", pump, "--set", "min_fill_rate=1", "--set", "total_budget=300")
    out = capwright(*words, code=3).out
    assert "infeasible" in out
    # Building 30 at once and making ahead serves all for 450, so a budget of 300 is 150 short.
    assert "total budget is 150 short" in out
    assert "Present worth" not in out
    answer = capwright(*words, "--json", code=3).json
    assert (answer["status"], answer["objective_value"]) == ("infeasible", None)


def test_unbounded_names_the_option(capwright, tmp_path):
    case = write_pump_case(tmp_path, "tax_rate = 0.9\ndepreciation_schedule = [1, 1]\n")
    out = capwright("solve", case, code=3).out
    assert "unbounded" in out
    assert "nothing limits the size of line" in out


@pytest.mark.parametrize(
    ("objective", "headline", "priced"),
    [
        ("growth", "Revenue 11,700", "in revenue."),
        ("lean_inventory", f"Present worth {PUMP_WORTH:,.0f}", "before stock is cut."),
        ("terminal_worth", "Terminal worth", "in terminal worth."),
    ],
)
def test_it_says_what_the_duals_price(capwright, pump, objective, headline, priced):
    out = capwright(
        "solve", pump, "--set", f"objective={objective}", "--set", "worth_tolerance=0"
    ).out
    assert lines(out)[1].startswith(headline)
    assert priced in out


def test_lumpy_prices_are_called_conditional(capwright, tmp_path):
    assert "conditional" in capwright("solve", write_pump_case(tmp_path, expansions=LUMPY)).out


def test_a_search_that_stopped_early_shows_its_gap(pump, capsys):
    case = load_case(pump)
    tables = solve_one(case, case.scenarios[0])
    tables["scenarios"] = tables["scenarios"].with_columns(status=pl.lit("feasible"), mip_gap=0.034)
    print_plan(case.name, case.settings, tables)
    out = capsys.readouterr().out
    assert "up to 3.4% better" in out
    assert "optimal" not in out


def test_it_says_what_a_reduced_plan_breaks(capwright, tmp_path):
    case = write_pump_case(tmp_path, items=FEW_CASTINGS)
    assert "[reduce]" not in capwright("solve", case).out
    out = capwright("solve", case, "--set", "compress_vertically=0").out
    assert "cannot be carried out" in out
    assert "casting runs up to 180 short, first in 2028" in out


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("--set", "tax_rat=0.3"), '"tax_rate"'),
        (("--scenario", "bom"), '"boom"'),
        (("--scenario", "3"), "0 to 2"),
    ],
)
def test_bad_arguments_name_the_cure(capwright, pump, words, cure):
    outcome = capwright("solve", pump, *words, code=2)
    assert cure in outcome.err
    assert outcome.out == ""


def test_it_starts_without_the_slow_libraries(pump):
    script = (
        "import sys; from capwright.cli.main import main; main(sys.argv[1:]); "
        "print(*{'prefect', 'duckdb', 'altair', 'scipy.stats'} & set(sys.modules), file=sys.stderr)"
    )
    with python("-c", script, "solve", pump, "--json") as process:
        outcome = finish(process)
    assert outcome.json["objective_value"] == pytest.approx(PUMP_WORTH)
    assert outcome.err.strip() == ""
