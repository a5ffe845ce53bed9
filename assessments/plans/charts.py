"""The Vega-Lite charts of a solved plan."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Plan
from riskweb.web.charts import ACCENT, INK, number


def by_year(plan: Plan, field: str, title: str) -> dict[str, Any]:
    """Return a chart with a bar for this field of each year. Cost gets a tick at the budget."""
    layers = [
        {
            "mark": {"type": "bar", "color": ACCENT, "width": {"band": 0.6}, "aria": False},
            "encoding": {"y": number(field, title, axis={"format": "~s"})},
        }
    ]
    if field == "cost":
        layers.append(
            {
                "mark": {"type": "tick", "color": INK, "thickness": 2, "aria": False},
                "encoding": {"y": number("budget", title)},
            }
        )
    return {
        "width": 470,
        "height": 190,
        "data": {"values": plan.summary["years"]},
        "encoding": {
            "x": {
                "field": "name",
                "type": "ordinal",
                "title": None,
                "axis": {"labelAngle": 0, "labelOverlap": True},
            }
        },
        "layer": layers,
    }


def plan_charts(plan: Plan) -> dict[str, dict[str, Any]]:
    """Return the charts of the plan's page, by title."""
    cost = by_year(plan, "cost", _("Cost"))
    if "level_budgets" in plan.summary:
        backlog = by_year(plan, "waiting_cost", _("Due, and not yet replaced"))
        return {
            _("Cost by year, against the budget"): cost,
            _("The backlog at each year’s end"): backlog,
        }
    gain = by_year(plan, "gain", _("Risk × importance × wear"))
    return {
        _("Cost by year, against the budget"): cost,
        _("Risk removed by each year’s purchases"): gain,
    }
