"""Charts with a point for each row of a table."""

from assessments.results.labels import ZONES
from assessments.studies.charts.canvas import LINE_HEIGHT, Canvas
from assessments.studies.charts.data import HEIGHT, WIDTH, ChartData, Spec, wrapped
from engine.method import Row
from riskweb.web.charts import INK, MUTED, number
from riskweb.web.labels import Spot, place_labels

_POINTS_WIDTH = WIDTH + 100
_NAMED_POINTS = 10
_MOST_POINTS_TO_AVOID = 200
_KEY_TOP = HEIGHT + 95  # Below the axis and the legend.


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


def _labels_and_key(
    rows: list[Row], ends: dict[str, tuple[float, float]]
) -> tuple[list[Row], Canvas]:
    """Return the first few points' labels: their names if all fit, and else numbers, with a key."""
    named = rows[:_NAMED_POINTS]
    key = Canvas()
    labels = _point_labels(rows, ends)
    if len(labels) == len(named):
        return labels, key
    top: float = _KEY_TOP
    for position, row in enumerate(named, start=1):
        lines = wrapped(row["label"], 78)
        key.text(0, top, str(position), "right", bold=True)
        key.text(8, top + LINE_HEIGHT * (len(lines) - 1) / 2, lines)
        top += LINE_HEIGHT * len(lines)
    numbered = [row | {"label": str(position)} for position, row in enumerate(rows, start=1)]
    return _point_labels(numbered, ends), key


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
    labels, key = _labels_and_key(data.rows, ends)
    layers = [
        {
            "data": {"values": data.rows},
            "mark": {"type": "point", "filled": True, "size": 90, "opacity": 0.9},
            "encoding": {**axes, "color": data.colour(), "description": {"field": "label"}},
        },
        {
            "data": {"values": labels},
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
    return {"width": _POINTS_WIDTH, "height": HEIGHT, "layer": layers + key.layers()}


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
