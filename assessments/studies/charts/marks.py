"""Charts with a mark for each row of a table."""

import math
from collections import Counter

from django.utils.translation import gettext as _

from assessments.results.labels import ZONES
from assessments.studies.charts.data import DISTINCT, HEIGHT, WIDTH, Data, Spec
from riskweb.web.charts import ACCENT, INK, MUTED, number
from riskweb.web.labels import Spot, place_labels


def _names() -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "axis": {"labelLimit": 230, "ticks": False, "labelColor": INK},
    }


def bars(data: Data, most: int = 15) -> Spec:
    x = number("x", data.title("x"), axis={"tickCount": 6})
    stacking = {"order": number("order", None)} if "colour" in data.columns else {}
    layers = [
        {
            "mark": {"type": "bar", "aria": False},
            "encoding": {"x": x, "color": data.colour(), **stacking},
        }
    ]
    if "low" in data.columns:
        layers.append(
            {
                "mark": {"type": "rule", "color": INK, "strokeWidth": 2, "aria": False},
                "encoding": {"x": number("low", data.title("x")), "x2": {"field": "high"}},
            }
        )
    rows = data.first(most)
    order = list(dict.fromkeys(row["label"] for row in rows))
    return {
        "width": WIDTH,
        "height": {"step": 22},
        "data": {"values": rows},
        "encoding": {"y": _names() | {"scale": {"domain": order, "paddingInner": 0.2}}},
        "layer": layers,
    }


def tornado(data: Data) -> Spec:
    rows = sorted(data.first(5), key=lambda row: -abs(row["x"]))
    order = list(dict.fromkeys(row["label"] for row in data.first(5)))
    places = Counter[str]()
    for row in rows:
        row["place"], places[row["label"]] = places[row["label"]], places[row["label"]] + 1
    encoding = {
        "y": _names() | {"sort": order},
        "yOffset": {"field": "place", "type": "ordinal"},
        "x": number("x", data.title("x")),
        "color": data.colour(),
    }
    return {
        "width": WIDTH,
        "height": 44 * len(order),
        "data": {"values": rows},
        "mark": {"type": "bar", "aria": False},
        "encoding": encoding,
    }


def histogram(data: Data) -> Spec:
    colour = {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "scale": {"range": DISTINCT},
        "legend": {"orient": "bottom", "columns": 2},
    }
    encoding = {
        "x": number("x", _("RPN"), scale={"zero": False}),
        "x2": {"field": "x2"},
        "y": number("y", data.title("y")),
        "y2": {"datum": 0},
        "color": colour,
    }
    return {
        "width": WIDTH + 100,
        "height": 200,
        "data": {"values": data.first(4)},
        "mark": {"type": "rect", "opacity": 0.7, "aria": False},
        "encoding": encoding,
    }


def matrix(data: Data) -> Spec:
    """Five bands of two points on either scale, each cell with its number of items."""
    bands = [f"{2 * n}–{2 * n + 2}" for n in range(5)]
    counts = Counter(
        tuple(max(math.ceil(round(row[axis], 9) / 2), 1) for axis in "xy") for row in data.rows
    )
    cells = [
        {"x": bands[x - 1], "y": bands[y - 1], "heat": x * y, "count": counts[x, y] or ""}
        for x in range(1, 6)
        for y in range(1, 6)
    ]
    heat = number(
        "heat",
        None,
        scale={"domain": [1, 8, 25], "range": ["#e8f1ec", "#fbeccb", "#eeaab4"]},
        legend=None,
    )
    return {
        "width": WIDTH + 100,
        "height": HEIGHT,
        "data": {"values": cells},
        "encoding": {
            "x": {
                "field": "x",
                "type": "ordinal",
                "sort": bands,
                "title": data.title("x"),
                "axis": {"labelAngle": 0},
            },
            "y": {"field": "y", "type": "ordinal", "sort": bands[::-1], "title": data.title("y")},
        },
        "layer": [
            {
                "mark": {"type": "rect", "stroke": "white", "strokeWidth": 2, "aria": False},
                "encoding": {"color": heat},
            },
            {
                "mark": {
                    "type": "text",
                    "fontSize": 16,
                    "fontWeight": "bold",
                    "color": INK,
                    "aria": False,
                },
                "encoding": {"text": {"field": "count"}},
            },
        ],
    }


def points(data: Data, lines: dict[str, float] | None = None) -> Spec:
    width, ends = WIDTH + 100, {}
    for axis in "xy":
        values = [*(row[axis] for row in data.rows), (lines or {}).get(axis, 0), 0]
        margin = 0.12 * (max(values) - min(values)) or 1
        ends[axis] = (min(values) and min(values) - margin, max(values) + margin)
    (left, right), (bottom, top) = ends["x"], ends["y"]
    spots = [
        Spot(
            width * (row["x"] - left) / (right - left),
            HEIGHT * (top - row["y"]) / (top - bottom),
            5,
            row["label"],
        )
        for row in data.rows[:200]
    ]
    names = [
        {
            "x": left + x / width * (right - left),
            "y": top - y / HEIGHT * (top - bottom),
            "align": align,
            "label": spots[index].label,
        }
        for index, x, y, align in place_labels(
            spots, range(min(len(spots), 8)), (width, HEIGHT), []
        )
    ]
    at = {
        axis: number(
            axis,
            data.title(axis),
            scale={"domain": ends[axis], "nice": False},
            axis={"tickCount": 6},
        )
        for axis in "xy"
    }
    layers = [
        {
            "data": {"values": data.rows},
            "mark": {"type": "point", "filled": True, "size": 90, "opacity": 0.9},
            "encoding": {**at, "color": data.colour(), "description": {"field": "label"}},
        },
        {
            "data": {"values": names},
            "mark": {
                "type": "text",
                "fontSize": 11,
                "color": INK,
                "align": {"expr": "datum.align"},
                "aria": False,
            },
            "encoding": {**at, "text": {"field": "label"}},
        },
        *(
            {
                "data": {"values": [{axis: value}]},
                "mark": {"type": "rule", "color": MUTED, "strokeDash": [5, 4], "aria": False},
                "encoding": {axis: at[axis]},
            }
            for axis, value in (lines or {}).items()
        ),
    ]
    return {"width": width, "height": HEIGHT, "layer": layers}


def zones(data: Data) -> Spec:
    lines = {axis: data.settings[f"{data.columns[axis].id}_threshold"] for axis in "xy"}
    spec, shapes = points(data, lines), [each.shape for each in ZONES.values()]
    spec["layer"][0]["encoding"]["shape"] = data.colour() | {
        "scale": {"domain": list(ZONES), "range": shapes}
    }
    return spec


def sides(data: Data) -> Spec:
    """Points above and below zero."""
    return points(data, {"y": 0})


def line(data: Data) -> Spec:
    return {
        "width": WIDTH + 100,
        "height": 200,
        "data": {"values": data.rows},
        "mark": {"type": "line", "point": {"color": ACCENT}, "color": ACCENT, "aria": False},
        "encoding": {
            "x": number("x", data.title("x"), axis={"tickMinStep": 1, "format": "d"}),
            "y": number("y", data.title("y")),
        },
    }


def diagonal(data: Data) -> Spec:
    """Two values from −1 to 1. A point off the diagonal has changed."""
    at = {
        axis: number(axis, data.title(axis), scale={"domain": [-1, 1]}, axis={"tickCount": 5})
        for axis in "xy"
    }
    ends = [{"x": each, "y": each} for each in (-1, 1)]
    return {
        "width": HEIGHT,
        "height": HEIGHT,
        "encoding": at,
        "layer": [
            {
                "data": {"values": ends},
                "mark": {
                    "type": "line",
                    "color": MUTED,
                    "strokeDash": [5, 4],
                    "strokeWidth": 1,
                    "aria": False,
                },
            },
            {
                "data": {"values": data.rows},
                "mark": {"type": "point", "filled": True, "color": ACCENT, "aria": False},
            },
        ],
    }
