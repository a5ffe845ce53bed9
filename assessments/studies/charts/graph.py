"""A map's concepts round an oval, one to a line so that no two names collide, and its arcs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.studies.charts.data import DISTINCT, Spec, short_labels
from riskweb.web.charts import ACCENT, INK, LINK_BASE

_HALF_OVAL, _LETTER_WIDTH, _RADIUS = 250, 6.5, 7
_MOST_ARCS = 600
_LOWERS = "#b4233c"


class Node(NamedTuple):
    id: str
    name: str
    group: str = ""
    link: str = ""


class Arc(NamedTuple):
    start: str
    end: str
    weight: float


def _places(count: int, width: float, height: float) -> list[complex]:
    """Clockwise from the top, as x + iy."""
    places = []
    for side, many in ((1, math.ceil(count / 2)), (-1, count // 2)):
        for n in range(many):
            down = side * (2 * (n + 0.5) / many - 1)
            out = side * math.sqrt(1 - down**2) * _HALF_OVAL
            places.append(complex(width / 2 + out, height / 2 * (1 + down)))
    return places


def _curve(start: complex, end: complex, centre: complex) -> tuple[complex, complex, complex]:
    """Bent inwards, and to one side, so that an arc and its reverse stay apart."""
    middle, along = (start + end) / 2, (end - start) / abs(end - start)
    inwards = (centre - middle) * min(0.3, abs(end - start) / 600)
    bend = middle + inwards + along * 14j
    leaving, arriving = ((bend - each) / abs(bend - each) for each in (start, end))
    return start + leaving * _RADIUS, bend, end + arriving * (_RADIUS + 9)


def _at(place: complex) -> Spec:
    return {"x": round(place.real, 1), "y": round(place.imag, 1)}


def graph_spec(nodes: Sequence[Node], arcs: Sequence[Arc], chosen: str = "") -> Spec:
    """With `chosen`, the arcs that leave that concept stand out."""
    groups = list(dict.fromkeys(each.group for each in nodes))
    nodes = sorted(nodes, key=lambda each: groups.index(each.group))
    height = min(max(23 * len(nodes), 260), max(560, 9 * len(nodes)))
    labels, signs = (
        short_labels({each.id: each.name for each in nodes}, 32),
        [_("Raises"), _("Lowers")],
    )
    width = round(2 * (_HALF_OVAL + 20 + _LETTER_WIDTH * max(map(len, labels.values()))))
    places = dict(zip(labels, _places(len(nodes), width, height), strict=True))
    shown = sorted(arcs, key=lambda each: (each.start == chosen, abs(each.weight)))[-_MOST_ARCS:]
    curves, heads = list[Spec](), list[Spec]()
    for number, arc in enumerate(shown):
        points, strength = (
            _curve(places[arc.start], places[arc.end], complex(width, height) / 2),
            abs(arc.weight),
        )
        usual = 0.45 + 0.45 * strength if len(arcs) <= 60 else 0.1 + 0.7 * strength**2
        look: Spec = {
            "sign": signs[arc.weight < 0],
            "opacity": (1 if arc.start == chosen else 0.16) if chosen else usual,
            "about": f"{labels[arc.start]} → {labels[arc.end]}: {arc.weight:+.2f}",
        }
        curves += [
            _at(each) | look | {"arc": number, "order": n, "width": 0.6 + 2.4 * strength}
            for n, each in enumerate(points)
        ]
        heading = points[2] - points[1]
        heads.append(
            _at(points[2])
            | look
            | {"angle": (math.degrees(math.atan2(heading.imag, heading.real)) + 90) % 360}
        )
    dots = [
        _at(places[each.id])
        | {
            "label": labels[each.id],
            "name": each.name,
            "group": each.group or _("Other"),
            "chosen": each.id == chosen,
            "side": 1 if places[each.id].real > width / 2 else -1,
            "link": LINK_BASE + each.link,
        }
        for each in nodes
    ]
    return {
        "width": width,
        "height": height,
        "view": {"stroke": None},
        "encoding": {axis: _raw(axis) for axis in "xy"},
        "resolve": {"scale": {"color": "independent"}},
        "layer": [
            *_arc_layers(curves, heads, signs),
            *_node_layers(dots, groups, linked=any(each.link for each in nodes)),
        ],
    }


def _raw(field: str) -> Spec:
    return {"field": field, "type": "quantitative", "scale": None}


def _arc_layers(curves: list[Spec], heads: list[Spec], signs: list[str]) -> list[Spec]:
    def by_sign(*values: object, legend: Spec | None = None) -> Spec:
        return {
            "field": "sign",
            "type": "nominal",
            "title": None,
            "scale": {"domain": signs, "range": values},
            "legend": legend,
        }

    legend = {
        "orient": "bottom",
        "symbolType": "stroke",
        "symbolStrokeWidth": 2.5,
        "symbolSize": 300,
    }
    return [
        {
            "data": {"values": curves},
            "mark": {"type": "line", "interpolate": "basis"},
            "encoding": {
                "detail": {"field": "arc"},
                "order": {"field": "order"},
                "stroke": by_sign(ACCENT, _LOWERS, legend=legend),
                "strokeDash": by_sign([1, 0], [6, 3], legend=legend),
                "strokeWidth": _raw("width"),
                "opacity": _raw("opacity"),
                "description": {"field": "about"},
            },
        },
        {
            "data": {"values": heads},
            "mark": {
                "type": "point",
                "shape": "M0,-1.3L.7,.7L-.7,.7Z",
                "filled": True,
                "size": 130,
                "aria": False,
            },
            "encoding": {
                "angle": _raw("angle"),
                "color": by_sign(ACCENT, _LOWERS),
                "opacity": _raw("opacity"),
            },
        },
    ]


def _node_layers(dots: list[Spec], groups: list[str], *, linked: bool) -> list[Spec]:
    link = {"href": {"field": "link"}} if linked else {}
    colour: Spec = {"value": INK}
    if 1 < len(groups) <= len(DISTINCT):
        scale = {"domain": [each or _("Other") for each in groups], "range": [INK, *DISTINCT[1:]]}
        colour = {
            "field": "group",
            "type": "nominal",
            "title": None,
            "scale": scale,
            "legend": {"orient": "bottom", "columns": 4},
        }
    return [
        {
            "data": {"values": dots},
            "mark": {
                "type": "point",
                "filled": True,
                "opacity": 1,
                "size": {"expr": "datum.chosen ? 380 : 190"},
            },
            "encoding": {"color": colour, "description": {"field": "name"}, **link},
        },
        {
            "data": {"values": dots},
            "mark": {
                "type": "text",
                "color": INK,
                "fontSize": 13,
                "fontWeight": {"expr": "datum.chosen ? 'bold' : 'normal'"},
                "align": {"expr": "datum.side > 0 ? 'left' : 'right'"},
                "dx": {"expr": "datum.side * 14"},
                "aria": False,
            },
            "encoding": {"text": {"field": "label"}, **link},
        },
    ]
