"""A result table as a chart reads it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.results.labels import ZONES
from engine.method import Chart, Column, Row
from riskweb.web.charts import ACCENT

Spec = dict[str, Any]
WIDTH = 400
HEIGHT = 280
_LONGEST_LABEL = 34
# The colours of a scale with this many levels, from harmless to critical.
_BANDS = {
    3: ["#9db8ab", "#2f6fb0", "#d98f1f"],
    4: ["#9db8ab", "#2f6fb0", "#d98f1f", "#b4233c"],
    5: ["#c3d3cb", "#55806b", "#2f6fb0", "#d98f1f", "#b4233c"],
}
DISTINCT = [ACCENT, "#d98f1f", "#7d6bb8", "#83919d", "#3f8f5b", "#a8527f", "#8a6d3b", "#4c9fd6"]


@dataclass(frozen=True)
class ChartData:
    """What one chart shows: rows and columns by channel (x, y, colour…), and the run's settings.

    Each row also has a `label`, which it shares only with other rows about the same item.
    """

    rows: list[Row]
    columns: dict[str, Column]
    settings: dict[str, Any]

    def title(self, channel: str) -> str:
        return _(self.columns[channel].label)

    def first(self, count: int) -> list[Row]:
        """Return all the rows of the first `count` items."""
        labels = list(dict.fromkeys(row["label"] for row in self.rows))[:count]
        return [row for row in self.rows if row["label"] in labels]

    def colour(self) -> Spec:
        """Return the colour encoding: by zone, by the column's words, by yes and no, or plain."""
        if "colour" not in self.columns:
            return {"value": ACCENT}
        column = self.columns["colour"]
        if column.id == "zone":
            scale = {"domain": list(ZONES), "range": [zone.colour for zone in ZONES.values()]}
        elif column.words:
            scale = {
                "domain": [_(word) for word in column.words.values()],
                "range": _BANDS.get(len(column.words), DISTINCT),
            }
        else:
            scale = {"domain": [_("Yes"), _("No")], "range": [ACCENT, "#aab4bd"]}
        return {
            "field": "colour",
            "type": "nominal",
            "scale": scale,
            "title": _(column.label),
            "legend": {"orient": "bottom", "titleOrient": "left"},
        }


def chart_rows(chart: Chart, columns: dict[str, Column], table: list[Row]) -> list[Row]:
    """Return the table's rows as `Data` holds them, without those that lack a charted value."""
    labels: dict[str, str] = {}
    rows = []
    for row in table:
        values = {channel: row[name] for channel, name in chart.encoding.items()}
        if None in values.values():
            continue
        # Several rows may be about one `item`. A row without a name goes by its y value.
        key: Any = row.get("item", row["id"]) if "name" in row else str(values["y"])
        if key not in labels:
            labels[key] = _distinct_label(row.get("name", key), _LONGEST_LABEL, labels)
        if "colour" in values:
            code = values["colour"]
            words = columns["colour"].words
            values["colour"] = _colour_label(code, words)
            # A stacked bar starts with its highest level.
            values["order"] = -list(words).index(code) if words else 0
        rows.append(values | {"label": labels[key]})
    return rows


def _colour_label(code: Any, words: Mapping[str, str]) -> Any:
    if isinstance(code, bool):
        return _("Yes") if code else _("No")
    return _(words[code]) if words else code


def _distinct_label(name: str, length: int, labels: Mapping[str, str]) -> str:
    """Return the name cut to this length, with a number added if `labels` has that already.

    A chart would draw two items of one label as one.
    """
    label = Truncator(name).chars(length)
    if label in labels.values():
        return f"{label} ({len(labels) + 1})"
    return label


def short_labels(names: Mapping[str, str], length: int = _LONGEST_LABEL) -> dict[str, str]:
    """Return the names cut to this length, by id, each different from the others."""
    labels: dict[str, str] = {}
    for key, name in names.items():
        labels[key] = _distinct_label(name, length, labels)
    return labels
