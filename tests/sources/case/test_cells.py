from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capwright.schemas.case import RawFile
from capwright.schemas.problems import BadInput
from capwright.sources.cells import decimal_mark, parse_dates, parse_flags, parse_numbers
from capwright.sources.dates import Span, day_comes_first, parse_span
from capwright.sources.grid import read_grid

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)


def test_numbers_as_people_write_them():
    meant = {
        "$1,200.50": 1200.5,
        "30%": 0.3,
        "8.2 %": 0.082,
        "(500)": -500,
        "($1,200)": -1200,
        "-$3": -3,
        "500-": -500,
        "\u22124": -4,
        "1 200": 1200,
        "1'200.5": 1200.5,
        "12,34,567": 1234567,
        "1.5E+3": 1500,
        "12 EUR": 12,
        "$ -": 0,
    }
    assert parse_numbers(pl.Series(list(meant))).to_list() == list(meant.values())
    german = pl.Series(["1.200,50 €", "0,5", "1\xa0200,5", "1.200"])
    assert parse_numbers(german, ",").to_list() == [1200.5, 0.5, 1200.5, 1200]


def test_what_is_no_number_is_null():
    texts = ["NaN", "inf", "1e999", "n/a", "-", "1,5", "1,20,0", "1.2.3", "12 3", "5k", "(-5)", "%"]
    assert parse_numbers(pl.Series(texts)).to_list() == [None] * len(texts)


@pytest.mark.parametrize(
    ("texts", "mark"),
    [
        (["1,200", "1.200", "7"], None),
        (["1,200", "0.5"], "."),
        (["1.200.000"], ","),
        (["0,125"], ","),
    ],
)
def test_only_unambiguous_cells_prove_a_decimal_mark(texts, mark):
    assert decimal_mark([pl.Series(texts)]) == mark


def test_flags():
    flags = parse_flags(pl.Series(["Yes", "TRUE", "1", "no", "0", "maybe", "2"]))
    assert flags.to_list() == [True, True, True, False, False, None, None]


def test_dates_and_labels():
    for text in ("2027Q2", "2027-q2", "Q2 2027", "Q2'27", "2Q27", "2nd quarter 2027"):
        assert parse_span(text) == Span(date(2027, 4, 1), date(2027, 6, 30)), text
    for text in ("2027-12", "2027M12", "Dec-27", "December 2027", "12/2027", "202712"):
        assert parse_span(text) == Span(date(2027, 12, 1), date(2027, 12, 31)), text
    days = ["2027-04-13T00:00:00Z", "13.04.2027", "4/13/27", "13-Apr-2027", "April 13th, 2027"]
    assert set(parse_dates(pl.Series(days))) == {date(2027, 4, 13)}
    for text in ("01/02/2027", "2027-02-30", "2027Q5", "FY2027", "2027.1", "Smarch 2027"):
        assert parse_span(text) is None, text


def test_other_dates_prove_the_order_of_day_and_month():
    assert day_comes_first(["01/02/2027", "13/02/2027"]) is True
    assert day_comes_first(["01/02/2027", "02/13/2027"]) is False
    assert day_comes_first(["13/02/2027", "02/13/2027"]) is None


@seeded
@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([",.", ".,", " ,"]))
def test_any_amount_survives_its_formatting(cents, marks):
    amounts = [amount / 100 for amount in cents]
    texts = pl.Series([f"{a:,.2f}".translate(str.maketrans(",.", marks)) for a in amounts])
    assert parse_numbers(texts, decimal_mark([texts])).to_list() == amounts


@seeded
@given(
    st.dates(date(1970, 1, 1), date(2068, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%A, %B %d, %Y", "%Y%m%d"]),
)
def test_a_date_is_read_rightly_or_not_at_all(day, form):
    ambiguous = "/" in form and day.day <= 12 and day.day != day.month
    assert parse_span(day.strftime(form)) == (None if ambiguous else Span(day, day))


@seeded
@given(
    st.lists(st.tuples(*[st.from_regex(r'[a"é]([a,;\t\n" é]{0,5}[a"])?', fullmatch=True)] * 2)),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_any_cells_survive_any_dialect(rows, delimiter, encoding):
    quoted = [['"' + cell.replace('"', '""') + '"' for cell in row] for row in rows]
    text = "\r\n".join(map(delimiter.join, [["item", "unit"], *quoted]))
    grid = read_grid(RawFile("items.csv", text.encode(encoding)), headers=["item", "unit"])
    assert grid.cells.rows() == [("item", "unit"), *rows]
    assert grid.rows.to_list() == list(range(1, len(rows) + 2))


@seeded
@given(st.binary(max_size=60), st.sampled_from(["csv", "xlsx", "parquet"]))
def test_any_bytes_give_a_grid_or_a_refusal(content, suffix):
    try:
        grid = read_grid(RawFile(f"items.{suffix}", content))
    except BadInput as error:
        assert error.problems[0].cure
    else:
        assert grid.cells.height == len(grid.rows)
