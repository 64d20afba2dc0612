from dataclasses import replace

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capwright.schemas.inputs import ITEMS
from capwright.schemas.problems import BadInput
from capwright.sources.case import load_case, write_case

TOML = """
[finance]
marr = 0.30000000000000004
depreciation_schedule = [0.25, 0.125]
[grid]
"capacity[tire]" = [1.5, inf]
tax_rate = { from = 0.1, to = 0.3, steps = 3 }
interest = [{ borrow_rate = 0.2, lend_rate = 0.1 }]
[scenarios."a.b"]
weight = 2
"""
IDS = ["00123", "123", "=x", "1E5", "NA", 'a "b", c;d', "é\tx\ny", "#10", "true", "item"]


def test_a_written_case_loads_back_equal(load, tmp_path_factory):
    base = load(TOML, commitments="resource,commitment,ready\ntire,press,-2")

    @settings(derandomize=True, database=None, deadline=None, max_examples=5)
    @given(st.lists(st.floats(0, 1e15) | st.just(1.125), min_size=len(IDS), max_size=len(IDS)))
    def round_trip(prices):
        rows = [{"item": item, "price": price} for item, price in zip(IDS, prices, strict=True)]
        items = pl.concat([base.tables["items"], ITEMS.frame(rows)])
        case = replace(base, tables=base.tables | {"items": items})
        write_case(case, folder := tmp_path_factory.mktemp("written"))
        back = load_case(folder)
        assert (back.name, back.settings) == (case.name, case.settings)
        assert list(back.scenarios) == list(case.scenarios)
        assert back.scenario_tables == case.scenario_tables
        for name, frame in case.tables.items():
            assert back.tables[name].rows() == frame.rows()

    round_trip()


def test_another_case_is_not_written_over(load, folder):
    path = folder()
    before = (path / "case.toml").read_bytes()
    with pytest.raises(BadInput, match="already holds a case"):
        write_case(load(), path)
    assert (path / "case.toml").read_bytes() == before
