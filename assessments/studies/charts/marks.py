"""Charts with a mark for each row of a table."""

import math
from collections import Counter

from django.utils.translation import gettext as _

from assessments.results.labels import ZONES
from assessments.studies.charts.data import DISTINCT, HEIGHT, WIDTH, ChartData, Spec
from engine.method import Row
from riskweb.web.charts import ACCENT, INK, MUTED, number
from riskweb.web.labels import Spot, place_labels

_POINTS_WIDTH = WIDTH + 100
_NAMED_POINTS = 8
_MOST_POINTS_TO_AVOID = 200


def _label_axis() -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "axis": {"labelLimit": 230, "ticks": False, "labelColor": INK},
    }


def bars(data: ChartData, most: int = 15) -> Spec:
    """Return bars for the first `most` items, stacked by any colour, with any range as a line."""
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
        "encoding": {"y": _label_axis() | {"scale": {"domain": order, "paddingInner": 0.2}}},
        "layer": layers,
    }


def tornado(data: ChartData) -> Spec:
    """Return a group of bars for each of the first five items, the longest bar at the top."""
    rows = data.first(5)
    order = list(dict.fromkeys(row["label"] for row in rows))
    rows.sort(key=lambda row: -abs(row["x"]))
    bars_so_far: Counter[str] = Counter()
    for row in rows:
        row["place"] = bars_so_far[row["label"]]
        bars_so_far[row["label"]] += 1
    encoding = {
        "y": _label_axis() | {"sort": order},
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


def histogram(data: ChartData) -> Spec:
    """Return the histograms of the first four items' RPN, one over the other."""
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


def _band(score: float) -> int:
    """Return the band, from 1 to 5, of a score from 0 to 10. A border belongs to the lower band."""
    # Rounded first, so that a floating-point error cannot lift a score over a border.
    return max(math.ceil(round(score, 9) / 2), 1)


def matrix(data: ChartData) -> Spec:
    """Return a risk matrix of five bands by five, with the number of items in each cell."""
    bands = [f"{2 * n}–{2 * n + 2}" for n in range(5)]
    counts = Counter((_band(row["x"]), _band(row["y"])) for row in data.rows)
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


def _axis_ends(values: list[float]) -> tuple[float, float]:
    """Return the ends of an axis that holds 0 and these values, with a margin but none below 0."""
    low = min([*values, 0])
    high = max([*values, 0])
    margin = 0.12 * (high - low) or 1
    if low < 0:
        low -= margin
    return low, high + margin


def _point_labels(rows: list[Row], ends: dict[str, tuple[float, float]]) -> list[Row]:
    """Return where to name the first few points, clear of the others and of each other."""
    # `place_labels` works in pixels from the top left, and the chart in the units of its axes.
    left, right = ends["x"]
    bottom, top = ends["y"]
    spots = []
    for row in rows[:_MOST_POINTS_TO_AVOID]:
        x = _POINTS_WIDTH * (row["x"] - left) / (right - left)
        y = HEIGHT * (top - row["y"]) / (top - bottom)
        spots.append(Spot(x, y, 5, row["label"]))
    to_name = range(min(len(spots), _NAMED_POINTS))
    return [
        {
            "x": left + x / _POINTS_WIDTH * (right - left),
            "y": top - y / HEIGHT * (top - bottom),
            "align": align,
            "label": spots[index].label,
        }
        for index, x, y, align in place_labels(spots, to_name, (_POINTS_WIDTH, HEIGHT), [])
    ]


def points(data: ChartData, lines: dict[str, float] | None = None) -> Spec:
    """Return a scatter chart. `lines` gives, by axis, a value at which to draw a dashed line."""
    lines = lines or {}
    ends = {}
    axes = {}
    for axis in "xy":
        values = [row[axis] for row in data.rows]
        ends[axis] = _axis_ends([*values, lines.get(axis, 0)])
        scale = {"domain": ends[axis], "nice": False}
        axes[axis] = number(axis, data.title(axis), scale=scale, axis={"tickCount": 6})
    layers = [
        {
            "data": {"values": data.rows},
            "mark": {"type": "point", "filled": True, "size": 90, "opacity": 0.9},
            "encoding": {**axes, "color": data.colour(), "description": {"field": "label"}},
        },
        {
            "data": {"values": _point_labels(data.rows, ends)},
            "mark": {
                "type": "text",
                "fontSize": 11,
                "color": INK,
                "align": {"expr": "datum.align"},
                "aria": False,
            },
            "encoding": {**axes, "text": {"field": "label"}},
        },
    ]
    for axis, value in lines.items():
        layers.append(
            {
                "data": {"values": [{axis: value}]},
                "mark": {"type": "rule", "color": MUTED, "strokeDash": [5, 4], "aria": False},
                "encoding": {axis: axes[axis]},
            }
        )
    return {"width": _POINTS_WIDTH, "height": HEIGHT, "layer": layers}


def zones(data: ChartData) -> Spec:
    """Return a scatter chart with the run's two thresholds, and a shape for each zone."""
    thresholds = {axis: data.settings[f"{data.columns[axis].id}_threshold"] for axis in "xy"}
    spec = points(data, thresholds)
    shapes = {"domain": list(ZONES), "range": [zone.shape for zone in ZONES.values()]}
    point_layer = spec["layer"][0]
    point_layer["encoding"]["shape"] = data.colour() | {"scale": shapes}
    return spec


def sides(data: ChartData) -> Spec:
    """Return a scatter chart with a line that parts the points above zero from those below."""
    return points(data, {"y": 0})


def line(data: ChartData) -> Spec:
    """Return one line through the rows, over whole numbers on the x axis."""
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


def diagonal(data: ChartData) -> Spec:
    """Return a scatter chart of two values from −1 to 1. A point off the diagonal has changed."""
    axes = {
        axis: number(axis, data.title(axis), scale={"domain": [-1, 1]}, axis={"tickCount": 5})
        for axis in "xy"
    }
    ends = [{"x": -1, "y": -1}, {"x": 1, "y": 1}]
    return {
        "width": HEIGHT,
        "height": HEIGHT,
        "encoding": axes,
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
