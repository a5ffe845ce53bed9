"""The kinds of chart that a method can declare, as Vega-Lite specifications."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.results.wording import ZONES
from engine.method import Chart, Column, Row
from riskweb.web.charts import ACCENT, INK, MUTED, number
from riskweb.web.labels import Spot, place_labels

Spec = dict[str, Any]
_WIDTH, _HEIGHT = 400, 280
# From harmless to critical.
_BANDS = {
    4: ["#9db8ab", "#2f6fb0", "#d98f1f", "#b4233c"],
    5: ["#c3d3cb", "#55806b", "#2f6fb0", "#d98f1f", "#b4233c"],
}
_DISTINCT = [ACCENT, "#d98f1f", "#7d6bb8", "#83919d"]


@dataclass(frozen=True)
class _Data:
    """A table's rows by channel, each with a `label` that no other item has."""

    rows: list[Row]
    columns: dict[str, Column]
    settings: dict[str, Any]

    def title(self, channel: str) -> str:
        return _(self.columns[channel].label)

    def first(self, count: int) -> list[Row]:
        labels = list(dict.fromkeys(row["label"] for row in self.rows))[:count]
        return [row for row in self.rows if row["label"] in labels]

    def colour(self) -> Spec:
        if "colour" not in self.columns:
            return {"value": ACCENT}
        column = self.columns["colour"]
        if column.id == "zone":
            scale = {"domain": list(ZONES), "range": [each.colour for each in ZONES.values()]}
        elif column.words:
            scale = {
                "domain": list(map(_, column.words.values())),
                "range": _BANDS.get(len(column.words), _DISTINCT),
            }
        else:
            scale = {"domain": [_("Yes"), _("No")], "range": [ACCENT, "#aab4bd"]}
        return {
            "field": "colour",
            "type": "nominal",
            "scale": scale,
            "title": _(column.label),
            "legend": {"orient": "bottom", "titleOrient": "left"},
        }


def charts_of(run: Run) -> Iterator[tuple[str, Spec]]:
    method = run.assessment.declaration
    for chart in method.charts:
        declared = {
            each.id: each
            for table in method.tables
            if table.id == chart.table
            for each in table.columns
        }
        columns = {channel: declared[name] for channel, name in chart.encoding.items()}
        if rows := _rows(chart, columns, (run.result or {})["tables"][chart.table]):
            yield _(chart.title), _KINDS[chart.kind](_Data(rows, columns, run.settings))


def _rows(chart: Chart, columns: dict[str, Column], table: list[Row]) -> list[Row]:
    labels: dict[str, str] = {}
    rows = []
    for row in table:
        values = {channel: row[name] for channel, name in chart.encoding.items()}
        if None in values.values():
            continue
        key: Any = row.get("item", row["id"]) if "name" in row else values["y"]
        if key not in labels:
            label = Truncator(row.get("name", key)).chars(34)
            labels[key] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
        if "colour" in values:
            code, words = values["colour"], columns["colour"].words
            shown = (
                (_("Yes") if code else _("No"))
                if isinstance(code, bool)
                else _(words[code])
                if words
                else code
            )
            values |= {"colour": shown, "order": -list(words).index(code) if words else 0}
        rows.append(values | {"label": labels[key]})
    return rows


def _names() -> Spec:
    return {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "axis": {"labelLimit": 230, "ticks": False, "labelColor": INK},
    }


def _bars(data: _Data) -> Spec:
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
    rows = data.first(15)
    order = list(dict.fromkeys(row["label"] for row in rows))
    return {
        "width": _WIDTH,
        "height": {"step": 22},
        "data": {"values": rows},
        "encoding": {"y": _names() | {"scale": {"domain": order, "paddingInner": 0.2}}},
        "layer": layers,
    }


def _tornado(data: _Data) -> Spec:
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
        "width": _WIDTH,
        "height": 44 * len(order),
        "data": {"values": rows},
        "mark": {"type": "bar", "aria": False},
        "encoding": encoding,
    }


def _histogram(data: _Data) -> Spec:
    colour = {
        "field": "label",
        "type": "nominal",
        "sort": None,
        "title": None,
        "scale": {"range": _DISTINCT},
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
        "width": _WIDTH + 100,
        "height": 200,
        "data": {"values": data.first(4)},
        "mark": {"type": "rect", "opacity": 0.7, "aria": False},
        "encoding": encoding,
    }


def _matrix(data: _Data) -> Spec:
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
        "width": _WIDTH + 100,
        "height": _HEIGHT,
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


def _points(data: _Data, lines: dict[str, float] | None = None) -> Spec:
    width, ends = _WIDTH + 100, {}
    for axis in "xy":
        values = [0, *(row[axis] for row in data.rows), *([lines[axis]] if lines else [])]
        margin = 0.12 * (max(values) - min(values)) or 1
        ends[axis] = (min(values) and min(values) - margin, max(values) + margin)
    (left, right), (bottom, top) = ends["x"], ends["y"]
    spots = [
        Spot(
            width * (row["x"] - left) / (right - left),
            _HEIGHT * (top - row["y"]) / (top - bottom),
            5,
            row["label"],
        )
        for row in data.rows[:200]
    ]
    names = [
        {
            "x": left + x / width * (right - left),
            "y": top - y / _HEIGHT * (top - bottom),
            "align": align,
            "label": spots[index].label,
        }
        for index, x, y, align in place_labels(
            spots, range(min(len(spots), 8)), (width, _HEIGHT), []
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
    return {"width": width, "height": _HEIGHT, "layer": layers}


def _zones(data: _Data) -> Spec:
    lines = {axis: data.settings[f"{data.columns[axis].id}_threshold"] for axis in "xy"}
    spec, shapes = _points(data, lines), [each.shape for each in ZONES.values()]
    spec["layer"][0]["encoding"]["shape"] = data.colour() | {
        "scale": {"domain": list(ZONES), "range": shapes}
    }
    return spec


_KINDS: dict[str, Any] = {
    "bars": _bars,
    "tornado": _tornado,
    "histogram": _histogram,
    "matrix": _matrix,
    "points": _points,
    "zones": _zones,
}
