"""Carry out the rules under `[derive]`, and keep the lineage of every number."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from ...schemas.case import Draft, RawFile
from ...schemas.derive import DemandRule, GrowthRule, PathRule, WageRule
from ...schemas.problems import BadInput, Failure, Problem
from ...schemas.public_data import LINEAGE_TABLES, PublicStore
from ..case.forms import Form, general_form
from ..public.archives import members
from ..public.declared import Declared, read_rules, read_sources
from ..public.ingest import case_files, find
from ..public.periods import month_number
from .demand import forecast_demand
from .filling import Filling
from .firm_tables import FirmTable, read_table
from .history import before_plan, month_name, public_history
from .leontief import industry_growth
from .library import Library
from .scope import scope_of
from .trends import hours_growth, index_path
from .wages import hourly_wage
from .workings import Refused, Scope, Workings, item_row

_Lineage = dict[str, list[dict[str, Any]]]


def derive(
    draft: Draft,
    store: PublicStore,
    stored: PublicStore | None = None,
    overrides: Mapping[str, float] | None = None,
) -> tuple[Draft, dict[str, pl.DataFrame]]:
    """The draft with the derived rows and any problems, and the lineage tables.

    `store` holds the case's sources. `stored` is a warehouse beside it, for what they lack.
    `overrides` is one more scenario to allow for.
    """
    draft = replace(draft, tables=dict(draft.tables), problems=list(draft.problems))
    lineage: _Lineage = defaultdict(list)
    rules = read_rules(draft, draft.problems)
    if rules and draft.settings is not None and "items" in draft.tables:
        scope = scope_of(draft, draft.settings, overrides or {})
        library, form = _library(draft, store, stored), general_form(draft.document)
        work = _Work(draft.folder, form, library, scope, Filling(draft.tables))
        for declared in rules:
            draft.problems += work.carry_out(declared, draft.file_of["settings"], lineage)
        lineage["history_files"] = [
            {"source": file.name, "sha256": file.sha256, "content": file.content}
            for file in work.files.values()
        ]
        draft.file_of = dict.fromkeys(draft.tables, draft.file_of["settings"]) | draft.file_of
    draft.problems = list(dict.fromkeys(draft.problems))
    return draft, {name: table.frame(lineage[name]) for name, table in LINEAGE_TABLES.items()}


def _library(draft: Draft, store: PublicStore, stored: PublicStore | None) -> Library:
    loads = []
    reported = {problem.file for problem in draft.problems}
    for found in case_files(draft, []):
        with suppress(BadInput):  # ingesting has reported it
            for member in members(found.path, found.name):
                if (load := store.load_of(member.sha256())) is not None:
                    loads.append(load)
                elif not any(file.startswith(member.name) for file in reported):
                    raise Failure(f"{member.name} changed while it was being read. Run again.")
    refreshed = [series.upper() for series in read_sources(draft, []).bls_series]
    return Library(store, loads, [stored, store] if stored else [store], refreshed)


@dataclass
class _Work:
    folder: Path
    form: Form
    library: Library
    scope: Scope
    filling: Filling
    files: dict[str, RawFile] = field(default_factory=dict)
    _tables: dict[tuple[str, str], FirmTable] = field(default_factory=dict)

    def carry_out(self, declared: Declared, file: str, lineage: _Lineage) -> list[Problem]:
        workings = Workings()
        try:
            self._work_out(declared, workings)
            self.filling.fill(declared, workings)
        except Refused as refusal:
            return [Problem(file, refusal.message, refusal.cure, column=declared.name)]
        except BadInput as error:
            return error.problems
        _record(declared, workings, lineage)
        return [
            *(warning for table in self._tables.values() for warning in table.warnings),
            *(
                Problem(file, message, cure, column=declared.name, is_warning=True)
                for message, cure in workings.warnings
            ),
        ]

    def _work_out(self, declared: Declared, workings: Workings) -> None:
        rule, calendar = declared.rule, self.scope.calendar
        if isinstance(rule, WageRule | GrowthRule):
            pools = self.filling.pools(rule)
            if isinstance(rule, WageRule):
                value = hourly_wage(rule, self.library, calendar.start, workings)
            else:
                value = hours_growth(rule, self.library, calendar, workings)
            workings.values = [pool | {"value": value} for pool in pools]
            return
        item = item_row(self.filling.tables["items"], rule.item)
        if isinstance(rule, PathRule):
            if not item[declared.parameter]:
                message = f"{rule.item} has no {declared.parameter} for the index to move."
                raise Refused(message, "Give it in the table items.")
            path = item[declared.parameter] * index_path(rule, self.library, self.scope, workings)
            workings.values = _by_period(rule.item, path.tolist())
        else:
            self._demand(rule, workings)
            _warn_of_a_share_taken_twice(rule, item, workings)

    def _demand(self, rule: DemandRule, workings: Workings) -> None:
        calendar = self.scope.calendar
        if rule.series:
            # A year more than is kept, since the periods at both ends may be incomplete.
            history = public_history(
                rule.series, None, rule.years + 1, self.library, calendar, workings
            )
            forecast_demand(rule, history, self.scope, workings)
        elif rule.history:
            sales = self._firm_table(rule.history, "item")
            workings.series_id, workings.source = rule.item, sales.block.name
            items = set(self.filling.tables["items"]["item"])
            history = before_plan(sales.history(rule.item, workings, items), calendar, workings)
            if history.end > month_number(date.today()):
                last = month_name(history.end - 1)
                message = f"{sales.block.name} runs to the end of {last}, which is not over yet."
                workings.warn(message, "Remove the rows that count only part of a period.")
            forecast_demand(rule, history, self.scope, workings)
        elif rule.final_demand and rule.industry and rule.quantity:
            macro = self._firm_table(rule.final_demand, "sector")
            growth = industry_growth(rule.industry, macro, self.library, self.scope, workings)
            workings.values = _by_period(rule.item, (rule.quantity * growth).tolist())
            if self.scope.quantiles:
                workings.warn(f"A macro forecast has no quantiles: {rule.item} is the same in all.")

    def _firm_table(self, written: str, owner: str) -> FirmTable:
        name = written.replace("\\", "/")
        if name not in self.files:
            found = find(name, self.folder)[0]
            parts = members(found.path, name)
            if not found.is_named or len(parts) != 1:
                raise Refused(f"{name} is not one file.", "Name a single table.")
            self.files[name] = parts[0].whole()
        if (name, owner) not in self._tables:
            self._tables[name, owner] = read_table(
                self.files[name], owner, owner == "item", self.form
            )
        return self._tables[name, owner]


def _warn_of_a_share_taken_twice(
    rule: DemandRule, item: dict[str, Any], workings: Workings
) -> None:
    share = item["market_share"] if item["firm"] else None
    if rule.history and share and share < 1 and "scale" not in rule.model_fields_set:
        workings.warn(
            f"Demand is the whole market's, so the firm sells only {share:g} of this forecast.",
            f"If the history is of the firm's own sales, give scale = {1 / share:.6g}; "
            "if it is of the market's, scale = 1.",
        )


def _by_period(item: str, path: list[float]) -> list[dict[str, Any]]:
    return [
        {"item": item, "period": period, "quantile": None, "value": value}
        for period, value in enumerate(path)
    ]


def _record(declared: Declared, workings: Workings, lineage: _Lineage) -> None:
    rule = {"rule": declared.name}
    origin = {
        "parameter": declared.parameter,
        "series_id": workings.series_id,
        "load_id": workings.loads[-1]["load_id"] if workings.loads else None,
        "source": workings.source,
        "method": workings.method,
        "explanation": " ".join(workings.steps),
    }
    lineage["derived_values"] += [rule | origin | value for value in workings.values]
    lineage["loads_used"] += [rule | {"series_id": workings.series_id} | x for x in workings.loads]
    lineage["forecasts"] += [rule | row for row in workings.forecasts]
    lineage["backtests"] += [rule | row for row in workings.backtests]
