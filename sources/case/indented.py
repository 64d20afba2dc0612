"""A bill of materials as ERP systems export it: each row under its parent, one level deeper."""

import math
import re
from dataclasses import replace

import polars as pl

from ...schemas.inputs import BOM
from ...schemas.problems import BadInput, Problem
from .findings import MOST_ALIKE, flag_rows
from .headers import TextTable

_LEVEL = re.compile(r"[.*_>+\- ]*L?([0-9]{1,6})(?:\.0)?[. ]*")
_OUTLINE = re.compile(r"[0-9]+(\.[0-9]+)*\.?")


def as_indented(text: TextTable) -> TextTable | None:
    """None for a plain list of pairs. A column of parents that the levels belie makes it one."""
    if "level" not in text.cells.columns:
        return None
    if "parent" not in text.cells.columns:
        return _with_parents(text)
    try:
        indented = _with_parents(text)
    except BadInput:
        return None
    written = text.cells["parent", "_row"].drop_nulls()
    return indented if written.equals(indented.cells["parent", "_row"]) else None


def _with_parents(text: TextTable) -> TextTable:
    """Adds `parent`, and `_under`, the parent's own row. Top rows are parents alone."""
    # Some systems indent the id itself with dots.
    cells = text.cells.with_columns(pl.col("component").str.replace(r"^(\. ?){2,}|^\. ", ""))
    depths = _depths(cells["level"].to_list())
    top = min((depth for depth in depths if depth is not None), default=0)
    above: list[tuple[str | None, int]] = []
    parents: list[tuple[str | None, int] | None] = []
    faults = []
    for depth, (level, item, row) in zip(
        depths, cells.select("level", "component", "_row").iter_rows(), strict=True
    ):
        if depth is None or depth - top > len(above):
            why = "This is not a level." if depth is None else "No row above is one level higher."
            cure = "Start with the product itself, and go down one level at a time: 0, 1, 2."
            faults.append(Problem(text.file, why, cure, row, "level", level))
            continue
        if depth == top and item is None:
            faults.append(
                Problem(text.file, "This cell is blank.", "Fill it in.", row, "component")
            )
        del above[depth - top :]
        parents.append(above[-1] if above else None)
        above.append((item, row))
    faults = faults or _childless_tops(text.file, cells, parents)
    if faults:
        raise BadInput(faults[:MOST_ALIKE])
    cells = cells.with_columns(
        parent=pl.Series([parent and parent[0] for parent in parents], dtype=pl.String),
        _under=pl.Series([parent and parent[1] for parent in parents], dtype=pl.Int64),
    )
    return replace(text, cells=cells.drop_nulls("_under"))


def merge_repeats(bom: pl.DataFrame, text: TextTable, problems: list[Problem]) -> pl.DataFrame:
    """An assembly is listed wherever it is used, and may list a part on several lines."""
    lines = bom.with_columns(text.cells["_under"]).drop_nulls(["parent", "component"])
    listing = ("_under", "parent", "component")
    again = lines.filter(~pl.struct(listing).is_first_distinct())
    message = "The assembly lists this part again; the quantities are added."
    problems += flag_rows(text.file, again, "component", message, "", warn=True)
    for column in (c for c in BOM.columns if c.name not in (*BOM.key, "quantity")):
        value = pl.col(column.name).fill_null(pl.lit(column.default))
        other = lines.filter(value.ne_missing(value.first().over(BOM.key)))
        message = "An earlier row gives another value for the same parent and component."
        problems += flag_rows(text.file, other, column.name, message, "Give the same each time.")
    totals = lines.group_by(listing, maintain_order=True).agg(
        pl.exclude("quantity").first(), pl.col("quantity").sum()
    )
    first: dict[str, tuple[int, dict[str, float]]] = {}
    recipes = totals.group_by("_under", "parent", maintain_order=True).agg("component", "quantity")
    differing = []
    for row, parent, components, quantities in recipes.iter_rows():
        recipe = dict(zip(components, quantities, strict=True))
        first_row, usual = first.setdefault(parent, (row, recipe))
        if recipe.keys() != usual.keys() or not all(
            math.isclose(recipe[part], usual[part]) for part in usual
        ):
            differing.append({"_row": row, "component": parent, "first": first_row})
    problems += flag_rows(
        text.file,
        pl.DataFrame(differing),
        "component",
        lambda row: f"Its parts differ from those listed under row {row['first']}.",
        "Give quantities per one parent, not per finished product, and the same each time.",
    )
    return totals.unique(["parent", "component"], keep="first", maintain_order=True)[bom.columns]


def _depths(levels: list[str | None]) -> list[int | None]:
    """From levels such as `2` and `..2`, or outline numbers such as `1.4.2`."""
    if any(level and _OUTLINE.fullmatch(level) and not _LEVEL.fullmatch(level) for level in levels):
        return [
            (0 if level == "0" else level.rstrip(".").count(".") + 1)
            if level and _OUTLINE.fullmatch(level)
            else None
            for level in levels
        ]
    return [int(found[1]) if (found := _LEVEL.fullmatch(level or "")) else None for level in levels]


def _childless_tops(
    file: str, cells: pl.DataFrame, parents: list[tuple[str | None, int] | None]
) -> list[Problem]:
    """Exports often name the product in a title alone, which would lose its whole first level."""
    tops = cells.filter(pl.Series([parent is None for parent in parents], dtype=pl.Boolean))
    has_parts = tops["_row"].is_in([parent[1] for parent in parents if parent])
    starts_below_zero = tops.height > 1 and not tops["level"].str.contains(r"^\D*0+(\.0)?$").any()
    has_quantities = tops["quantity"].fill_null("1").str.contains(r"^1([.,]0*)?$").not_().any()
    if not starts_below_zero or (has_parts.all() and not has_quantities):
        return []
    message = "The rows of the top level look like parts, and no row says of what."
    cure = "Add a row of level 0 for the product above them."
    return [Problem(file, message, cure, tops["_row"][0], "level", tops["level"][0])]
