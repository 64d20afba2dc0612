"""A small made-up case with rules under [derive], taken as far as its derived tables."""

from dataclasses import dataclass

import pytest

from capwright.schemas.case import Draft
from capwright.sources.case import draft_case, read_case
from capwright.sources.derive.rules import derive
from capwright.sources.public.ingest import ingest_case

TABLES = {
    "items.csv": "item,firm,price,unit_cost\ntire,true,80,12\ncar,false,,\nrim,true,30,\n",
    "bom.csv": "parent,component,quantity\ncar,tire,4\n",
    "demand.csv": "item,period,quantity\n" + "".join(f"rim,{t},5\n" for t in range(30)),
    "labor.csv": "item,labor_class,hours_per_unit\ntire,crew,1\nrim,crew,2\ncar,crew,3\n",
}


@dataclass
class Derived:
    draft: Draft
    lineage: dict

    def table(self, name):
        assert [str(problem) for problem in self.draft.problems if not problem.is_warning] == []
        return self.draft.tables[name]

    def demand(self, item="car"):
        return self.table("demand").filter(item=item).sort("period")["quantity"].to_list()

    @property
    def warnings(self):
        return "\n".join(str(problem) for problem in self.draft.problems if problem.is_warning)

    @property
    def error(self):
        (error,) = (str(problem) for problem in self.draft.problems if not problem.is_warning)
        return error


@pytest.fixture
def derived(public):
    """Files in `data/` go under [sources]. The plan starts with 2025 unless told otherwise."""

    def work_out(toml, files=None, period="quarter", horizon=3, start="2025-01-01", more=None):
        files = files or {}
        settings = f'[calendar]\nstart = {start}\nperiod = "{period}"\nhorizon = {horizon}\n'
        listed = [name for name in files if name.startswith("data/")]
        settings += f"[sources]\nfiles = {listed}\n{toml}"
        for name, content in (TABLES | files | {"case.toml": settings}).items():
            public.write(name, content)
        draft = draft_case(read_case(public.folder))
        ingest_case(draft, public.store)
        return Derived(*derive(draft, public.store, overrides=more))

    return work_out


@pytest.fixture(scope="session")
def fred():
    """FRED's file of the series X, from January of a year on. None is unpublished."""

    def text(year, values, months=1):
        rows = (
            f"{year + n * months // 12}-{n * months % 12 + 1:02}-01,{'.' if v is None else v}\n"
            for n, v in enumerate(values)
        )
        return "observation_date,X\n" + "".join(rows)

    return text
