"""The reliability plots, as Vega-Lite specifications."""

from typing import Any

from django.utils.translation import gettext as _

from engine.reliability.summary import Life, Trend
from riskweb.web.charts import ACCENT, MUTED, number

_SIZE = {"width": 470, "height": 230}


def _series(name: str, *names: str) -> dict[str, Any]:
    scale = {"domain": list(names), "range": [MUTED, ACCENT]}
    return {"color": {"datum": name, "scale": scale, "legend": {"orient": "top", "title": None}}}


def trend_chart(trend: Trend) -> dict[str, Any]:
    names = (_("Observed, with 90% interval"), _("Fitted"))
    title = _("Failures a year for one unit")
    return {
        **_SIZE,
        "data": {"values": trend.points},
        "encoding": {
            "x": number(
                "age", _("Age in years") if trend.by_age else _("Years since the history began")
            )
        },
        "layer": [
            {
                "mark": {"type": "rule", "color": MUTED, "aria": False},
                "encoding": {"y": number("low", title), "y2": {"field": "high"}},
            },
            {
                "mark": {"type": "point", "filled": True, "opacity": 1, "size": 50, "aria": False},
                "encoding": {"y": number("rate", title), **_series(names[0], *names)},
            },
            {
                "mark": {"type": "line", "aria": False},
                "encoding": {"y": number("fitted", title), **_series(names[1], *names)},
            },
        ],
    }


def life_chart(life: Life) -> dict[str, Any]:
    names = (_("Observed"), _("Weibull fit"))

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
                "encoding": {"y": share("observed"), **_series(names[0], *names)},
            },
            {
                "mark": {"type": "line", "aria": False},
                "encoding": {"y": share("fitted"), **_series(names[1], *names)},
            },
        ],
    }
