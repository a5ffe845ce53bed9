"""The chart of hours by month."""

from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from maintenance.calendar.lists import Month
from riskweb.web.charts import ACCENT, INK, number


def hours_chart(months: list[Month]) -> dict[str, Any]:
    """Return bars of the staff's hours in each month, with a tick at what they have."""
    title = _("Hours of own staff")
    values = [
        {
            "month": date_format(month.first_day, "M y"),
            "hours": month.staff_hours,
            "capacity": month.capacity,
        }
        for month in months
    ]
    layers = [
        {
            "mark": {"type": "bar", "color": ACCENT, "width": {"band": 0.6}, "aria": False},
            "encoding": {"y": number("hours", title)},
        }
    ]
    if months[0].capacity is not None:
        layers.append(
            {
                "mark": {"type": "tick", "color": INK, "thickness": 2, "aria": False},
                "encoding": {"y": number("capacity", title)},
            }
        )
    axis = {"labelAngle": 0, "labelExpr": "split(datum.label, ' ')"}
    return {
        "width": 480,
        "height": 190,
        "data": {"values": values},
        "encoding": {
            "x": {"field": "month", "type": "ordinal", "title": None, "sort": None, "axis": axis}
        },
        "layer": layers,
    }
