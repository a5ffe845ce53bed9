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
WIDTH, HEIGHT = 400, 280
# From harmless to critical.
_BANDS = {
    3: ["#9db8ab", "#2f6fb0", "#d98f1f"],
    4: ["#9db8ab", "#2f6fb0", "#d98f1f", "#b4233c"],
    5: ["#c3d3cb", "#55806b", "#2f6fb0", "#d98f1f", "#b4233c"],
}
DISTINCT = [ACCENT, "#d98f1f", "#7d6bb8", "#83919d", "#3f8f5b", "#a8527f", "#8a6d3b", "#4c9fd6"]


@dataclass(frozen=True)
class Data:
    """A table's rows by channel, each with a `label` that no other item has."""

    rows: list[Row]
    columns: dict[str, Column]
    settings: dict[str, Any]

    def title(self, channel: str) -> str:
        return _(self.columns[channel].label)

    def first(self, count: int) -> list[Row]:
        labels = list(dict.fromkeys(row["label"] for row in self.rows))[:count]
        return [row for row in self.rows if row["label"] in labels]

    def colour(self) -> Spec:
        if "colour" not in self.columns:
            return {"value": ACCENT}
        column = self.columns["colour"]
        if column.id == "zone":
            scale = {"domain": list(ZONES), "range": [each.colour for each in ZONES.values()]}
        elif column.words:
            scale = {
                "domain": list(map(_, column.words.values())),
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
    labels: dict[str, str] = {}
    rows = []
    for row in table:
        values = {channel: row[name] for channel, name in chart.encoding.items()}
        if None in values.values():
            continue
        key: Any = row.get("item", row["id"]) if "name" in row else str(values["y"])
        if key not in labels:
            label = Truncator(row.get("name", key)).chars(34)
            labels[key] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
        if "colour" in values:
            code, words = values["colour"], columns["colour"].words
            shown = (
                (_("Yes") if code else _("No"))
                if isinstance(code, bool)
                else _(words[code])
                if words
                else code
            )
            values |= {"colour": shown, "order": -list(words).index(code) if words else 0}
        rows.append(values | {"label": labels[key]})
    return rows


def short_labels(names: Mapping[str, str], length: int = 34) -> dict[str, str]:
    """By id, each different from the others."""
    labels: dict[str, str] = {}
    for key, name in names.items():
        label = Truncator(name).chars(length)
        labels[key] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
    return labels
