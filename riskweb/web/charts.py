"""Drawing Vega-Lite charts on the server, as SVG for pages and as PNG for files."""

import hashlib
import json
import logging
import re
from typing import Any
from xml.etree import ElementTree

from django.core.cache import cache
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from riskweb.languages.numbers import with_local_marks
from riskweb.web.drawing import RENDERER, ChartError

logger = logging.getLogger(__name__)

_SVG = "http://www.w3.org/2000/svg"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The renderer resolves every link against an address of its own, so links travel as absolute
# addresses under a reserved name, which is then taken off again.
LINK_BASE = "https://riskweb.invalid"
INK = "#1b2733"
MUTED = "#55636f"
RULE = "#dde3e8"
ACCENT = "#0b6477"
_STYLE = {
    "font": "Arial, Liberation Sans, sans-serif",
    "background": None,
    "view": {"stroke": RULE},
    "legend": {"labelColor": INK, "labelFontSize": 12, "labelLimit": 300},
    "axis": {
        "labelColor": MUTED,
        "labelFontSize": 12,
        "titleColor": INK,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "titlePadding": 10,
        "domain": False,
        "grid": False,
        "tickColor": RULE,
    },
}
ElementTree.register_namespace("", _SVG)


def number(field: str, title: str | None, **options: Any) -> dict[str, Any]:
    """Return the Vega-Lite encoding of a quantitative field, for an axis or another channel."""
    return {"field": field, "type": "quantitative", "title": title, **options}


def inline_svg(spec: dict[str, Any], title: str) -> SafeString:
    """Return the chart as SVG markup that scales with its container, cached for an hour.

    A mark's `description` becomes its tooltip. If it cannot be drawn, a notice stands for it.
    """
    spec_json = _as_json({**spec, "config": _style()})
    title = _FORBIDDEN_IN_XML.sub(" ", title)
    digest = hashlib.sha256(f"{title}{spec_json}".encode()).hexdigest()
    try:
        svg = cache.get_or_set(f"chart:{digest}", lambda: _draw_svg(spec_json, title), 3600)
    except ChartError as error:
        return format_html('<p class="notice error">{}</p>', error.message)
    # Safe, since ElementTree escapes every text and attribute.
    return mark_safe(str(svg))


def as_png(spec: dict[str, Any]) -> bytes:
    """Return the chart as a PNG image on a white background, or raise ChartError."""
    spec_json = _as_json({**spec, "config": _style() | {"background": "white"}})
    # A report's PDF and its workbook have the same pictures.
    png = cache.get_or_set(
        f"chart-png:{hashlib.sha256(spec_json.encode()).hexdigest()}",
        lambda: _draw("png", spec_json),
        300,
    )
    return bytes(png or b"")


def _style() -> dict[str, Any]:
    marks = {
        "decimal": with_local_marks("."),
        "thousands": with_local_marks(","),
        "grouping": [3],
        "currency": ["", ""],
    }
    return _STYLE | {"locale": {"number": marks}}


def _as_json(spec: dict[str, Any]) -> str:
    """Return the chart as JSON, without the characters on which the renderer ends the process."""
    return json.dumps(_cleaned(spec))


def _cleaned(value: Any) -> Any:
    if isinstance(value, str):
        return _FORBIDDEN_IN_XML.sub(" ", value)
    if isinstance(value, dict):
        return {_cleaned(name): _cleaned(each) for name, each in value.items()}
    return list(map(_cleaned, value)) if isinstance(value, list | tuple) else value


def _draw(kind: str, spec_json: str) -> bytes:
    try:
        return RENDERER.draw(kind, spec_json)
    except ChartError as error:
        logger.error("A chart could not be drawn: %s", error.cause)
        raise


def _draw_svg(spec_json: str, title: str) -> str:
    root = ElementTree.fromstring(_draw("svg", spec_json))
    for element in root.iter():
        element.attrib.pop("role", None)
        element.attrib.pop("aria-roledescription", None)
        # The renderer writes a description as `aria-label`, but only a <title> shows as a tooltip.
        description = element.attrib.pop("aria-label", None)
        if description and element.tag == f"{{{_SVG}}}path":
            ElementTree.SubElement(element, f"{{{_SVG}}}title").text = description
        if link := element.attrib.pop(_XLINK_HREF, None):
            # Hundreds of marks would be hundreds of tab stops; a table gives the same links.
            element.attrib |= {"href": link.removeprefix(LINK_BASE), "tabindex": "-1"}
    del root.attrib["height"]  # So that the height follows the width.
    root.attrib |= {"class": "chart", "role": "group", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")
