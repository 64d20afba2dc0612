"""Small cases written inline, read by the real reader, and their plans as Polars frames.

case = make_case(
    items="item,firm,capacity,price; pump,true,100,30",
    demand={"pump": [90, 130]},
    marr=0.1,
)
plan = solve(case, {"capacity[pump]": 110}, tax_rate=0.3)
plan.status, plan.value, plan["present_worth"], plan.cash_flows
plan.path("production", "made", item="pump") == [90, 110]
plan.limit("capacity", item="pump", period=1)["dual"]
"""

import re
import tempfile
from datetime import date
from functools import cache
from pathlib import Path

import polars as pl
import pytest
import tomli_w

from capwright.model.batches import reduce_case
from capwright.model.solve import solve_batch, solve_scenarios
from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.scenarios import Scenario, describe
from capwright.schemas.settings import SECTION_OF
from capwright.sources.case import load_case

CASES = Path(__file__).parent / "cases"


def near(expected, rel=1e-7, abs=1e-7):
    """None, which results have for an unlimited amount, is near only itself."""
    if isinstance(expected, list) and None in expected:
        return [near(each, rel, abs) for each in expected]
    return None if expected is None else pytest.approx(expected, rel=rel, abs=abs)


def binds(*families):
    """Marks a case worked by hand in which these constraints bind. Every constraint needs one."""
    assert families
    return lambda test: test


def make_case(toml="", **given):
    """Each keyword is a table or a setting; `toml` is added to the end of `case.toml`.

    A table is CSV text with `;` or new lines between rows, or a list of dicts. `demand` may also
    be each item's quantities from period 0, and then sets the horizon. Periods are years from 2027.
    """
    given = {"start": date(2027, 1, 1), "period": "year"} | given
    if isinstance(demand := given["demand"], dict):
        given.setdefault("horizon", min(map(len, demand.values())) - 1)
        given["demand"] = [
            {"item": item, "period": period, "quantity": quantity}
            for item, path in demand.items()
            for period, quantity in enumerate(path)
        ]
    document = {"name": "made-up"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for key, value in given.items():
            if key not in INPUT_TABLES:
                document.setdefault(SECTION_OF[key], {})[key] = value
            elif value:
                (folder / f"{key}.csv").write_text(_csv(value))
        (folder / "case.toml").write_text(tomli_w.dumps(document) + toml)
        return load_case(folder)


def _csv(table):
    if isinstance(table, str):
        lines = [line.strip() for line in re.split("[;\n]", table) if line.strip()]
    else:
        columns = list(dict.fromkeys(column for row in table for column in row))
        rows = [columns, *([row.get(column) for column in columns] for row in table)]
        lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    return "\n".join(lines) + "\n"


@cache
def known_case(name):
    """One of `tests/cases`."""
    return load_case(CASES / name)


class Plan:
    """One scenario's results. A table is an attribute; a column of `scenarios` is an index."""

    def __init__(self, results, scenario_id=0):
        self.results, self.id = results, scenario_id

    def __getattr__(self, table):
        if table not in self.results:
            raise AttributeError(table)
        frame = pl.from_arrow(self.results[table]).filter(scenario_id=self.id)
        frame = frame.with_columns(pl.col(pl.Categorical).cast(pl.String))
        setattr(self, table, frame)
        return frame

    def __getitem__(self, column):
        return self.scenarios[column].item()

    @property
    def status(self):
        return self["status"]

    @property
    def value(self):
        """The objective's value. Without a plan the test fails, with the diagnosis."""
        assert self.status in ("optimal", "feasible"), (self.status, self.messages)
        return self["objective_value"]

    @property
    def messages(self):
        return self.diagnoses["message"].to_list()

    @property
    def builds(self):
        """Sizes by resource, option and period."""
        rows = self.expansions.select("resource", "option", "period", "size").rows()
        return {row[:3]: row[3] for row in rows}

    def rows(self, table, **keys):
        frame = getattr(self, table)
        return frame.filter(True, *(pl.col(key).eq_missing(keys[key]) for key in keys))

    def row(self, table, **keys):
        rows = self.rows(table, **keys)
        assert rows.height == 1, (keys, rows, self.messages)
        return rows.row(0, named=True)

    def path(self, table, column, **keys):
        """A column in the order of the periods."""
        return self.rows(table, **keys).sort("period")[column].to_list()

    def limit(self, name, **keys):
        return self.row("duals", constraint_name=name, **keys)


def solve(case, overrides=None, **more):
    return solve_together(case, [(overrides or {}) | more])[0]


def solve_together(case, overrides):
    """One batch, so the scenarios must share a structure."""
    scenarios = [Scenario(n, describe(each), each) for n, each in enumerate(overrides)]
    results = solve_scenarios(case, scenarios)
    return [Plan(results, scenario.id) for scenario in scenarios]


def solve_grid(case):
    """The case's own scenarios, batched as a run does it, in the order of their ids."""
    plans = []
    for batch in reduce_case(case):
        results = solve_batch(case, batch)
        plans += [Plan(results, scenario_id) for scenario_id in batch.scenario_ids.tolist()]
    return sorted(plans, key=lambda plan: plan.id)
