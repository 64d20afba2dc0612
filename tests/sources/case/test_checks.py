from datetime import date
from pathlib import Path

import polars as pl
import pytest

from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.problems import BadInput
from capwright.sources.case import check_case, load_case

CASES = sorted((Path(__file__).parents[2] / "cases").iterdir())
OPTION = "resource,option,cost_per_unit,min_size,max_size,min_count,max_count\ntire,new,5,"
POOLS = "item,labor_class,hours_per_unit\ntire,skilled,1\ncar,skilled,2\n"
LOAN = "from_item,from_class,to_item,to_class\n"
SWAP = "parent,component,substitute\n"
SCHEDULE = "item,parameter,period,value\n"
ITEMS = "item,firm,lead_time,holding_cost\ntire,1,{},\ncar,0,{},{}\nbelt,0,0,\n"


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_reference_cases_load_with_their_own_numbers(path):
    case = load_case(path)
    for name, table in INPUT_TABLES.items():
        assert case.tables[name].schema == table.polars_schema
    written = pl.read_csv(path / "demand.csv", schema=INPUT_TABLES["demand"].polars_schema)
    assert case.tables["demand"].equals(written)


def test_blanks_stay_null_in_the_draft_and_take_defaults_in_the_case(draft):
    found = draft()
    assert found.tables["items"]["price"].to_list() == [30, None, 4]
    items = check_case(found).tables["items"]
    assert items["price", "capacity", "market_share"].row(1) == (0, None, 1)


def test_every_problem_comes_in_one_go(errors):
    found = errors(
        "[finance]\ntax_rate = 30\nlend_rate = 0.1\n[grid]\nmarr = [0.1, 12]\n",
        items="item,firm,capacity,lead_time,price\ntire,1,-5,1.5,NaN\ncar,,,,\ncar,,,,\n,,1,,\n",
        bom="parent,component,quantity\ncar,tire,four\ntire,car,1\ncar,tyre,1\n",
        demand="item,period,quantity\ncar,0,1\ncar,2,1\n",
        labor="item,labor_class\n",
    )
    assert sorted(error.partition(": ")[0] for error in found) == [
        "bom.csv, row 2, quantity = four",
        "bom.csv, row 3, component = car",
        "bom.csv, row 4, component = tyre",
        "case.toml, [grid] marr = 12",
        "case.toml, finance.lend_rate = 0.1",
        "case.toml, row 6, finance.tax_rate = 30",
        "demand.csv, row 2, item = car",
        "items.csv, row 2, capacity = -5",
        "items.csv, row 2, lead_time = 1.5",
        "items.csv, row 2, price = NaN",
        "items.csv, row 4, item = car",
        "items.csv, row 5, item",
        "labor.csv, row 1, hours_per_unit",
    ]
    for words in ("For 30%, write 0.3.", 'mean "tire"?', "car -> tire -> car", "period 1 (2027Q2)"):
        assert words in "\n".join(found)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"demand": None}, "demand.csv: The case has no demand table"),
        ({"items": None, "toml": "[grid]\nprice = [1]"}, "The case has no items table"),
        ({"items": "item\ntire\ncar\nbelt"}, "No item is marked as the firm's"),
        ({"items": "item,firm\ntire,si\ncar,\nbelt,"}, "neither true nor false"),
        ({"demand": "item,-1,0,1,2\ncar,1,1,1,1"}, "period -1: This must be at least 0"),
        ({"demand": "item,1,2,3\ncar,1,1,1"}, "No demand for period 0 (2027Q1)"),
        ({"demand": "item,0,1,2,2027-02\ncar,1,1,1,1"}, "Row 2 already gives this"),
        ({"expansions": OPTION + "9,8,,"}, "min_size is above max_size"),
        ({"expansions": OPTION + ",8,2,1"}, "min_count is above max_count"),
        ({"expansions": OPTION + ",,,1"}, "needs a max_size"),
        ({"expansions": OPTION + "1,big,,"}, "max_size = big: This is not a number"),
        ({"commitments": "resource,commitment,ready\nbelt,a,1"}, "Only the firm's items"),
        ({"substitutions": SWAP + "tire,belt,car"}, "car -> tire -> car"),
        ({"substitutions": SWAP + "tire,belt,belt"}, "cannot stand in for itself"),
        ({"substitutions": SWAP + "car,belt,tire"}, "not a component of car"),
        ({"labor": POOLS, "labor_substitutions": LOAN + "tire,x,tire,skilled"}, "no pool"),
        ({"labor": POOLS, "labor_substitutions": LOAN + "car,skilled,car,skilled"}, "to itself"),
        ({"labor": POOLS, "labor_substitutions": LOAN + "car,skilled,tire,skilled"}, "outside"),
        ({"labor": POOLS, "toml": '[reduce]\nlabor_classes = ["skiled"]'}, 'mean "skilled"?'),
        ({"schedules": SCHEDULE + "tire,prize,0,1"}, 'Did you mean "price"?'),
        ({"toml": "[plan]\ndemand_quantile = 0.9"}, "does not have this quantile"),
        (
            {
                "toml": "[plan]\ndemand_quantile = 0.9",
                "demand_quantiles": "item,quantile,0,1\ncar,.9,1,1",
            },
            "lacks this quantile of car for period 2",
        ),
        ({"toml": "[finance]\nborow_rate = 0.2\nlend_rate = 0.1"}, 'mean "borrow_rate"?'),
        ({"toml": "[plan]\ntax_rate = 0.2"}, "Move it under [finance]"),
        ({"toml": "[finanse]\nmarr = 0.2"}, 'Did you mean "finance"?'),
        ({"toml": "[finance]\nmarr = true"}, "True or false is not a value"),
        ({"toml": "[finance]\nmarr = nan"}, "finance.marr = nan"),
        ({"toml": '[finance]\ninitial_cash = "1,200"'}, "could be 1200 or 1.2"),
        ({"toml": '[plan]\nobjective = "growht"'}, 'Did you mean "growth"?'),
        ({"toml": "[finance]\nmarr = 12%"}, "row 6: This is not valid TOML"),
        ({"calendar": '[calendar]\nstart = 2027-01-15\nperiod = "year"\nhorizon = 2'}, "first day"),
        (
            {"calendar": '[calendar]\nstart = 2027\nperiod = "year"\nhorizon = 9999'},
            "at most 1,200",
        ),
        ({"files": {"case.toml": None}}, "The case has no settings"),
    ],
)
def test_one_fault_gives_one_error(errors, changes, said):
    (error,) = errors(**changes)
    assert said in error


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"items": ITEMS.format(1, 0, "")}, "No tire arrives before period 1"),
        ({"items": ITEMS.format(0, 2, "")}, "periods 3 to 4 (2027Q4 to 2028Q1), so the last"),
        ({"items": ITEMS.format(0, 0, 3)}, "holding_cost = 3: This is ignored"),
        ({"schedules": SCHEDULE + "tire,In Transit,0,5"}, "in_transit is ignored"),
        ({"items": ITEMS.format(0, 0, ""), "expansions": OPTION + ",,,"}, "capacity is unlimited"),
        ({"bom": "parent,component,quantity\ncar,tire,4"}, "item = belt: This item is not"),
        ({"toml": "[finance]\ndepreciation_schedule = [0.6, 0.5]"}, "add up to 1.1"),
    ],
)
def test_warnings(load, changes, said):
    (warning,) = load(**changes).warnings
    assert said in str(warning)


def test_settings_saved_by_notepad(load):
    text = (
        'name = "é"\r\n[calendar]\r\nstart = "Q2 2027"\r\nperiod = "Quarter"\r\nhorizon = 2\r\n'
        '[finance]\r\nmarr = "12%"\r\ncredit_limit = inf\r\npayback_required = "no"\r\n'
    )
    case = load(files={"case.toml": None, "case.toml.txt": text.encode("utf-16")})
    names = ("start", "marr", "credit_limit", "payback_required")
    assert [case.settings[name] for name in names] == [date(2027, 4, 1), 0.12, None, False]
    assert case.name == "é"


@pytest.mark.parametrize(
    ("as_of", "start", "demand"),
    [
        (date(2027, 3, 31), date(2027, 1, 1), [1, 2, 3]),
        (date(2027, 4, 1), date(2027, 4, 1), [2, 3]),
    ],
)
def test_a_current_start_rolls_forward(folder, as_of, start, demand):
    path = folder(
        calendar='[calendar]\nstart = "current"\nperiod = "quarter"\nhorizon = 1',
        demand="item,2027Q1,2027Q2,2027Q3\ncar,1,2,3",
    )
    case = load_case(path, as_of=as_of)
    assert case.settings.calendar.start == start
    assert case.tables["demand"]["period", "quantity"].rows() == list(enumerate(demand))


def test_derived_rows_are_checked_and_named_by_key(draft):
    found = draft(demand=None)
    rows = [
        {"item": "car", "period": t, "quantity": q} for t, q in enumerate([1, float("nan"), -1])
    ]
    found.tables["demand"] = INPUT_TABLES["demand"].frame(rows).with_columns(_row=None)
    with pytest.raises(BadInput) as caught:
        check_case(found)
    assert [problem.message for problem in caught.value.problems] == [
        "For item car, period 1: This is not a finite number.",
        "For item car, period 2: This must be at least 0.",
    ]


def test_a_long_cycle_is_printed_whole(errors):
    size = 3000
    (error,) = errors(
        items="item,firm\ncar,1\n" + "".join(f"p{n},0\n" for n in range(size)),
        bom="parent,component,quantity\n"
        + "".join(f"p{n},p{(n + 1) % size},1\n" for n in range(size)),
    )
    assert " -> ".join(f"p{n % size}" for n in range(size + 1)) in error


def test_a_flood_is_counted(errors):
    found = errors(demand="item,period,quantity\n" + "".join(f"car,{t},x\n" for t in range(500)))
    assert len(found) == 21
    assert "480 more rows" in found[-1]
