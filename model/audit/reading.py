"""Reads result rows back into arrays, by their keys and never by their order."""

from functools import cached_property

import numpy as np
import pyarrow as pa

from ...schemas.results import PLAN_TABLES, Results
from ..arrays import Flags, Floats, Ints
from .facts import Facts

_NONE = np.zeros(0, dtype=np.int64)


class Rows:
    """One result table, laid over the rows of the input table that it is about."""

    def __init__(self, facts: Facts, table: pa.Table, ids: Ints, row: Ints, rows: Ints) -> None:
        self.rows = rows
        self._facts, self._table = facts, table
        order = np.argsort(ids)
        scenario = order[ids.searchsorted(table["scenario_id"].to_numpy(), sorter=order)]
        period = table["period"].to_numpy() if "period" in table.column_names else 0
        self._cell = (rows.searchsorted(row) * facts.count + scenario) * len(facts.time) + period

    def __getitem__(self, column: str) -> Floats:
        """Zero where there is no row, and infinite for a null."""
        values = self._table[column].to_numpy().astype(np.float64, copy=False)
        return self._spread(np.where(np.isnan(values), np.inf, values))

    @cached_property
    def times_listed(self) -> Floats:
        return self._spread(np.ones(len(self._cell)))

    @property
    def is_listed(self) -> Flags:
        return self.times_listed > 0

    def _spread(self, values: Floats) -> Floats:
        shape = len(self.rows), self._facts.count, len(self._facts.time)
        total = np.bincount(self._cell, values, minlength=int(np.prod(shape)))
        return total.astype(np.float64, copy=False).reshape(shape)


class Stored:
    def __init__(self, facts: Facts, tables: Results, ids: Ints, suppliers_replan: bool) -> None:
        self._facts, self._tables, self._ids = facts, tables, ids
        self.suppliers_replan = suppliers_replan
        self.production = self.about("production", "items", always=facts.firm)
        self.cash_flows, self.scenario = self._of_firm("cash_flows"), self._of_firm("scenarios")

    def of_firm_items(self, column: str) -> Floats:
        """A column of `production`."""
        return self.production[column][self.production.rows.searchsorted(self._facts.firm)]

    def about(self, name: str, subject: str, always: Ints | None = None) -> Rows:
        """Over the rows of `subject` that are listed, and those of `always`."""
        table = self._tables[name]
        key = [column for column in PLAN_TABLES[name].key[1:] if column != "period"]
        if not len(table):
            rows = np.unique(_NONE if always is None else always)
            return Rows(self._facts, table, self._ids, _NONE, rows)
        row_of = self._facts.tree.rows(subject, *key)
        code, words = np.zeros(len(table), dtype=np.int64), []
        for column in key:
            text = table[column].combine_chunks()
            text = text if pa.types.is_dictionary(text.type) else text.dictionary_encode()
            words.append(text.dictionary.to_pylist())
            code = code * len(words[-1]) + text.indices.to_numpy()
        codes, position = np.unique(code, return_inverse=True)
        places = np.unravel_index(codes, [max(len(each), 1) for each in words])
        names = zip(
            *([each[n] for n in at] for each, at in zip(words, places, strict=True)), strict=True
        )
        listed = np.array([row_of[each] for each in names], dtype=np.int64)
        rows = np.unique(listed if always is None else np.append(listed, always))
        return Rows(self._facts, table, self._ids, listed[position], rows)

    def _of_firm(self, name: str) -> Rows:
        table, only = self._tables[name], np.zeros(1, dtype=np.int64)
        return Rows(self._facts, table, self._ids, only.repeat(len(table)), only)
