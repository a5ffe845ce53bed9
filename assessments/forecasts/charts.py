"""The gains curve and the calibration plot, as Vega-Lite specifications."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from assessments.forecasts.track_record import RuleRecord
from engine.forecast.backtest import SHARES
from engine.reliability.hindsight import TOP
from riskweb.web.charts import ACCENT, MUTED, number

_PERCENT = {"axis": {"format": "%", "tickCount": 5}, "scale": {"domain": [0, 1]}}
_SIZE = {"width": 400, "height": 280}
_COLOURS = [ACCENT, "#b86b00", "#2f7d4f", "#6b4fbb", MUTED, "#b3366b", "#1c2833"]
_DASHES = [[1, 0], [7, 3], [2, 2], [7, 3, 2, 3], [12, 4], [2, 5], [4, 4]]


def _guide(points: list[tuple[float, float]]) -> dict[str, Any]:
    return {
        "data": {"values": [{"x": x, "y": y} for x, y in points]},
        "mark": {"type": "line", "color": "#c2cbd3", "strokeWidth": 1, "aria": False},
    }


def gains_chart(rules: Sequence[RuleRecord]) -> dict[str, Any]:
    points = [
        {"rule": rule.label, "x": units, "y": share}
        for rule in rules
        for units, share in zip(SHARES.tolist(), rule.curve, strict=True)
    ]
    legend = {
        "orient": "bottom",
        "title": None,
        "columns": 3,
        "symbolType": "stroke",
        "symbolSize": 400,
    }

    def by_rule(styles: list[Any]) -> dict[str, Any]:
        scale = {"domain": [rule.label for rule in rules], "range": styles}
        return {"field": "rule", "scale": scale, "legend": legend}

    lines = {
        "data": {"values": points},
        "mark": {"type": "line", "aria": False},
        "encoding": {"color": by_rule(_COLOURS), "strokeDash": by_rule(_DASHES)},
    }
    return _SIZE | {
        "encoding": {
            "x": number("x", _("Top share of the devices"), **_PERCENT),
            "y": number("y", _("Share of the repairs"), **_PERCENT),
        },
        "layer": [_guide([(0, 0), (1, 1)]), _guide([(TOP, 0), (TOP, 1)]), lines],
    }


def calibration_chart(tenths: Sequence[Sequence[float]]) -> dict[str, Any]:
    dots = {
        "data": {"values": [{"x": chance, "y": failed} for chance, failed in tenths]},
        "mark": {"type": "circle", "color": ACCENT, "size": 70, "opacity": 1},
    }
    return _SIZE | {
        "encoding": {
            "x": number("x", _("Chance that was forecast"), **_PERCENT),
            "y": number("y", _("Share that failed"), **_PERCENT),
        },
        "layer": [_guide([(0, 0), (1, 1)]), dots],
    }
