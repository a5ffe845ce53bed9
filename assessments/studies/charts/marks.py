"""Charts with a bar or a line for each item of a table."""

from collections import Counter

from django.utils.translation import gettext as _

from assessments.studies.charts.data import (
    DISTINCT,
    HEIGHT,
    NAME_AXIS,
    NAME_LEGEND,
    WIDTH,
    ChartData,
    Spec,
    step_for,
)
from riskweb.web.charts import ACCENT, INK, MUTED, number

_LETTERS_IN_A_LEGEND = 80


def _label_axis() -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "axis": NAME_AXIS,
    }


def bars(data: ChartData, most: int = 15) -> Spec:
    """Return bars for the first `most` items, stacked by any colour, with any range as a line."""
    is_whole = all(isinstance(row["x"], int) for row in data.rows)
    ticks = {"tickMinStep": 1, "format": ",d"} if is_whole else {}
    # Asked for more ticks than there are whole numbers, Vega repeats their labels.
    count = min(6, max(1, *(row["x"] for row in data.rows))) if is_whole else 6
    x = number("x", data.title("x"), axis={"tickCount": count, **ticks})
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
        "height": {"step": step_for(order)},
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
        "height": max(44, step_for(order)) * len(order),
        "data": {"values": rows},
        "mark": {"type": "bar", "aria": False},
        "encoding": encoding,
    }


def before_after(data: ChartData) -> Spec:
    """Return two bars for each of the first items, with their values: `x` over `x2`."""
    titles = [data.title("x"), data.title("x2")]
    rows = data.first(12)
    order = [row["label"] for row in rows]
    values = [
        {"label": row["label"], "when": title, "x": row[channel]}
        for row in rows
        for channel, title in zip(("x", "x2"), titles, strict=True)
    ]
    colour = {
        "field": "when",
        "type": "nominal",
        "title": None,
        "scale": {"domain": titles, "range": ["#aab4bd", ACCENT]},
        "legend": {"orient": "bottom"},
    }
    figure = {"type": "text", "align": "left", "dx": 4, "fontSize": 11, "color": INK, "aria": False}
    return {
        "width": WIDTH - 30,
        "height": max(36, step_for(order)) * len(order),
        "view": {"stroke": None},
        "data": {"values": values},
        "encoding": {
            "y": _label_axis() | {"sort": order},
            "yOffset": {"field": "when", "type": "nominal", "sort": titles},
            "x": number("x", None, axis=None),
        },
        "layer": [
            {"mark": {"type": "bar", "aria": False}, "encoding": {"color": colour}},
            {"mark": figure, "encoding": {"text": {"field": "x", "format": ",.0f"}}},
        ],
    }


def _colour_by_name() -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "scale": {"range": DISTINCT},
        "legend": NAME_LEGEND,
    }


def curves(data: ChartData) -> Spec:
    """Return a line for each of the first few names, over whole numbers on the x axis."""
    return {
        "width": WIDTH + 100,
        "height": 220,
        "data": {"values": data.first(len(DISTINCT), _LETTERS_IN_A_LEGEND)},
        "mark": {"type": "line", "point": True, "aria": False},
        "encoding": {
            "x": number("x", data.title("x"), scale={"zero": False}, axis={"tickMinStep": 1}),
            "y": number("y", data.title("y")),
            "color": _colour_by_name(),
        },
    }


def histogram(data: ChartData) -> Spec:
    """Return the histograms of the first four items' RPN, one over the other."""
    encoding = {
        "x": number("x", _("RPN"), scale={"zero": False}),
        "x2": {"field": "x2"},
        "y": number("y", data.title("y")),
        "y2": {"datum": 0},
        "color": _colour_by_name(),
    }
    return {
        "width": WIDTH + 100,
        "height": 200,
        "data": {"values": data.first(4, _LETTERS_IN_A_LEGEND)},
        "mark": {"type": "rect", "opacity": 0.7, "aria": False},
        "encoding": encoding,
    }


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
