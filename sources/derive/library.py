"""Finds the public data that a rule names.

The files that the case lists come first, so that its plan does not move when someone loads
something else into the same warehouse.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from ...schemas.problems import suggest
from ...schemas.public_data import OBSERVATIONS, PublicStore
from ...schemas.table import Table
from .workings import Refused, Workings

_WHERE_FROM = "List its file under [sources], or load it with `capwright ingest`."


@dataclass(frozen=True)
class Library:
    own: PublicStore
    own_loads: Sequence[int]  # in the order of the case's list
    stores: Sequence[PublicStore]  # where to look for what those do not hold
    refreshed: Collection[str]  # series from the API, of which the newest is wanted

    def rows(self, table: Table, workings: Workings, **codes: str) -> pl.DataFrame:
        """The rows with these codes, one for each key."""
        if codes.get("series_id") not in self.refreshed:
            found = [self.own.as_loaded(table, load, **codes) for load in self.own_loads]
            if any(rows.height for rows in found):
                return self._merged(table, pl.concat(found), codes, workings)
        for store in self.stores:
            if (rows := store.newest(table, **codes)).height:
                return rows
        raise self._not_found(table, codes)

    def _merged(
        self, table: Table, rows: pl.DataFrame, codes: dict[str, str], workings: Workings
    ) -> pl.DataFrame:
        name, facts = " ".join(codes.values()), table.by_name.keys() - {"footnotes"}
        merged = rows.unique(table.key, keep="last", maintain_order=True)
        if rows.n_unique(list(facts)) > merged.height:
            files = ", ".join(rows["source"].unique(maintain_order=True))
            message = f"The files {files} disagree about {name}, and the later in that list counts."
            workings.warn(message, "List the newest last.")
        if table is OBSERVATIONS:
            newest = self.own.newest(table, **codes).filter(
                ~pl.col("load_id").is_in(self.own_loads)
            )
            news = newest.filter(pl.col("load_id") > max(rows["load_id"])).join(
                merged, on=[*table.key, "value"], how="anti", nulls_equal=True
            )
            if news.height:
                workings.warn(
                    f"The warehouse has other values of {name}, from {news['source'][-1]}. "
                    f"The case keeps to its own {merged['source'][-1]}.",
                    "To use the newest, take that file out of [sources].",
                )
        return merged

    def _not_found(self, table: Table, codes: dict[str, str]) -> Refused:
        words = {column: column.removesuffix("_id") for column in codes}
        for column, code in codes.items():
            known = [known for store in self.stores for known in store.codes(table, column)]
            if code not in known:
                message = f'public_data.{table.name} has no {words[column]} "{code}".'
                return Refused(message, f"{suggest(code, known)} {_WHERE_FROM}".strip())
        wanted = " and ".join(f'{words[column]} "{code}"' for column, code in codes.items())
        return Refused(f"public_data.{table.name} has no row with {wanted}.", _WHERE_FROM)


def the_only(rows: pl.DataFrame, column: str, cure: str) -> str:
    """The one code in the column. Groups overlap, so none is averaged or guessed."""
    codes = rows[column].unique().sort().to_list()
    if len(codes) > 1:
        listed = ", ".join(codes[:8]) + (", ..." if len(codes) > 8 else "")
        raise Refused(f"The data has more than one {column}: {listed}.", cure)
    return str(codes[0])
