"""Builds a random case without the reader, whose checks would take longer than the solve."""

from datetime import date

import polars as pl

from capwright.schemas.case import Case
from capwright.schemas.inputs import INPUT_TABLES
from capwright.schemas.settings import SECTION_OF, Settings


def typed_case(given):
    """What `make_case(**given)` would return, for tables that are lists of dicts."""
    demand = [
        {"item": item, "period": period, "quantity": quantity}
        for item, path in given["demand"].items()
        for period, quantity in enumerate(path)
    ]
    given = (
        {"start": date(2027, 1, 1), "horizon": demand[-1]["period"]} | given | {"demand": demand}
    )
    sections = {}
    for name in given.keys() - INPUT_TABLES.keys():
        sections.setdefault(SECTION_OF[name], {})[name] = given[name]
    tables = {name: _frame(table, given.get(name, [])) for name, table in INPUT_TABLES.items()}
    return Case("made-up", Settings.model_validate(sections), tables)


def _frame(table, rows):
    columns = {
        c.name: [c.default if row.get(c.name) is None else row[c.name] for row in rows]
        for c in table.columns
    }
    return pl.DataFrame(columns, table.frame([]).schema, strict=False)
