"""The part of the product tree that matters: the firm's items, the bottlenecks, and a few more."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

import altair as alt

from ..schemas.report import ReportData, Row
from .blocks import Figure, Key
from .drawing import BLUE, GREY, INK, MUTED, WIDE, values
from .words import clip, limit

_FIRM_SHOWN = 8
_LIMITS_SHOWN = 8
_ENOUGH_ITEMS = 18
_MOST_COLUMNS = 6
_ROW, _BOX, _GAP = 46, 38, 30

_BINDS = Key("Binds in this plan", "#f6c690")
_ELSEWHERE = Key("Binds only in other scenarios", "#fbf3b5")
_FREE = Key("Does not bind", "#eef1f4")


class _Tree:
    """Each item that is drawn hangs from one parent, `above[item]`."""

    def __init__(self, data: ReportData) -> None:
        tables = data.case.tables
        self.shared = set(tables["resources"]["resource"])
        self.known = set(tables["items"]["item"]) | self.shared
        self.firm = list(tables["items"].filter("firm")["item"])
        self.parents: dict[str, list[str]] = defaultdict(list)
        self.parts: dict[str, list[str]] = defaultdict(list)
        links = (
            *tables["bom"].select("parent", "component").iter_rows(),
            *tables["substitutions"].select("parent", "substitute").iter_rows(),
            *tables["routings"].select("item", "resource").iter_rows(),
        )
        for parent, part in dict.fromkeys(links):
            self.parents[part].append(parent)
            self.parts[parent].append(part)
        self.above: dict[str, str | None] = {}

    def keep(self, item: str) -> None:
        """With the shortest chain up to an item that is kept already, or else to a top."""
        below: dict[str, str | None] = {item: None}
        queue, tops = deque([item]), []
        while queue and queue[0] not in self.above:
            each = queue.popleft()
            tops += [each] * (not self.parents[each])
            for parent in (parent for parent in self.parents[each] if parent not in below):
                below[parent] = each
                queue.append(parent)
        top = queue[0] if queue else tops[0]
        self.above.setdefault(top, None)
        while (lower := below[top]) is not None:
            self.above[lower], top = top, lower

    def depth(self, item: str) -> int:
        depth = 0
        while (parent := self.above[item]) is not None:
            depth, item = depth + 1, parent
        return depth

    def shorten(self, wanted: set[str]) -> None:
        """Leaves out the items in between, and then hangs what is still too deep further up."""
        for item in [item for item, parent in self.above.items() if parent and item not in wanted]:
            parent = self.above.pop(item)
            self.above = {each: parent if up == item else up for each, up in self.above.items()}
        for item in self.above:
            while self.depth(item) >= _MOST_COLUMNS:
                self.above[item] = self.above[self.above[item] or item]

    def fill(self) -> None:
        """The firm's own parts first."""
        for parent in sorted(self.above, key=lambda item: item not in self.firm):
            fresh = [part for part in self.parts[parent] if part not in self.above]
            if self.depth(parent) + 1 < _MOST_COLUMNS:
                for part in fresh[: max(0, min(5, _ENOUGH_ITEMS - len(self.above)))]:
                    self.above[part] = parent

    def rows(self) -> dict[str, float]:
        """A row for each end of a branch; a parent stands midway between its parts."""
        rows: dict[str, float] = {}
        free = iter(range(len(self.above)))

        def place(item: str) -> float:
            below = [place(part) for part, parent in self.above.items() if parent == item]
            rows[item] = (below[0] + below[-1]) / 2 if below else next(free)
            return rows[item]

        for top in [item for item, parent in self.above.items() if parent is None]:
            place(top)
        return rows


def product_tree(
    data: ReportData, ranked: Sequence[Row], elsewhere: Sequence[Row]
) -> Figure | None:
    tree = _Tree(data)
    limited = [
        row["item"] for row in (*ranked[:_LIMITS_SHOWN], *elsewhere) if row["item"] in tree.known
    ]
    wanted = [*tree.firm[:_FIRM_SHOWN], *limited]
    for item in wanted:
        tree.keep(item)
    if max(map(tree.depth, tree.above)) >= _MOST_COLUMNS:
        tree.shorten(set(wanted))
    tree.fill()
    if not any(tree.above.values()):
        return None

    keys = {row["item"]: _ELSEWHERE for row in data.binding if row["constraint_name"] != "demand"}
    keys |= {row["item"]: _BINDS for row in ranked}
    causes = {row["item"]: limit(row | {"item": None}) for row in (*ranked, *elsewhere)[::-1]}

    columns, rows = 1 + max(map(tree.depth, tree.above)), tree.rows()
    width = min(190, (WIDE - 4 + _GAP) / columns - _GAP)
    stride = min(width + 5 * _GAP, (WIDE - 12 - width) / (columns - 1))
    left = {item: 2 + tree.depth(item) * stride for item in rows}
    middle = {item: (row + 0.5) * _ROW for item, row in rows.items()}
    boxes = []
    for item in rows:
        hidden = sum(part not in rows for part in tree.parts[item])
        facts = (
            item in tree.shared and "shared",
            causes.get(item),
            item not in causes and item in keys and "a minor limit",
            hidden and f"+{hidden:,} part{'s' * (hidden > 1)}",
        )
        below = clip(" · ".join(fact for fact in facts if fact), int(width / 5.6))
        is_ours = item in tree.firm or item in tree.shared
        boxes.append(
            {
                "x": left[item],
                "x2": left[item] + width,
                "y": middle[item] - _BOX / 2,
                "y2": middle[item] + _BOX / 2,
                "fill": keys.get(item, _FREE).colour,
                "stroke": BLUE if is_ours else GREY,
                "weight": 2.5 if is_ours else 0.5,
                "name": clip(item, int(width / 7)),
                "name_y": middle[item] - 7 * bool(below),
                "below": below,
                "tip": clip(item, 200),
            }
        )
    links: list[dict[str, Any]] = [
        {"x": left[up] + width, "y": middle[up], "x2": left[item], "y2": middle[item], "dash": dash}
        for item in rows
        for up in dict.fromkeys((tree.above[item], *tree.parents[item]))
        if up in rows and up is not None and tree.depth(up) + 1 == tree.depth(item)
        for dash in [[1, 0] if up in tree.parents[item] else [3, 3]]
    ]
    used = [
        key for key in (_BINDS, _ELSEWHERE, _FREE) if any(b["fill"] == key.colour for b in boxes)
    ]
    note = (
        "Products are on the left, and what they need is on the right. Each names its worst limit."
    )
    if len(rows) < len(tree.known):
        note += f" {len(rows):,} of {len(tree.known):,} are drawn."
    if any(link["dash"][1] for link in links):
        note += " A dashed link skips levels."
    return Figure(
        "Bottlenecks on the product tree",
        _chart(boxes, links, (max(rows.values()) + 1) * _ROW),
        [*used, Key("Outlined: the firm's own", BLUE, ())],
        note,
    )


def _chart(boxes: list[dict[str, Any]], links: list[dict[str, Any]], height: float) -> Any:
    """Positions are in pixels, so no channel has a scale."""
    x, y = alt.X("x:Q", scale=None), alt.Y("y:Q", scale=None)
    ends: dict[str, Any] = {"x": x, "y": y, "x2": alt.X2("x2:Q"), "y2": alt.Y2("y2:Q")}

    def text(field: str, **style: Any) -> Any:
        mark = alt.MarkDef("text", align="left", dx=8, aria=False, **style)
        place = alt.Y("name_y:Q", scale=None)
        return alt.Chart(values(boxes), mark=mark).encode(x=x, y=place, text=alt.Text(f"{field}:N"))

    lines = alt.Chart(values(links), mark=alt.MarkDef("rule", color=GREY, aria=False))
    shapes = alt.Chart(values(boxes), mark=alt.MarkDef("rect", cornerRadius=5))
    layers = [
        lines.encode(**ends, strokeDash=alt.StrokeDash("dash:N", scale=None)),
        shapes.encode(
            **ends,
            fill=alt.Fill("fill:N", scale=None),
            stroke=alt.Stroke("stroke:N", scale=None),
            strokeWidth=alt.StrokeWidth("weight:Q", scale=None),
            description=alt.Description("tip:N"),
        ),
        text("name", color=INK, fontSize=12.5),
        text("below", color=MUTED, fontSize=11, dy=15),
    ]
    return alt.LayerChart(layer=layers, width=WIDE - 8, height=height, autosize="none")
