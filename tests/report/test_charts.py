"""What the charts draw, against the pump case's answers by hand and the tables."""

import re
from xml.etree import ElementTree

import polars as pl
import pytest
from harness import PUMP_WORTH

from capwright.report.drawing import svg

# The case as written is in the middle of one axis and at the end of the other.
GRID = "[grid]\nholding_cost = [0, 20, 25]\ncost_per_unit = [90, 15]\n[sweep]\nmarr = [0.2]\n"


@pytest.fixture(scope="module")
def grid(report_of):
    return report_of(GRID)


def worth(report, name):
    return report.table("scenarios", scenario_name=name)["present_worth"].item()


def test_capacity_against_demand(grid):
    path = pytest.approx({0: 100, 1: 130, 2: 160})
    assert grid.paths("Capacity") == dict.fromkeys(
        ("Production", "Capacity", "Demand on the firm"), path
    )


def test_bars_stand_over_their_dates_and_reach_their_values_on_the_axis(grid):
    root = ElementTree.fromstring(svg(grid.figure("Cash and debt").chart, "flows"))
    labels = {
        text.text: [float(n) for n in re.findall(r"-?[\d.]+", text.get("transform"))]
        for text in root.iter("text")
    }
    per_unit = (labels["0"][1] - labels["2,000"][1]) / 2000
    boxes = [
        re.fullmatch(r"M([\d.]+),[\d.]+h([\d.]+)v([\d.]+)h.*", path.get("d")).groups()
        for path in root.iter("path")
        if path.get("fill") == grid.figure("Cash and debt").keys[0].colour
    ]
    assert [float(height) / per_unit for _, _, height in boxes] == pytest.approx(
        [2200, 2410, 3070], rel=0.01
    )
    assert [float(left) + float(width) / 2 for left, width, _ in boxes] == pytest.approx(
        [labels[year][0] for year in ("2027", "2028", "2029")], abs=1
    )


def test_the_tornado_moves_one_axis_at_a_time_around_the_case_as_written(grid):
    bars = grid.bars("What moves worth")
    expected = {
        "Cost of capacity": (2200 * (1 + 1 / 1.1 + 1 / 1.1**2), "at 90"),
        "Discount rate": (2200 + 2410 / 1.2 + 3070 / 1.2**2, "at 20%"),
        "Holding cost": (worth(grid, "holding_cost=0, cost_per_unit=15"), "at 0"),
    }
    assert list(bars) == list(expected)
    for name, (value, text) in expected.items():
        ((length, said),) = bars[name]
        assert length == pytest.approx(value - PUMP_WORTH) and said.endswith(text)


def test_plans_stand_side_by_side_along_each_axis(grid):
    assert grid.paths("Scenarios") == {
        "90": {0: 0, 1: 0, 2: 0},
        "15": pytest.approx({0: 0, 1: 30, 2: 60}),
    }
    assert grid.rows("Scenarios") == [
        ("90", "none", "0", "6,018", "76.9%"),
        ("15", "2028", "900", f"{PUMP_WORTH:,.0f}", "100%"),
    ]
    assert "the plan changes when this goes from 15 to 90 (always)" in grid.text("Scenarios")


def test_stock_is_drawn_along_the_holding_cost(grid):
    key = grid.table("scenarios", scenario_name="holding_cost=0, cost_per_unit=15")["scenario_id"]
    stored = grid.table("production", scenario_id=key.item(), item="pump")
    paths = grid.paths("Stock")
    assert paths["0"] == dict(stored["period", "stock"].rows()) and max(paths["0"].values()) > 0
    assert set(paths["20"].values()) == {0}


def test_duals_come_with_their_ranges(grid):
    # A pump more in 2029 earns 22 and needs capacity at 15. The castings would do for 450.
    assert grid.paths("Worth of a unit more")[None][2] == pytest.approx(7 / 1.1**2)
    stored = grid.table("duals", scenario_id=0, constraint_name="demand").sort("period")
    for cells, row in zip(grid.rows("Worth of a unit more"), stored.to_dicts(), strict=True):
        rise, fall = row["allowable_increase"], row["allowable_decrease"]
        assert cells[0].startswith(str(2027 + row["period"]))
        assert [float(cell.replace(",", "")) for cell in cells[1:]] == pytest.approx(
            [row["rhs"], row["dual"], max(0, row["rhs"] - fall), row["rhs"] + rise], abs=0.01
        )


def test_a_grid_off_the_case_as_written_says_what_it_is_measured_from(report_of):
    report = report_of("[grid]\ndemand_scale = [0.9, 1.5]\ntax_rate = [0.1, 0.4]\n")
    start = worth(report, "demand_scale=0.9, tax_rate=0.1")
    assert f"tax rate 10%), worth {start:,.0f}" in report.figure("What moves worth").note
    ((length, _),) = report.bars("What moves worth")["Tax rate"]
    assert length == pytest.approx(worth(report, "demand_scale=0.9, tax_rate=0.4") - start)


def test_an_unlimited_budget_is_nearest_to_the_largest_on_the_axis(report_of):
    report = report_of("[grid]\ntotal_budget = [0, 300, 5000]\n")
    assert "(total budget 5,000)" in report.figure("What moves worth").note


def test_samples_are_summarised(report_of):
    report = report_of(
        '[sample]\ncount = 40\nprice = { distribution = "uniform", min = 25, max = 35 }\n'
    )
    prices = report.table("scenario_parameters").join(report.table("scenarios"), on="scenario_id")
    worths = prices.sort("value")["present_worth"]
    assert [length for length, _ in report.bars("What moves worth")["Price"]] == pytest.approx(
        [end.mean() - worths.mean() for end in (worths.head(8), worths.tail(8))]
    )
    bins = report.figure("What moves worth", 1).chart.data["values"]
    everything = report.table("scenarios")["present_worth"]
    assert sum(each["y"] for each in bins) == 41
    for each in bins:
        assert everything.is_between(each["x"] - 1e-6, each["x2"] + 1e-6).sum() == each["y"]


def test_a_shared_line_by_month(report_of, tmp_path):
    files = {
        "case.toml": 'name = "shop"\n[calendar]\nstart = 2027-11-01\nperiod = "month"\n'
        "horizon = 2\n",
        "items.csv": "item,firm,price,holding_cost\nbig,true,50,99\nsmall,true,20,99\n",
        "resources.csv": "resource,capacity,unit,running_cost,max_retire\n"
        "press,40,hours,,\noven,9,hours,1,5\n",
        "routings.csv": "item,resource,usage\nbig,press,2\nsmall,press,1\n",
        "expansions.csv": "resource,option,cost_per_unit\npress,ram,7\n",
        "demand.csv": "item,period,quantity\n"
        + "".join(f"big,{t},{10 + 5 * (t == 2)}\nsmall,{t},{15 + 5 * (t > 0)}\n" for t in range(3)),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    report = report_of(folder=tmp_path)
    (start,) = report.table("expansions")["period"]
    month = ("Nov 2027", "Dec 2027", "Jan 2028")[start]
    assert report.headline == f"Raise press capacity by 10 hours a month, starting in {month}."
    paths = report.paths("Capacity")
    assert paths["Load"] == pytest.approx({0: 35, 1: 40, 2: 50})
    assert paths["Capacity"] == pytest.approx({t: 40 + 10 * (t >= start) for t in range(3)})
    assert report.rows("Plan", 1) == [("Nov 2027 to Dec 2027", "oven", "2", "9", "hours a month")]
    running = report.table("cash_flows").select(pl.sum("running_cost")).item()
    assert {row[0]: row[-1] for row in report.rows("Cash and debt")}["Running cost"] == (
        f"\N{MINUS SIGN}{running:.0f}"
    )


def test_a_deep_tree_keeps_the_firm_and_its_bottleneck(report_of):
    chain = ["pump", *(f"part{n}" for n in range(12))]
    report = report_of(
        items="item,firm,capacity,price\npump,true,500,30\n"
        + "".join(f"{part},false,{90 if part == 'part11' else ''},1\n" for part in chain[1:]),
        bom="parent,component,quantity\n"
        + "".join(f"{chain[n]},{chain[n + 1]},1\n" for n in range(12)),
    )
    figure = report.figure("Bottlenecks")
    boxes = {box["tip"]: box for box in figure.chart.layer[1].data["values"]}
    assert boxes["part11"]["below"] == "capacity"
    assert [name for name in boxes if boxes[name]["fill"] == figure.keys[0].colour] == ["part11"]
    assert boxes["pump"]["x2"] < boxes["part11"]["x"] < figure.chart.width
    assert "skips levels" in figure.note
