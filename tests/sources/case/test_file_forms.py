"""Files as people save them give the clean file's rows, or a message that names the cause."""

import io
from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from capwright.sources import limits
from capwright.sources.case import load_case

ITEMS = [("tire", True, 1200.5, 0.3), ("café", False, 900.0, None)]
CLEAN = "item,firm,capacity,market_share\ntire,true,1200.5,0.3\ncafé,false,900,\n"
LINK = ("parent", "component", "quantity")
DEMAND = [("car", 0, 100.0), ("car", 1, 110.0), ("car", 2, 125.0)]


def rows(draft, table, *columns):
    assert [str(problem) for problem in draft.problems if not problem.is_warning] == []
    return draft.tables[table].drop("_row").select(columns or pl.all()).rows()


def only(draft):
    (problem,) = draft.problems
    return str(problem)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("é", "e\u0301").replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\nitem;firm;capacity;market_share\ntire;WAHR;1.200,5;0,3\ncafé;FALSCH;900;\n",
        "Items, all\n,,,,\n Item ,FIRM,Capacity,Market Share,,\n\n"
        'tire,Yes,"$1,200.50",30%,,\ncafé,0,900,,,\nTotal,,2100.5,,,\n',
        'item,firm,capacity,market_share\n"=""tire""" ,1,1200.5,.3\n'
        "item,firm,capacity,market_share\ncafé,n,9e2\n",
    ],
)
def test_text_forms(draft, content):
    found = draft(items=content)
    assert rows(found, "items", "item", "firm", "capacity", "market_share") == ITEMS


def test_a_guessed_encoding_is_shown_and_can_be_declared(draft):
    assert '"café"' in only(draft(items=CLEAN.encode("cp1252")))
    declared = draft('[files]\nencoding = "cp1251"', items="item\nшины\n".encode("cp1251"))
    assert (rows(declared, "items", "item"), declared.problems) == ([("шины",)], [])


def test_rows_are_numbered_as_in_the_file(draft):
    assert only(draft(items="Title\n\nitem,price\na,1\n\nb,x\n")).startswith(
        "items.csv, row 6, price"
    )


@pytest.mark.parametrize("content", ['item,price\na,"1,200"\n', "item;price\na;1.200\n"])
def test_thousands_are_never_guessed(draft, content):
    assert "could be 1200 or 1.2. Under [files.items]" in only(draft(items=content))
    prices = {
        rows(draft(f'[files.items]\ndecimal = "{mark}"', items=content), "items", "price")[0]
        for mark in ".,"
    }
    assert prices == {(1.2,), (1200,)}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("item;price\na;1,5\nb;2,5\nc;3.5\n", "row 4, price = 3.5: The table's other numbers"),
        ("item,price\na,1,200\n", "row 2, a column with no header = 200: The row has too many"),
        ("item,price,unit_cost\na,1,200,\nb,1,2\n", "row 2, all columns: The row is longer"),
        ('item,unit\na,"open\nb,each\n', "row 2: A quoted cell starts"),
        ("item,price,Price\na,1,2\n", "price: Several columns"),
        ("item,capcity\na,1\n", 'capcity: This column is not read. Did you mean "capacity"?'),
        ("item,capacity\na,1e30\n", "beyond the limit"),
        ("item,price\na,inf\n", "This is not a number"),
        ("part,cost\na,1\n", "No row names the columns"),
    ],
)
def test_what_is_unsafe_to_read_is_named(draft, content, said):
    assert said in only(draft(items=content))


def test_unlimited_is_null(draft):
    found = draft(items="item,capacity\na,inf\nb,Unlimited\nc,0\n")
    assert rows(found, "items", "capacity") == [(None,), (None,), (0,)]


@pytest.mark.parametrize(
    "content",
    [
        "item,period,qty\ncar,2027Q1,100\ncar,Apr-27,110\ncar,46569,125\n",
        "item,period,quantity\ncar,31/01/2027,100\ncar,01/04/2027,110\ncar,2.0,125\n",
        "item,Q1 2027,Q2 2027,Q3 2027,Q4 2027,Total\ncar,100,110,125,,335\n",
        "item,0,1,2\ncar,100,110,125\n",
    ],
)
def test_periods(draft, content):
    assert rows(draft(demand=content), "demand") == DEMAND


def test_day_and_month_are_never_guessed(draft):
    demand = "item,period,quantity\ncar,01/04/2027,1\n"
    assert "04 January 2027 or 01 April 2027" in only(draft(demand=demand))
    for order, period in (("day_first", 1), ("month_first", 0)):
        found = draft(f'[files]\ndate_order = "{order}"', demand=demand)
        assert rows(found, "demand", "period") == [(period,)]


def test_a_year_is_no_quarter(draft):
    assert "row 1, period = 2027: This spans several" in only(draft(demand="item,2027\na,1\nb,2\n"))


def test_the_past_is_dropped_but_commitments_keep_it(draft):
    found = draft(
        demand="item,period,quantity\ncar,2026-12-31,9\ncar,2027-01-01,100\ntire,2026Q1,5\n",
        commitments="resource,commitment,ready,due\ntire,press,2026Q3,-3\n",
    )
    assert rows(found, "demand") == DEMAND[:1]
    assert rows(found, "commitments", "ready", "due") == [(-2, -3)]
    assert "2 rows dated before the start, 2027-01-01. That leaves none for tire." in only(found)


def test_ids_that_became_numbers(draft, errors):
    bom = "parent,component,quantity\ncar,123.0,1\n"
    found = draft(items="item\ncar\n00123\n", bom=bom)
    assert rows(found, "bom", *LINK) == [("car", "00123", 1)]
    assert 'Read as the item "00123"' in only(found)
    (error,) = errors(items="item,firm\ncar,1\n00123,\n0123,\n", bom=bom)
    assert "no such item" in error


def test_column_mapping(draft):
    mapping = '[columns.items]\nitem = "Part No."\nprice = "Std Cost"\n'
    found = draft(mapping, items="Item,part no,Std Cost,price\n1,a,2.5,9\n")
    assert rows(found, "items", "item", "price") == [("a", 2.5)]
    assert 'No column is headed "Std Cost"' in only(draft(mapping, items="Part No.\na\n"))
    assert "Put our name first" in only(draft('[columns.items]\n"Part No." = "item"'))


@pytest.mark.parametrize(
    "levels", ["0 1 2 1 2 3", "1 .2 ..3 .2 ..3 ...4", "1 1.1 1.1.1 1.2 1.2.1 1.2.1.1"]
)
def test_an_indented_bill_lists_a_shared_assembly_once(draft, levels):
    lines = ["car,", "wheel,4", "bolt,5", "spare,1", "wheel,1", "bolt,5"]
    bom = "Level,Item,Qty\n" + "\n".join(map(",".join, zip(levels.split(), lines, strict=True)))
    pairs = [("car", "wheel", 4), ("wheel", "bolt", 5), ("car", "spare", 1), ("spare", "wheel", 1)]
    assert rows(draft(bom=bom), "bom", *LINK) == pairs


def test_an_indented_bill_may_name_parents_and_repeat_a_line(draft):
    found = draft(bom="level,parent,component,quantity\n0,,a,\n1,a,b,2\n1,a,b,3\n")
    assert rows(found, "bom", *LINK) == [("a", "b", 5)]
    assert "quantities are added" in only(found)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("0,a,\n2,b,1", "row 3, level = 2: No row above"),
        ("1,a,4\n2,b,1\n1,c,2", "Add a row of level 0"),
        ("0,a,\n1,b,4\n2,c,20\n0,d,\n1,b,1\n2,c,5", "row 6, component = b: Its parts differ"),
    ],
)
def test_a_doubtful_indented_bill_is_refused(draft, lines, said):
    assert said in only(draft(bom=f"level,item,quantity\n{lines}"))


def test_an_indented_bill_gives_one_yield_for_a_pair(draft):
    bom = "level,item,quantity,yield\n0,a,,\n1,b,2,0.9\n1,c,1,\n0,a,,\n1,b,2,{}\n1,c,1,1\n"
    assert rows(draft(bom=bom.format(0.9)), "bom", "yield") == [(0.9,), (None,)]
    assert "row 6, yield = 0.8: An earlier row gives another" in only(draft(bom=bom.format(0.8)))


def test_a_workbook_keeps_every_digit_and_finds_its_sheet(draft, workbook):
    cells = [[], [None, "item", "price"], [None, 123, 0.1234567890123], [None, "007", 1.234]]
    found = draft(items=None, files={"Items.xlsx": workbook(notes=[["Hello"]], data=cells)})
    assert rows(found, "items", "item", "price") == [("123", 0.1234567890123), ("007", 1.234)]
    assert found.tables["items"]["_row"].to_list() == [3, 4]


@pytest.mark.parametrize(
    ("cell", "said"),
    [("#REF!", "not a number"), ("=1+1", "no saved result"), ("1.200", "could be")],
)
def test_a_broken_cell_in_a_workbook_is_not_taken_for_a_blank(draft, workbook, cell, said):
    content = workbook(items=[[], [None, "item", "capacity"], [None, "a", cell]])
    problem = only(draft(items=None, files={"items.xlsx": content}))
    assert f"row 3, capacity = {cell}" in problem
    assert said in problem


def test_one_workbook_is_a_case(tmp_path, workbook):
    settings = [["Setting", "Value"], ["start", date(2027, 4, 1)], ["period", "Quarter"]]
    settings += [["horizon", 1], ["Tax rate", "30%"], ["grid.marr", "[0.1, 0.2]"]]
    settings += [["scenarios.low.demand_scale", 0.8], ["credit_limit", "unlimited"]]
    demand = [["item", date(2027, 4, 1), date(2027, 7, 1)], ["a", 5, 6]]
    content = workbook(Settings=settings, Items=[["item", "firm"], ["a", True]], Demand=demand)
    (tmp_path / "plan.xlsx").write_bytes(content)
    case = load_case(tmp_path / "plan.xlsx")
    assert (case.name, case.settings["tax_rate"], case.warnings) == ("plan", 0.3, ())
    assert case.tables["demand"].rows() == [("a", 0, 5), ("a", 1, 6)]
    overrides = [{}, {"marr": 0.1}, {"marr": 0.2}, {"demand_scale": 0.8}]
    assert [scenario.overrides for scenario in case.scenarios] == overrides


def test_parquet(draft):
    frame = pl.DataFrame({"item": "car", "period": date(2027, 4, 1), "quantity": Decimal("1.200")})
    frame.write_parquet(content := io.BytesIO())
    found = draft(demand=None, files={"demand.parquet": content.getvalue()})
    assert rows(found, "demand") == [("car", 1, 1.2)]


def test_stray_and_doubled_files(draft):
    stray = draft(files={"expansion.csv": "a", "notes.csv": "a", "~$items.xlsx": "a"})
    assert only(stray).startswith("expansion.csv: This is not read. If it is the table expansions")
    assert "Both this and items.csv" in only(draft(files={"items.tsv": "item\na"}))


@pytest.mark.parametrize(
    ("limit", "most"),
    [
        ("MAX_FILE_BYTES", 1000),
        ("MAX_UNPACKED_BYTES", 1000),
        ("MAX_CELLS", 5),
        ("MAX_COLUMNS", 2),
        ("MAX_ITEMS", 2),
        ("MAX_TREE_DEPTH", 2),
    ],
)
def test_limits(errors, workbook, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    labor = workbook(labor=[["item", "labor_class", "hours_per_unit"]])
    assert "limit" in errors(files={"labor.xlsx": labor})[0]
