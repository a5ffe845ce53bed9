"""Charts of a table that has a column for each concept, criterion or policy."""

import math
from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from assessments.studies.charts.data import DISTINCT, HEIGHT, WIDTH, Spec, short_labels
from engine.method import Row
from riskweb.web.charts import INK, number

_MOST_ACROSS, _MOST_DOWN, _NAMED_LINES = 12, 25, 6


def digits_for(values: Iterable[float | None]) -> int:
    largest = max((abs(each) for each in values if each is not None), default=0)
    return 3 if largest <= 1 else 1


def _largest(names: Mapping[str, str], sizes: Mapping[str, float], most: int) -> dict[str, str]:
    kept = set(sorted(names, key=lambda each: -sizes.get(each, 0))[:most])
    return short_labels({key: name for key, name in names.items() if key in kept})


def heat(table: list[Row], names: Mapping[str, str]) -> Spec | None:
    """The longer side runs down. Of a large table, the rows and columns with the largest values."""
    cells = {(row["id"], key): row[key] for row in table for key in names if row[key] is not None}
    sides = [{row["id"]: row["name"] for row in table}, names]
    if len(names) > len(table):
        cells, sides = {(key, row): value for (row, key), value in cells.items()}, sides[::-1]
    sizes: tuple[dict[str, float], ...] = ({}, {})
    for keys, value in cells.items():
        for size, key in zip(sizes, keys, strict=True):
            size[key] = size.get(key, 0) + abs(value)
    down, across = (
        _largest(sides[0], sizes[0], _MOST_DOWN),
        _largest(sides[1], sizes[1], _MOST_ACROSS),
    )
    shown = {keys: value for keys, value in cells.items() if keys[0] in down and keys[1] in across}
    if not shown:
        return None
    digits, top = digits_for(shown.values()), max(map(abs, shown.values())) or 1
    # Small knock-on effects would vanish beside large ones; scores differ only near their top.
    floor = 0 if digits == 3 else min(shown.values())
    values = [
        {
            "y": down[row],
            "x": across[column],
            "text": f"{value:.{digits}f}".replace("-", "−") if round(value, digits) else "0",
            "heat": math.copysign(
                (abs(value - floor) / (top - floor or 1)) ** (1 if floor else 0.5), value
            ),
        }
        for (row, column), value in shown.items()
    ]
    axis = {"ticks": False, "labelColor": INK, "labelLimit": 230, "labelPadding": 6}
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
        "width": max(len(across) * 60, 300),
        "height": len(down) * 24,
        "data": {"values": values},
        "encoding": {
            "y": {
                "field": "y",
                "type": "nominal",
                "title": None,
                "sort": list(down.values()),
                "axis": axis,
            },
            "x": {
                "field": "x",
                "type": "nominal",
                "title": None,
                "sort": list(across.values()),
                "axis": axis | {"orient": "top", "labelAngle": -30},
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
    """A line for each column over the `step`. Those that end highest are named."""
    order = sorted(names, key=lambda each: -table[-1][each])[: 2 * _MOST_DOWN]
    named = short_labels({each: names[each] for each in order[:_NAMED_LINES]})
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
        "legend": {"orient": "bottom", "columns": 2},
    }

    def layer(keys: list[str], mark: Spec, more: Spec) -> Spec:
        values = [
            {"x": row["step"], "y": row[key], "key": key, "label": named.get(key)}
            for key in keys
            for row in table
        ]
        return {
            "data": {"values": values},
            "mark": {"type": "line", "aria": False, **mark},
            "encoding": encoding | more,
        }

    return {
        "width": WIDTH + 100,
        "height": HEIGHT - 40,
        "layer": [
            layer(order[_NAMED_LINES:], {"color": "#ccd4db", "strokeWidth": 1}, {}),
            layer(list(named), {}, {"color": colour}),
        ],
    }
