"""Charts of a table that has a column for each concept, criterion or policy."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from assessments.studies.charts.data import (
    DISTINCT,
    HEIGHT,
    NAME_AXIS,
    NAME_LEGEND,
    WIDTH,
    Spec,
    in_lines,
    short_labels,
    step_for,
)
from engine.method import Row
from riskweb.languages.numbers import local_number
from riskweb.web.charts import INK, number

_MOST_ACROSS = 10
_LETTERS_ACROSS = 60
_MOST_DOWN = 25
_MOST_LINES = 50
_NAMED_LINES = 6


def digits_for(values: Iterable[float | None]) -> int:
    """Return how many decimals to show: 3 if all the values lie from −1 to 1, and otherwise 1."""
    largest = max((abs(value) for value in values if value is not None), default=0)
    return 3 if largest <= 1 else 1


def _largest(names: Mapping[str, str], sizes: Mapping[str, float], most: int) -> dict[str, str]:
    """Return short labels for the `most` names of the largest size, in their first order."""
    largest_first = sorted(names, key=lambda key: -sizes.get(key, 0))
    kept = set(largest_first[:most])
    return short_labels({key: name for key, name in names.items() if key in kept})


def _heat_grid(
    table: list[Row], names: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, str], dict[tuple[str, str], float]]:
    """Return a heat map's labels down and across, by id, and its values by row and column."""
    cells = {(row["id"], key): row[key] for row in table for key in names if row[key] is not None}
    row_names: Mapping[str, str] = {row["id"]: row["name"] for row in table}
    column_names = names
    if len(names) > len(table):
        cells = {(column, row): value for (row, column), value in cells.items()}
        row_names, column_names = column_names, row_names
    row_sizes: dict[str, float] = defaultdict(float)
    column_sizes: dict[str, float] = defaultdict(float)
    for (row, column), value in cells.items():
        row_sizes[row] += abs(value)
        column_sizes[column] += abs(value)
    down = _largest(row_names, row_sizes, _MOST_DOWN)
    across = _largest(column_names, column_sizes, _MOST_ACROSS)
    shown = {
        (row, column): value
        for (row, column), value in cells.items()
        if row in down and column in across
    }
    return down, across, shown


def _cell_text(value: float, digits: int) -> str:
    if not round(value, digits):
        return "0"
    return local_number(value, f".{digits}f").replace("-", "−")


def _shade(value: float, floor: float, top: float) -> float:
    """Return how strongly to colour a value between `floor` and `top`, with the value's sign."""
    strength = abs(value - floor) / (top - floor or 1)
    if not floor:
        # Small knock-on effects would vanish beside large ones.
        strength **= 0.5
    return math.copysign(strength, value)


def heat(table: list[Row], names: Mapping[str, str]) -> Spec | None:
    """Return a heat map of the named columns, or None if they are empty.

    The longer side runs down. A large table is cut to the rows and columns of the largest values.
    """
    down, across, shown = _heat_grid(table, names)
    if not shown:
        return None
    down = {key: in_lines(label) for key, label in down.items()}
    letters = max(_LETTERS_ACROSS // len(across), 12) if len(across) > 3 else 18
    across = {key: in_lines(label, letters) for key, label in across.items()}
    digits = digits_for(shown.values())
    top = max(abs(value) for value in shown.values()) or 1
    # Scores, unlike shares, differ only near their top, so their shades start at the lowest.
    floor = 0 if digits == 3 else min(shown.values())
    values = [
        {
            "y": down[row],
            "x": across[column],
            "text": _cell_text(value, digits),
            "heat": _shade(value, floor, top),
        }
        for (row, column), value in shown.items()
    ]
    # The lines of a heading run down from its first, so all start as high as the tallest must.
    top_axis = {
        "orient": "top",
        "labelAngle": 0,
        "labelOffset": 0,
        "labelPadding": step_for(across.values()) - 16,
    }
    shade = number(
        "heat",
        None,
        scale={
            "domain": [-1, 0, 1],
            "range": ["#e9a86b", "#f7f9fa", "#7fbcc7"],
            "interpolate": "rgb",
        },
        legend=None,
    )
    return {
        "width": len(across) * round(6.3 * letters + 4),
        "height": len(down) * max(step_for(down.values()), 24),
        "data": {"values": values},
        "encoding": {
            "y": {
                "field": "y",
                "type": "nominal",
                "title": None,
                "sort": list(down.values()),
                "axis": NAME_AXIS,
            },
            "x": {
                "field": "x",
                "type": "nominal",
                "title": None,
                "sort": list(across.values()),
                "axis": NAME_AXIS | top_axis,
            },
        },
        "layer": [
            {
                "mark": {"type": "rect", "stroke": "white", "aria": False},
                "encoding": {"color": shade},
            },
            {
                "mark": {"type": "text", "color": INK, "fontSize": 12, "aria": False},
                "encoding": {"text": {"field": "text"}},
            },
        ],
    }


def lines(table: list[Row], names: Mapping[str, str]) -> Spec:
    """Return a chart with a line for each column over `step`. Those that end highest are named."""
    last_row = table[-1]
    order = sorted(names, key=lambda key: -last_row[key])[:_MOST_LINES]
    labels = short_labels({key: names[key] for key in order[:_NAMED_LINES]})
    named = {key: in_lines(label, 80) for key, label in labels.items()}
    encoding = {
        "x": number("x", _("Step"), scale={"nice": False}, axis={"tickMinStep": 1, "format": "d"}),
        "y": number("y", _("Level"), scale={"domain": [0, 1]}, axis={"tickCount": 5}),
        "detail": {"field": "key"},
    }
    colour = {
        "field": "label",
        "type": "nominal",
        "title": None,
        "scale": {"domain": list(named.values()), "range": DISTINCT},
        "legend": NAME_LEGEND,
    }

    def layer(keys: list[str], mark: Spec, more_encoding: Spec) -> Spec:
        values = [
            {"x": row["step"], "y": row[key], "key": key, "label": named.get(key)}
            for key in keys
            for row in table
        ]
        return {
            "data": {"values": values},
            "mark": {"type": "line", "aria": False, **mark},
            "encoding": encoding | more_encoding,
        }

    return {
        "width": WIDTH + 100,
        "height": HEIGHT - 40,
        "layer": [
            layer(order[_NAMED_LINES:], {"color": "#ccd4db", "strokeWidth": 1}, {}),
            layer(list(named), {}, {"color": colour}),
        ],
    }
