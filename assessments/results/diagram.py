"""The TI-RPI and TI-Risk diagrams, as Vega-Lite specifications."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.models import Run
from assessments.results.labels import MATTERS, ZONES
from assessments.results.summary import TypeSummary
from engine.fleet.zones import zones
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number
from riskweb.web.charts import INK, LINK_BASE, MUTED
from riskweb.web.labels import Spot, place_labels

WIDTH = 720
HEIGHT = 440
MOST_MARKS = 120
"""Further types are small dots, or they would bury each other."""
_SMALLEST = 60
_LARGEST = 1000
Link = Callable[[TypeSummary], str]


def rpi_axis_end(types: Sequence[TypeSummary], threshold: float) -> int:
    """Return the top of the RPI axis, with room above the highest mark for the zones' names."""
    return 50 * math.ceil(
        max([200, threshold * 1.4, *(summary.rpi * 1.2 for summary in types)]) / 50
    )


class _Axis(NamedTuple):
    """The vertical axis, and what each zone advises."""

    title: str
    short: str
    top: int
    ticks: Sequence[int]
    advice: Mapping[int, Any]
    names_zones: bool = True
    """The zones' names are those of maintenance, and would mislead on another axis."""


def maintenance_diagram(
    types: Sequence[TypeSummary], settings: Mapping[str, Any], link: Link
) -> dict[str, Any]:
    """Return the TI-RPI diagram, with a mark for each type that leads to `link(type)`."""
    thresholds = {name: settings[name] for name in ("rpi_threshold", "ti_threshold")}
    advice = {number: zone.strategy for number, zone in ZONES.items()} | {
        1: _("Repair on failure, unless guarded")
    }
    ticks = (0, 10, 25, 50, 100, 150, 200, 300, 400, 600, 800, 1000)
    axis = _Axis(
        _("Failure risk (RPI)"),
        _("RPI"),
        rpi_axis_end(types, thresholds["rpi_threshold"]),
        ticks,
        advice,
    )
    return _diagram(types, thresholds, axis, link)


def replacement_diagram(run: Run, types: Sequence[TypeSummary], link: Link) -> dict[str, Any]:
    """Return the TI-Risk diagram, with a mark for each type that leads to `link(type)`."""
    thresholds = {"rpi_threshold": run.risk_threshold, "ti_threshold": run.settings["ti_threshold"]}
    top = 10 * math.ceil(
        max([40, run.risk_threshold * 1.4, *(summary.rpi * 1.2 for summary in types)]) / 10
    )
    axis = _Axis(
        _("Risk: occurrence × severity"),
        _("Risk"),
        top,
        (0, 2, 5, 10, 15, 25, 40, 60, 80, 100),
        MATTERS,
        names_zones=False,
    )
    return _diagram(types, thresholds, axis, link)


def _diagram(
    types: Sequence[TypeSummary], thresholds: Mapping[str, float], axis: _Axis, link: Link
) -> dict[str, Any]:
    rpi_line = thresholds["rpi_threshold"]
    ti_line = thresholds["ti_threshold"]
    top = axis.top
    marks, dots = _thinned(_marks(types, thresholds, axis, link))
    labels = _labels(marks, top)
    zone_areas = [
        {
            "zone": number,
            "ti": ti_line if number % 2 == 0 else 0,
            "ti2": 1 if number % 2 == 0 else ti_line,
            "rpi": rpi_line if number > 2 else 0,
            "rpi2": top if number > 2 else rpi_line,
        }
        for number in ZONES
    ]
    colour = _by_zone("colour")
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "encoding": {
            "x": {
                "field": "ti",
                "type": "quantitative",
                "title": _("Importance (TI): function, use, age, spares"),
                "scale": {"domain": [0, 1]},
                "axis": {"tickCount": 10},
            },
            "y": {
                "field": "rpi",
                "type": "quantitative",
                "title": axis.title,
                # Most types score low, and would lie in a heap on a linear axis.
                "scale": {"type": "sqrt", "domain": [0, top], "nice": False},
                "axis": {"values": [tick for tick in axis.ticks if tick <= top]},
            },
        },
        "layer": [
            _layer(
                zone_areas,
                {"type": "rect", "opacity": 0.07},
                x2={"field": "ti2"},
                y2={"field": "rpi2"},
                color=colour,
            ),
            _layer(
                [
                    {"ti": ti_line, "ti2": ti_line, "rpi": 0, "rpi2": top},
                    {"ti": 0, "ti2": 1, "rpi": rpi_line, "rpi2": rpi_line},
                ],
                {"type": "rule", "color": MUTED, "strokeDash": [5, 4]},
                x2={"field": "ti2"},
                y2={"field": "rpi2"},
            ),
            _layer(dots, {"type": "circle", "size": 9, "opacity": 0.35}, color=colour),
            *_zone_names(axis),
            _layer(
                labels,
                {"type": "rule", "color": MUTED, "strokeWidth": 0.6},
                x2={"field": "ti2"},
                y2={"field": "rpi2"},
            ),
            _layer(
                sorted(marks, key=lambda mark: -mark["size"]),
                {
                    "type": "point",
                    "filled": True,
                    "opacity": 0.85,
                    "stroke": "white",
                    "strokeWidth": 1,
                    "aria": True,
                },
                color=colour,
                shape=_by_zone("shape"),
                size={"field": "size", "type": "quantitative", "scale": None},
                description={"field": "tip"},
                href={"field": "link"},
            ),
            _layer(
                [mark | {"size": 1.8 * mark["size"] + 120} for mark in marks if mark["borderline"]],
                {
                    "type": "point",
                    "stroke": INK,
                    "strokeWidth": 1,
                    "strokeDash": [2, 2],
                    "opacity": 0.8,
                },
                size={"field": "size", "type": "quantitative", "scale": None},
            ),
            _layer(
                labels,
                {
                    "type": "text",
                    "fontSize": 11,
                    "color": INK,
                    "align": {"expr": "datum.align"},
                    "dx": {"expr": "datum.align == 'left' ? 2 : -2"},
                },
                text={"field": "label"},
            ),
        ],
    }


def _layer(values: list[dict[str, Any]], mark: dict[str, Any], **encoding: Any) -> dict[str, Any]:
    return {"data": {"values": values}, "mark": {"aria": False, **mark}, "encoding": encoding}


def _by_zone(attribute: str) -> dict[str, Any]:
    scale = {"domain": list(ZONES), "range": [getattr(zone, attribute) for zone in ZONES.values()]}
    return {"field": "zone", "type": "nominal", "scale": scale, "legend": None}


def _zone_names(axis: _Axis) -> Iterator[dict[str, Any]]:
    for number, zone in ZONES.items():
        right = number % 2 == 0
        upper = number > 2
        mark = {
            "type": "text",
            "align": "right" if right else "left",
            "dx": -10 if right else 10,
            "dy": 15 if upper else -12,
            "fontSize": 12,
            "fontWeight": "bold",
            "color": zone.colour,
        }
        corner = {
            "ti": int(right),
            "rpi": axis.top if upper else 0,
            "label": f"{zone} · {axis.advice[number]}"
            if axis.names_zones
            else str(axis.advice[number]),
        }
        yield _layer([corner], mark, text={"field": "label"})


def _marks(
    types: Sequence[TypeSummary], thresholds: Mapping[str, float], axis: _Axis, link: Link
) -> list[dict[str, Any]]:
    zone = zones(
        np.array([summary.rpi for summary in types]),
        np.array([summary.ti for summary in types]),
        **thresholds,
    )
    most = max([20, *(summary.units for summary in types)])
    return [
        {
            "ti": summary.ti,
            "rpi": summary.rpi,
            "zone": number,
            "size": _SMALLEST + (_LARGEST - _SMALLEST) * summary.units / most,
            "label": Truncator(library_text(summary.type_name)).chars(42),
            "tip": _tooltip(summary, axis),
            "borderline": summary.is_borderline,
            "link": LINK_BASE + link(summary),
        }
        for summary, number in zip(types, zone.tolist(), strict=True)
    ]


def _thinned(marks: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the marks to keep, which are the highest ranked and the largest, and the dots."""
    if len(marks) <= MOST_MARKS:
        return marks, []
    by_size = sorted(range(len(marks)), key=lambda index: -marks[index]["size"])
    kept = {*range(MOST_MARKS // 4), *by_size[: MOST_MARKS // 2]}
    dots = [
        {name: round(mark[name], 3) for name in ("ti", "rpi", "zone")}
        for index, mark in enumerate(marks)
        if index not in kept
    ]
    return [mark for index, mark in enumerate(marks) if index in kept], dots


def _tooltip(summary: TypeSummary, axis: _Axis) -> str:
    units = ngettext("%(count)s device", "%(count)s devices", summary.units) % {
        "count": summary.units
    }
    names = ZONES if axis.names_zones else axis.advice
    split = ", ".join(f"{names[zone]}: {count}" for zone, count in summary.by_zone.items() if count)
    if summary.borderline:
        split += " · " + _("borderline: %(count)s") % {"count": summary.borderline}
    scores = f"{axis.short} {summary.rpi:.0f} · TI {local_number(summary.ti, '.2f')}"
    return f"{library_text(summary.type_name)} · {units} · {scores} · {split}"


def _labels(marks: list[dict[str, Any]], top: int) -> list[dict[str, Any]]:
    """Return names for the highest and the largest marks, each with a line to its mark."""
    spots = [
        Spot(
            mark["ti"] * WIDTH,
            HEIGHT * (1 - math.sqrt(mark["rpi"] / top)),
            math.sqrt(mark["size"]) / 2,
            mark["label"],
        )
        for mark in marks
    ]
    by_rank = range(len(marks))
    by_size = sorted(by_rank, key=lambda index: -marks[index]["size"])
    wanted = dict.fromkeys([*by_rank[:5], *by_size[:16], *by_rank[:8]])
    zone_names = [(x, y, x + 260, y + 24) for x in (0, WIDTH - 260) for y in (0, HEIGHT - 24)]
    return [
        {
            "ti": x / WIDTH,
            "rpi": top * (1 - y / HEIGHT) ** 2,
            "align": align,
            "label": marks[index]["label"],
            "ti2": marks[index]["ti"],
            "rpi2": marks[index]["rpi"],
        }
        for index, x, y, align in place_labels(spots, wanted, (WIDTH, HEIGHT), zone_names)
    ]
