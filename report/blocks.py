"""What a page is made of. Every text here is plain, and the template escapes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Key:
    """An entry of a chart's legend."""

    name: str
    colour: str
    dash: tuple[int, ...] | None = None  # None for a filled shape, and () for a solid line
    weight: float = 2.25


@dataclass(frozen=True)
class Figure:
    title: str
    chart: Any  # Altair's
    keys: Sequence[Key] = ()
    note: str = ""


@dataclass(frozen=True)
class Listing:
    """A table. A header that starts with `>` aligns its column to the right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    strong: Sequence[int] = ()  # rows to stress


@dataclass(frozen=True)
class Tiles:
    """Key figures: each a label, a value, and a few words below it."""

    figures: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True)
class Panel:
    """Blocks in two columns, under one heading."""

    parts: Sequence["Block"]
    title: str = ""
    text: str = ""


Block = str | Figure | Listing | Tiles | Caution | Panel


@dataclass(frozen=True)
class Section:
    name: str  # for the list of contents
    title: str
    blocks: Sequence[Block] = field(default_factory=list)


def section(name: str, title: str, blocks: Iterable[Block | None]) -> Section:
    """Without the blocks that have nothing to show."""
    return Section(name, title, [block for block in blocks if block and _shows(block)])


def side_by_side(figures: Sequence[Figure]) -> Block:
    return figures[0] if len(figures) == 1 else Panel(figures)


def left_out(total: int, shown: int, table: str) -> str:
    rest = total - shown
    return f"{rest:,} more not shown: see the table {table}." if rest > 0 else ""


def _shows(block: Block) -> bool:
    if isinstance(block, Listing):
        return bool(block.rows)
    return not isinstance(block, Panel) or bool(block.parts)
