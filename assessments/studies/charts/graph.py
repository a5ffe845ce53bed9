"""The chart of a map: its concepts round an oval, and the arcs between them.

Each concept has a line of its own, so that no two names collide. A point is a complex number,
x + iy, in pixels from the top left.
"""

import cmath
import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.studies.charts.canvas import unscaled
from assessments.studies.charts.data import DISTINCT, Spec, short_labels, wrapped
from riskweb.languages.numbers import local_number
from riskweb.web.charts import ACCENT, INK, LINK_BASE

_HALF_OVAL = 210
_LETTERS_ON_A_LINE = 34
_LETTER_WIDTH = 6.5
_NODE_RADIUS = 7
_ARROWHEAD_ROOM = 9
_MOST_ARCS = 600
_FEW_ARCS = 60
_LOWERS = "#b4233c"


class Node(NamedTuple):
    """A concept on a map. Its `group` gives its colour, and a click on it opens `link`."""

    id: str
    name: str
    group: str = ""
    link: str = ""
    remark: str = ""
    """What stands after its name, such as a scenario's effect on it."""
    size: float = 1
    """The area of its dot, relative to the usual."""


class Arc(NamedTuple):
    """One concept's influence on another, by their ids. A negative weight lowers the second."""

    start: str
    end: str
    weight: float


def _places(count: int, width: float, height: float) -> list[complex]:
    """Return the points of this many concepts round the oval, clockwise from the top."""
    places = []
    # Down the right side (1), then up the left (-1).
    for side, on_side in ((1, math.ceil(count / 2)), (-1, count // 2)):
        for index in range(on_side):
            down = side * (2 * (index + 0.5) / on_side - 1)  # From -1 at the top to 1.
            out = side * math.sqrt(1 - down**2) * _HALF_OVAL
            places.append(complex(width / 2 + out, height / 2 * (1 + down)))
    return places


def _direction(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start)


def _curve(start: complex, end: complex, centre: complex) -> tuple[complex, complex, complex]:
    """Return the first, middle and last point of an arc between two concepts.

    It bends inwards, and to one side, so that an arc and its reverse stay apart.
    """
    middle = (start + end) / 2
    inwards = (centre - middle) * min(0.3, abs(end - start) / 600)
    sideways = _direction(start, end) * 14j  # Multiplying by i turns it by a right angle.
    bend = middle + inwards + sideways
    first = start + _direction(start, bend) * _NODE_RADIUS
    last = end + _direction(end, bend) * (_NODE_RADIUS + _ARROWHEAD_ROOM)
    return first, bend, last


def _at(place: complex) -> Spec:
    return {"x": round(place.real, 1), "y": round(place.imag, 1)}


def in_groups(nodes: Sequence[Node]) -> list[Node]:
    """Return the nodes with those of one group together, the groups in their first order."""
    groups = list(dict.fromkeys(node.group for node in nodes))
    return sorted(nodes, key=lambda node: groups.index(node.group))


def graph_spec(
    nodes: Sequence[Node],
    arcs: Sequence[Arc],
    chosen: str | Collection[str] = "",
    colours: Mapping[str, str] | None = None,
) -> Spec:
    """Return the chart of a map. The arcs that leave the `chosen` concepts, if any, stand out.

    Each group stands together, unless `colours` are given for the groups.
    """
    chosen = {chosen} - {""} if isinstance(chosen, str) else chosen
    if colours is None:
        nodes = in_groups(nodes)
        groups = list(dict.fromkeys(node.group or _("Other") for node in nodes))
        has_colours = 1 < len(groups) <= len(DISTINCT)
        colours = dict(zip(groups, [INK, *DISTINCT[1:]], strict=False)) if has_colours else {}
    labels = short_labels({node.id: node.name for node in nodes})
    lines = {
        node.id: wrapped(f"{labels[node.id]} {node.remark}", _LETTERS_ON_A_LINE) for node in nodes
    }
    longest_line = max(len(line) for label in lines.values() for line in label)
    width = round(2 * (_HALF_OVAL + 20 + _LETTER_WIDTH * longest_line))
    roomy_height = max(23 * len(nodes), 260)
    least_height = (7.5 * max(map(len, lines.values())) + 2) * (len(nodes) + 1)
    height = round(max(min(roomy_height, 560), least_height))
    places = dict(zip(labels, _places(len(nodes), width, height), strict=True))
    centre = complex(width, height) / 2
    signs = [_("Raises"), _("Lowers")]
    curves, heads = _arc_marks(arcs, chosen, places, centre, labels, signs)
    dots = [
        {
            **_at(places[node.id]),
            "label": lines[node.id],
            "name": node.name,
            "group": node.group or _("Other"),
            "chosen": node.id in chosen,
            "size": 190 * (2 if node.id in chosen else node.size),
            "side": 1 if places[node.id].real > width / 2 else -1,
            "link": LINK_BASE + node.link,
        }
        for node in nodes
    ]
    return {
        "width": width,
        "height": height,
        "view": {"stroke": None},
        "encoding": {"x": unscaled("x"), "y": unscaled("y")},
        "resolve": {"scale": {"color": "independent"}},
        "layer": [
            *_arc_layers(curves, heads, signs),
            *_node_layers(dots, colours, linked=any(node.link for node in nodes)),
        ],
    }


def _arc_marks(
    arcs: Sequence[Arc],
    chosen: Collection[str],
    places: Mapping[str, complex],
    centre: complex,
    labels: Mapping[str, str],
    signs: list[str],
) -> tuple[list[Spec], list[Spec]]:
    """Return the data of the arcs' curves, three points to each, and of their arrowheads."""
    raises, lowers = signs
    # The chosen and the strongest come last, so that they are kept and drawn on top.
    ordered = sorted(arcs, key=lambda arc: (arc.start in chosen, abs(arc.weight)))
    curves: list[Spec] = []
    heads: list[Spec] = []
    for number, arc in enumerate(ordered[-_MOST_ARCS:]):
        first, bend, last = _curve(places[arc.start], places[arc.end], centre)
        weight = local_number(arc.weight, "+.2f")
        look: Spec = {
            "sign": lowers if arc.weight < 0 else raises,
            "opacity": _opacity(arc, chosen, len(arcs)),
            "about": f"{labels[arc.start]} → {labels[arc.end]}: {weight}",
        }
        width = 0.6 + 2.4 * abs(arc.weight)
        for order, point in enumerate((first, bend, last)):
            curves.append(_at(point) | look | {"arc": number, "order": order, "width": width})
        # The arrowhead's shape points up, a quarter turn from the x axis.
        angle = (math.degrees(cmath.phase(last - bend)) + 90) % 360
        heads.append(_at(last) | look | {"angle": angle})
    return curves, heads


def _opacity(arc: Arc, chosen: Collection[str], arc_count: int) -> float:
    if chosen:
        return 1 if arc.start in chosen else 0.16
    strength = abs(arc.weight)
    if arc_count <= _FEW_ARCS:
        return 0.45 + 0.45 * strength
    # On a crowded map the weak arcs fade, or they would hide the strong ones.
    return 0.1 + 0.7 * strength**2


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
                "strokeWidth": unscaled("width"),
                "opacity": unscaled("opacity"),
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
                "angle": unscaled("angle"),
                "color": by_sign(ACCENT, _LOWERS),
                "opacity": unscaled("opacity"),
            },
        },
    ]


def _node_layers(dots: list[Spec], colours: Mapping[str, str], *, linked: bool) -> list[Spec]:
    link = {"href": {"field": "link"}} if linked else {}
    colour: Spec = {"value": INK}
    if colours:
        scale = {"domain": list(colours), "range": list(colours.values())}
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
                "size": {"expr": "datum.size"},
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
                "dx": {"expr": "datum.side * 16"},
                "dy": {"expr": "(1 - length(datum.label)) * 7.5"},
                "lineHeight": 15,
                "aria": False,
            },
            "encoding": {"text": {"field": "label"}, **link},
        },
    ]
