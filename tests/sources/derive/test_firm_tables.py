"""The firm's own sales, as people keep them."""

from datetime import date, timedelta

import pytest
from pytest import approx

RULE = '[[derive.demand]]\nitem = "tire"\nhistory = "sales.csv"\nmethod = "seasonal_naive"\n'
HEADER = "item,period,quantity\n"
SALES = [1200.5, 20, 30, 40]


def table(header, periods, line="tire,{},{}"):
    rows = (
        line.format(period, units) for period, units in zip(periods.split(), SALES, strict=True)
    )
    return "\n".join([header.strip(), *rows, ""])


CLEAN = table(HEADER, "2024Q1 2024Q2 2024Q3 2024Q4")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN + "rim,2024Q4,7\n",
        ("Sales, made up\n\n" + CLEAN + "Total,,1290.5\nSource: our books\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace("1200.5", "1.200,5"),
        table("Item,Date,Qty", "2024-03-31 2024-06-30 2024-09-30 2024-12-31"),
        table("Year,Quarter,Units", "1 2 3 4", "2024,{},{}"),
        'item,Q4 2024,Q1 2024,Q2 2024,Q3 2024,Total\ntire,40,"1,200.50",20,30,1290.5\n',
        "item,region,2024Q1,2024Q2,2024Q3,2024Q4\ntire,N,1200,5,30,\ntire,S,0.5,15,,40\n",
        {"Sales": [["item", *(date(2024, month, 1) for month in (1, 4, 7, 10))], ["tire", *SALES]]},
    ],
)
def test_any_form_gives_the_same_demand(derived, content):
    assert derived(RULE, {"sales.csv": content}).demand("tire") == SALES


def test_the_file_is_kept_with_the_lineage(derived):
    lineage = derived(RULE, {"sales.csv": CLEAN}).lineage
    assert lineage["history_files"]["source", "content"].rows() == [("sales.csv", CLEAN.encode())]
    assert set(lineage["derived_values"]["source", "load_id"].rows()) == {("sales.csv", None)}


@pytest.mark.parametrize(("column", "days"), [("date", 1), ("week", 7), ("week ending", 7)])
def test_days_and_weeks_add_up_to_whole_months(derived, column, days):
    # Two a day from 4 September 2023 to 17 November 2024, of which October 2024 is the last month.
    first = date(2023, 9, 4) + timedelta(days - 1) * (column == "week ending")
    rows = (f"{first + timedelta(day)},{2 * days}\n" for day in range(0, 441, days))
    found = derived(RULE, {"sales.csv": f"{column},quantity\n{''.join(rows)}"}, "month", 11)
    month_lengths = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    assert found.demand("tire") == approx([2 * length for length in month_lengths])
    assert "stops inside 2024-11, which is left out" in found.warnings


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN.replace("tire,2024Q2,20\n", ""), "tire has no number for 2024-04"),
        (CLEAN + "tire,2024Q2,5\n", "row 6, period = 2024Q2: This period is given twice"),
        (CLEAN + "tire,2023,5\n", "The periods differ in length"),
        (CLEAN.replace("tire,2024Q4", "Tire,2024Q4"), 'row 5, item = Tire: This looks like "tire"'),
        (CLEAN.replace("tire", "tyre"), 'no row for the item "tire". Did you mean "tyre"?'),
        (CLEAN.replace(",20\n", ",\n"), "row 3, quantity: This is blank"),
        (CLEAN.replace(",20\n", ",many\n"), "row 3, quantity = many: This is not a number"),
        (CLEAN.replace("1200.5", '"1,200"'), "row 2, quantity = 1,200: This could have a decimal"),
        (CLEAN.replace("tire,2024Q3", "Subtotal,2024Q2"), "This row adds up others"),
        ("period,units,sales\n2024,1,2\n", "could be in units or in sales"),
        ("a,b\n1,2\n", "No row looks like the header"),
    ],
)
def test_a_doubtful_history_is_refused(derived, content, said):
    assert said in derived(RULE, {"sales.csv": content}).error


def test_the_case_settles_what_the_file_leaves_open(derived):
    content = "date;quantity\n1/1/2024;1.200\n1/4/2024;20\n1/7/2024;30\n1/10/2024;40\n"
    toml = RULE + '[files]\ndecimal = ","\n'
    problems = derived(toml, {"sales.csv": content}).draft.problems
    assert "row 3, period = 1/4/2024: The day and the month could be either" in str(problems[0])
    found = derived(toml + 'date_order = "day_first"', {"sales.csv": content})
    assert found.demand("tire") == [1200, 20, 30, 40]


def test_a_missing_history_is_named(derived):
    error = derived(RULE, {"sale.csv": CLEAN}).error
    assert error == 'sales.csv: There is no such file. Did you mean "sale.csv"?'


def test_the_firms_own_sales_are_not_silently_cut_by_its_market_share(derived):
    files = {
        "sales.csv": CLEAN,
        "items.csv": "item,firm,market_share\ntire,1,0.25\ncar,,\nrim,1,\n",
    }
    assert "own sales, give scale = 4;" in derived(RULE, files).warnings
    found = derived(RULE + "scale = 4", files)
    assert (found.demand("tire"), found.warnings) == ([4802, 80, 120, 160], "")
