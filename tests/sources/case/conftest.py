"""A small made-up case, of which each test changes a little."""

from itertools import count

import pytest

from capwright.schemas.problems import BadInput
from capwright.sources.case import draft_case, load_case, read_case

CALENDAR = '[calendar]\nstart = 2027-01-01\nperiod = "quarter"\nhorizon = 2\n'
FILES = {
    "items.csv": "item,firm,capacity,price\ntire,true,1200.5,30\ncar,false,,\nbelt,false,900,4\n",
    "bom.csv": "parent,component,quantity\ncar,tire,4\ntire,belt,2\n",
    "demand.csv": "item,period,quantity\ncar,0,100\ncar,1,110\ncar,2,125\n",
}


@pytest.fixture
def folder(tmp_path):
    """`toml` follows the calendar. A table's name replaces its CSV file, and None removes it."""
    numbers = count()

    def write(toml="", files=None, calendar=CALENDAR, **tables):
        path = tmp_path / f"case{next(numbers)}"
        path.mkdir()
        given = {f"{name}.csv": content for name, content in tables.items()} | (files or {})
        for name, content in ({"case.toml": calendar + toml} | FILES | given).items():
            if content is not None:
                (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def draft(folder):
    return lambda *args, **changes: draft_case(read_case(folder(*args, **changes)))


@pytest.fixture
def load(folder):
    return lambda *args, **changes: load_case(folder(*args, **changes))


@pytest.fixture
def errors(load):
    """The errors, as they are printed, of a case that must be refused."""

    def refused(*args, **changes):
        with pytest.raises(BadInput) as caught:
            load(*args, **changes)
        return [str(problem) for problem in caught.value.problems if not problem.is_warning]

    return refused
