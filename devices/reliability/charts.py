"""The reliability plots, as Vega-Lite specifications."""

from typing import Any

from django.utils.translation import gettext as _

from engine.reliability.summary import Life, Trend
from riskweb.web.charts import ACCENT, MUTED, number

_SIZE = {"width": 470, "height": 230}


def _series(name: str, legend: list[str]) -> dict[str, Any]:
    """Return the colour encoding for one of the two series that the legend names."""
    scale = {"domain": legend, "range": [MUTED, ACCENT]}
    return {"color": {"datum": name, "scale": scale, "legend": {"orient": "top", "title": None}}}


def trend_chart(trend: Trend) -> dict[str, Any]:
    """Return the plot of the failure rate against age or time, observed and fitted."""
    observed = _("Observed, with 90% interval")
    fitted = _("Fitted")
    legend = [observed, fitted]
    x_title = _("Age in years") if trend.by_age else _("Years since the history began")
    y_title = _("Failures a year for one device")
    return {
        **_SIZE,
        "data": {"values": trend.points},
        "encoding": {"x": number("age", x_title)},
        "layer": [
            {
                "mark": {"type": "rule", "color": MUTED, "aria": False},
                "encoding": {"y": number("low", y_title), "y2": {"field": "high"}},
            },
            {
                "mark": {"type": "point", "filled": True, "opacity": 1, "size": 50, "aria": False},
                "encoding": {"y": number("rate", y_title), **_series(observed, legend)},
            },
            {
                "mark": {"type": "line", "aria": False},
                "encoding": {"y": number("fitted", y_title), **_series(fitted, legend)},
            },
        ],
    }


def life_chart(life: Life) -> dict[str, Any]:
    """Return the plot of the share of units still working against days, observed and fitted."""
    observed = _("Observed")
    fitted = _("Weibull fit")
    legend = [observed, fitted]

    def share(field: str) -> dict[str, Any]:
        return number(field, _("Still working"), axis={"format": "%"}, scale={"domain": [0, 1]})

    return {
        **_SIZE,
        "data": {"values": life.points},
        "encoding": {
            "x": number("days", _("Days since new or last repaired"), scale={"nice": False})
        },
        "layer": [
            {
                "mark": {"type": "line", "interpolate": "step-after", "aria": False},
                "encoding": {"y": share("observed"), **_series(observed, legend)},
            },
            {
                "mark": {"type": "line", "aria": False},
                "encoding": {"y": share("fitted"), **_series(fitted, legend)},
            },
        ],
    }
