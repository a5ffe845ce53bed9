"""The chart of risk against hours."""

from typing import Any

from django.utils.translation import gettext as _

from maintenance.models import Schedule
from riskweb.web.charts import ACCENT, INK, MUTED, number


def risk_index(schedule: Schedule, risk: float) -> float:
    """Return a risk on the scale where today's is 100."""
    today = schedule.summary["today"]["risk"]
    return 100 * risk / today if today else 100


def risk_against_hours(schedule: Schedule) -> dict[str, Any]:
    """Return the least risk for any hours, with today, this programme and the hours available."""
    summary = schedule.summary

    def point(risk: float, hours: float, **more: str) -> dict[str, Any]:
        return {"risk": risk_index(schedule, risk), "hours": hours, **more}

    names = {"today": _("Today"), "chosen": _("This programme")}
    marked = [
        point(summary[name]["risk"], summary[name]["hours_a_year"], label=label)
        for name, label in names.items()
    ]
    loose = {"zero": False, "padding": 18}
    hours_axis = number("hours", _("Hours a year, own staff"), scale=loose, axis={"tickCount": 6})
    axes = {"x": hours_axis, "y": number("risk", _("Risk, today = 100"), scale=loose)}
    legend = {"orient": "bottom", "title": None}
    labels = list(names.values())
    layers = [
        {
            "data": {"values": [point(*pair) for pair in summary["curve"]]},
            "mark": {"type": "line", "color": MUTED, "aria": False},
            "encoding": axes,
        },
        {
            "data": {"values": marked},
            "mark": {"type": "point", "filled": True, "size": 150, "opacity": 0.9, "aria": False},
            "encoding": axes
            | {
                "color": _by_label(labels, ["#b86b00", ACCENT], legend),
                "shape": _by_label(labels, ["diamond", "circle"], legend),
            },
        },
    ]
    if schedule.hours_available is not None:
        have = {"values": [{"hours": float(schedule.hours_available)}]}
        caption = {"type": "text", "text": _("You have"), "y": -8, "color": INK, "aria": False}
        rule = {"type": "rule", "strokeDash": [4, 3], "color": INK, "aria": False}
        layers += [
            {"data": have, "mark": mark, "encoding": {"x": hours_axis}} for mark in (rule, caption)
        ]
    return {"width": 470, "height": 210, "layer": layers}


def _by_label(labels: list[str], values: list[str], legend: dict[str, Any]) -> dict[str, Any]:
    scale = {"domain": labels, "range": values}
    return {"field": "label", "type": "nominal", "scale": scale, "legend": legend}
