"""Load a case for the commands that run without Prefect and write no warehouse."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .console import print_problems
from .options import add_warehouse

if TYPE_CHECKING:
    from ..schemas.case import Case, Draft


def load(arguments: Namespace) -> "Case":
    """The valid case that the arguments name. Prints its warnings, or raises `BadInput`."""
    from ..sources.case import check_case, draft_case, read_case

    files = read_case(arguments.case, getattr(arguments, "grid", None))
    draft = draft_case(files, arguments.as_of)
    if "sources" in draft.document or "derive" in draft.document:
        draft = _with_derived(draft, arguments)
    case = check_case(draft)
    print_problems(case.warnings)
    return case


def _with_derived(draft: "Draft", arguments: Namespace) -> "Draft":
    from ..sources.derive.rules import derive
    from ..sources.public.ingest import ingest_case
    from ..warehouse.connection import DATABASE, in_memory
    from ..warehouse.public_data import Store

    folder = _warehouse(arguments)
    stored = Store.read_only(folder) if (folder / DATABASE).exists() else None
    with in_memory() as connection:
        store = Store.on(connection)
        ingest_case(draft, store, stored)
        return derive(draft, store, stored, _numeric_overrides(arguments))[0]


def _warehouse(arguments: Namespace) -> Path:
    """The one that `run` would use, also for a command that has no --warehouse."""
    parser = ArgumentParser()
    add_warehouse(parser)
    return Path(getattr(arguments, "warehouse", None) or parser.get_default("warehouse"))


def _numeric_overrides(arguments: Namespace) -> dict[str, float]:
    """`--set` may ask for a longer horizon or another quantile. It is checked once the case is."""
    overrides = {}
    for name, _, value in (text.rpartition("=") for text in getattr(arguments, "overrides", ())):
        with suppress(ValueError):
            overrides[name.strip()] = float(value.replace("%", "e-2"))
    return overrides
