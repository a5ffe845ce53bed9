"""Vega-Lite, drawn on the server."""

import hashlib
import json
from typing import Any
from xml.etree import ElementTree

from django.core.cache import cache
from django.utils.safestring import SafeString, mark_safe

_SVG = "http://www.w3.org/2000/svg"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
# The renderer resolves every link against an address of its own, so links travel as absolute
# addresses under a reserved name, which is then taken off again.
LINK_BASE = "https://riskweb.invalid"
INK, MUTED, RULE, ACCENT = "#1b2733", "#55636f", "#dde3e8", "#0b6477"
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
    """A quantitative channel."""
    return {"field": field, "type": "quantitative", "title": title, **options}


def inline_svg(spec: dict[str, Any], title: str) -> SafeString:
    """The chart as markup that scales with its container. A mark's `description` is its tooltip."""
    text = json.dumps({**spec, "config": _STYLE})
    digest = hashlib.sha256(f"{title}{text}".encode()).hexdigest()
    # Safe, since the serialiser below escapes every text and attribute.
    return mark_safe(str(cache.get_or_set(f"chart:{digest}", lambda: _draw(text, title), 3600)))


def as_png(spec: dict[str, Any]) -> bytes:
    import vl_convert

    styled = {**spec, "config": _STYLE | {"background": "white"}}
    return vl_convert.vegalite_to_png(json.dumps(styled), scale=2.5, allowed_base_urls=[])


def _draw(spec: str, title: str) -> str:
    import vl_convert  # Slow to load, and only pages with a chart need it.

    root = ElementTree.fromstring(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    for element in root.iter():
        for name in ("role", "aria-roledescription", "aria-label"):
            value = element.attrib.pop(name, None)
            if name == "aria-label" and value and element.tag == f"{{{_SVG}}}path":
                ElementTree.SubElement(element, f"{{{_SVG}}}title").text = value
        if link := element.attrib.pop(_XLINK_HREF, None):
            # Hundreds of marks would be hundreds of tab stops; a table gives the same links.
            element.attrib |= {"href": link.removeprefix(LINK_BASE), "tabindex": "-1"}
    del root.attrib["height"]
    root.attrib |= {"class": "chart", "role": "group", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")
