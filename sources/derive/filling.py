"""Puts derived numbers into a case's ordinary tables. What the user wrote there stands."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ...schemas.derive import PoolRule
from ...schemas.inputs import INPUT_TABLES
from ...schemas.problems import suggest
from ...schemas.wording import count
from ..public.declared import Declared
from .workings import Refused, Workings, item_row


@dataclass
class Filling:
    tables: dict[str, pl.DataFrame]
    _rule_of: dict[tuple[str, str, str | None], str] = field(default_factory=dict)

    def pools(self, rule: PoolRule) -> list[dict[str, Any]]:
        items, labor = self.tables["items"], self._table("labor")
        if rule.item is None:
            labor = labor.join(items.filter("firm"), on="item", how="semi", maintain_order="left")
        else:
            labor = labor.filter(pl.col("item") == item_row(items, rule.item)["item"])
        pools = labor.filter(pl.col("labor_class") == rule.labor_class)
        if pools.is_empty():
            owner = "the firm" if rule.item is None else rule.item
            near = suggest(rule.labor_class, labor["labor_class"].drop_nulls())
            message = f'The table labor has no class "{rule.labor_class}" for {owner}.'
            raise Refused(message, near or "Add its row.")
        return pools.select("item", "labor_class").to_dicts()

    def fill(self, declared: Declared, workings: Workings) -> None:
        """Leaves in `workings.values` only the numbers that the case takes."""
        parameter = declared.parameter
        for item, labor_class in {(v["item"], v.get("labor_class")) for v in workings.values}:
            other = self._rule_of.setdefault((parameter, item, labor_class), declared.name)
            if other != declared.name:
                raise Refused(f"{other} also derives the {parameter} of {item}.", "Keep one.")
        if isinstance(declared.rule, PoolRule):
            self._fill_labor(parameter, workings)
        elif parameter == "demand":
            self._fill_demand(declared.rule.item, workings)
        else:
            keys = {"item": declared.rule.item, "parameter": parameter}
            self._yield_to_written("schedules", keys, workings)
            self._append("schedules", [value | keys for value in workings.values])

    def _fill_labor(self, column: str, workings: Workings) -> None:
        labor = self.tables["labor"]
        written = set(labor.drop_nulls(column).select("item", "labor_class").rows())
        if kept := [v["item"] for v in workings.values if (v["item"], v["labor_class"]) in written]:
            message = f"The table labor gives this {column} for {', '.join(kept)}, and it stands."
            workings.warn(message, "Blank the cell to use the derived one.")
        workings.values = [value for value in workings.values if value["item"] not in kept]
        for value in workings.values:
            pool = pl.when(item=value["item"], labor_class=value["labor_class"])
            labor = labor.with_columns(pool.then(value["value"]).otherwise(column).alias(column))
        self.tables["labor"] = labor

    def _fill_demand(self, item: str, workings: Workings) -> None:
        self._yield_to_written("demand", {"item": item}, workings)
        quantiles = self._table("demand_quantiles").filter(item=item)
        written = set(quantiles.select("period", "quantile").rows())
        workings.values = [
            v for v in workings.values if (v["period"], v["quantile"]) not in written
        ]
        rows = [value | {"quantity": value["value"]} for value in workings.values]
        self._append("demand", [row for row in rows if row["quantile"] is None])
        self._append("demand_quantiles", [row for row in rows if row["quantile"] is not None])

    def _yield_to_written(self, table: str, keys: dict[str, str], workings: Workings) -> None:
        written = set(self._table(table).filter(**keys)["period"])
        if shared := written & {value["period"] for value in workings.values}:
            periods = count(len(shared), "period")
            message = f"The table {table} gives {periods} of {keys['item']}, and its numbers stand."
            workings.warn(message, "Remove those rows to use the derived ones.")
        workings.values = [value for value in workings.values if value["period"] not in written]

    def _append(self, name: str, rows: list[dict[str, Any]]) -> None:
        if rows:
            added = INPUT_TABLES[name].frame(rows)
            self.tables[name] = pl.concat([self._table(name), added], how="diagonal_relaxed")

    def _table(self, name: str) -> pl.DataFrame:
        empty = INPUT_TABLES[name].frame([]).with_columns(_row=pl.lit(None, pl.Int64))
        return self.tables.get(name, empty)
