"""The report: its sections in order, and the one HTML file that holds them."""

import secrets
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..schemas.report import ReportData
from . import about, axes, choice, limits, money, operations, plan, tornado, troubles
from .blocks import Figure, Section
from .drawing import svg
from .recommendation import recommendation
from .words import Words, clip

_OF_A_PLAN = (
    plan.builds,
    operations.capacity,
    plan.room_to_move,
    choice.regret,
    tornado.what_moves_worth,
    axes.side_by_side,
    choice.groups,
    operations.stock,
    money.cash_and_debt,
    limits.bottlenecks,
    limits.duals,
)


def sections(data: ReportData) -> list[Section]:
    """The recommendation comes first. A section with nothing to say is left out."""
    words = Words(data.case)
    makers = (recommendation, *(_OF_A_PLAN if data.shown else ()), troubles.without_plan, about.run)
    return [made for make in makers if (made := make(data, words)).blocks]


def html(data: ReportData) -> str:
    environment = Environment(
        loader=PackageLoader("capwright.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(kind=lambda block: type(block).__name__, drawn=_drawn)
    words, (opening, *rest) = Words(data.case), sections(data)
    return environment.get_template("report.html").render(
        name=clip(data.run.case_name, 120),
        run=data.run,
        span=words.span(0, data.base["horizon"]),
        currency=words.currency,
        opening=opening,
        sections=rest,
    )


def save(data: ReportData, path: Path) -> None:
    """Whole or not at all, so that a reader never finds half a page."""
    text, draft = html(data), path.with_name(f".{secrets.token_hex(4)}.new")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _drawn(figure: Figure) -> Markup:
    # Safe as markup: an XML writer made it, and escaped every text and attribute.
    return Markup(svg(figure.chart, clip(figure.title, 200)))
