"""The charts of completion by month, and of a task's readings."""

from collections.abc import Sequence
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from maintenance.models import RiskClass, TaskResult
from maintenance.monitoring.figures import Figures
from riskweb.web.charts import ACCENT, MUTED, number

_BAD = "#b4233c"
_LOOKS = {"high": (_BAD, "triangle-up"), "other": (ACCENT, "circle"), "unknown": (MUTED, "square")}


def completion_chart(figures: Figures) -> dict[str, Any]:
    """Return the share on time in each month. A mark is hollow while visits can still be made."""
    classes = [risk for risk in RiskClass if getattr(figures.total, risk).settled]
    values = [
        {
            "month": date_format(row.month, "M y"),
            "risk": str(risk.label),
            "share": getattr(row, risk).share_on_time,
            "is_open": getattr(row, risk).still_open > 0,
        }
        for row in figures.months
        for risk in classes
        if row.month
    ]
    labels = [str(risk.label) for risk in classes]

    def by_risk(look: int) -> dict[str, Any]:
        scale = {"domain": labels, "range": [_LOOKS[risk][look] for risk in classes]}
        legend = {"orient": "bottom", "title": None}
        return {"field": "risk", "type": "nominal", "scale": scale, "legend": legend}

    months = list(dict.fromkeys(value["month"] for value in values))
    axis = {"labelAngle": 0, "labelExpr": "split(datum.label, ' ')"}
    point = {"type": "point", "size": 70, "opacity": 1, "aria": False}
    shape = {"shape": by_risk(1)}
    is_open = {"filter": "datum.is_open"}
    is_settled = {"filter": "!datum.is_open"}
    return {
        "width": 520,
        "height": 190,
        "data": {"values": values},
        "encoding": {
            "x": {
                "field": "month",
                "type": "ordinal",
                "title": None,
                "scale": {"domain": months},
                "axis": axis,
            },
            "y": number(
                "share",
                _("On time"),
                scale={"domain": [0, 1]},
                axis={"format": "%", "grid": True, "tickCount": 5},
            ),
            "color": by_risk(0),
        },
        "layer": [
            {"transform": [is_settled], "mark": {"type": "line", "aria": False}},
            {"transform": [is_settled], "mark": point | {"filled": True}, "encoding": shape},
            {"transform": [is_open], "mark": point | {"filled": False}, "encoding": shape},
        ],
    }


def trend_chart(
    latest: TaskResult, own: Sequence[tuple[Any, float]], others: Sequence[tuple[Any, Any]]
) -> dict[str, Any]:
    """Return one unit's readings as a line, over those of its like, between the task's limits."""

    def data(readings: Sequence[tuple[Any, float]]) -> dict[str, Any]:
        return {"values": [{"day": day.isoformat(), "value": value} for day, value in readings]}

    reading = number("value", latest.unit, scale={"zero": False, "padding": 12})
    day = {
        "field": "day",
        "type": "temporal",
        "title": None,
        "scale": {"type": "utc", "padding": 20},
        "axis": {"format": "%d %b %y", "tickCount": 5},
    }
    axes = {"x": day, "y": reading}
    limits = [{"value": limit} for limit in (latest.low, latest.high) if limit is not None]
    marks: list[tuple[Any, dict[str, Any], Any]] = [
        (data(others), {"type": "circle", "color": MUTED, "opacity": 0.3}, axes),
        ({"values": limits}, {"type": "rule", "color": _BAD, "strokeDash": [5, 3]}, {"y": reading}),
        (data(own), {"type": "line", "color": ACCENT}, axes),
        (data(own), {"type": "circle", "color": ACCENT, "size": 70, "opacity": 1}, axes),
    ]
    layers = [
        {"data": values, "mark": mark | {"aria": False}, "encoding": encoding}
        for values, mark, encoding in marks
    ]
    return {"width": 640, "height": 240, "layer": layers}
