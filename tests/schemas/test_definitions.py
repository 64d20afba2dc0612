from datetime import date

import pytest

from capwright.schemas.calendar import Calendar
from capwright.schemas.inputs import BOM, INPUT_TABLES, ITEMS, LABOR
from capwright.schemas.overrides import BadOverride, resolve
from capwright.schemas.settings import SECTION_OF, SECTIONS
from capwright.sources.cells import simple_name

POOLS = [("tire", "skilled"), ("tire", "other"), ("car", "skilled")]
TABLES = {name: table.frame([]) for name, table in INPUT_TABLES.items()} | {
    "items": ITEMS.frame([{"item": "tire", "firm": True}, {"item": "car"}]),
    "bom": BOM.frame([{"parent": "car", "component": "tire"}]),
    "labor": LABOR.frame([{"item": item, "labor_class": name} for item, name in POOLS]),
}


def test_names_cannot_be_confused():
    assert len(SECTION_OF) == sum(len(section.model_fields) for section in SECTIONS.values())
    for table in INPUT_TABLES.values():
        assert len({simple_name(column.name) for column in table.columns}) == len(table.columns)
        assert all(table[name].required for name in table.key)


def test_a_fiscal_calendar():
    calendar = Calendar(start=date(2027, 11, 1), period="quarter", horizon=4)
    days = [date(2027, 10, 31), date(2027, 11, 1), date(2028, 1, 31), date(2028, 2, 1)]
    assert [calendar.period_of(day) for day in days] == [-1, 0, 0, 1]
    assert (calendar.period_start(1), calendar.label(1)) == (date(2028, 2, 1), "2028-02")


@pytest.mark.parametrize(
    ("name", "rows", "multiplies"),
    [
        ("wage", [True, True, False], False),
        ("wage_scale[car]", [False, False, True], True),
        ("wage[tire, other]", [False, True, False], False),
        ("bom.quantity[car,tire]", [True], False),
    ],
)
def test_an_override_finds_its_rows(name, rows, multiplies):
    target = resolve(name, TABLES)
    assert (target.rows.tolist(), target.multiplies) == (rows, multiplies)


@pytest.mark.parametrize("name", ["start", "quantity", "tax_rate_scale", "wage[bus]", "fixed_cost"])
def test_an_override_that_points_nowhere_is_refused(name):
    with pytest.raises(BadOverride):
        resolve(name, TABLES)
