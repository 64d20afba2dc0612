"""Turns an Altair chart into SVG that stands in the page, so the page needs no script."""

import re
from typing import Any
from xml.etree import ElementTree

import altair as alt
import vl_convert

from .blocks import Key

WIDE, HALF = 840, 405
INK, MUTED, RULE = "#1f2933", "#5b6773", "#e3e7eb"

# Okabe and Ito's colours. Lines differ in their dashes too, for print in grey.
BLUE, VERMILION, GREEN, ORANGE, PURPLE = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7"
PALE_BLUE, GREY = "#a9d4ef", "#8b96a1"
_LINES = ((BLUE, ()), (VERMILION, (7, 4)), (GREEN, (2, 3)), (PURPLE, (9, 3, 2, 3)), (INK, (4, 6)))
MOST_LINES = len(_LINES)

_THEME = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": None,
    "padding": 4,
    "view": {"stroke": None},
    "text": {"fontSize": 12, "color": INK},
    "axis": {
        "labelFontSize": 12,
        "labelColor": MUTED,
        "labelLimit": 240,
        "labelFlush": False,
        "labelSeparation": 6,
        "titleFontSize": 12,
        "titleColor": MUTED,
        "titleFontWeight": "normal",
        "gridColor": RULE,
        "domainColor": GREY,
        "tickColor": GREY,
        "aria": False,
    },
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6, "titlePadding": 12},
}
_SVG = "{http://www.w3.org/2000/svg}"
_UNNEEDED = ("role", "aria-roledescription", "aria-hidden", "pointer-events")
_LONG_DECIMALS = re.compile(r"(\.\d\d)\d+(?![\de])")


def line_key(name: str, position: int) -> Key:
    return Key(name, *_LINES[position])


def values(rows: list[dict[str, Any]]) -> Any:
    """A plain dict of a tuple: Altair checks each row of its own classes, and copies lists."""
    return {"values": tuple(rows)}


def layered(layers: list[Any], width: int, height: int) -> Any:
    """`width` includes the axes, so that text is of one size in all charts."""
    fit = alt.AutoSizeParams(type="fit-x", contains="padding")
    return alt.LayerChart(layer=layers, width=width, height=height, autosize=fit)


def svg(chart: Any, title: str) -> str:
    """A mark's description becomes the text that a browser shows under the pointer."""
    spec = chart.to_dict(validate=False) | {"config": _THEME}
    root = ElementTree.fromstring(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    for element in list(root.iter()):
        element.tag = element.tag.removeprefix(_SVG)
        if label := element.attrib.pop("aria-label", None):
            ElementTree.SubElement(element, "title").text = label
        for name in _UNNEEDED:
            element.attrib.pop(name, None)
        for name in {"d", "transform"} & element.attrib.keys():
            element.set(name, _LONG_DECIMALS.sub(r"\1", element.attrib[name]))
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")
