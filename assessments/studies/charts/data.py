"""A result table as a chart reads it."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.results.labels import ZONES
from engine.method import Chart, Column, Row
from riskweb.web.charts import ACCENT, INK

Spec = dict[str, Any]
WIDTH = 400
HEIGHT = 280
# A name is cut only beyond this, where it is a paragraph and no longer a name.
_LONGEST_LABEL = 160
_LETTERS_ON_AN_AXIS = 36
_AXIS_LINE_HEIGHT = 14
# The colours of a scale with this many levels, from harmless to critical.
_BANDS = {
    3: ["#9db8ab", "#2f6fb0", "#d98f1f"],
    4: ["#9db8ab", "#2f6fb0", "#d98f1f", "#b4233c"],
    5: ["#c3d3cb", "#55806b", "#2f6fb0", "#d98f1f", "#b4233c"],
}
DISTINCT = [ACCENT, "#d98f1f", "#7d6bb8", "#83919d", "#3f8f5b", "#a8527f", "#8a6d3b", "#4c9fd6"]
_LINES = "split(datum.value, '\\n')"
NAME_AXIS = {
    "labelExpr": _LINES,
    "labelLineHeight": _AXIS_LINE_HEIGHT,
    # The first line would stand on the tick, and the others hang below it.
    "labelOffset": {"expr": f"(1 - length({_LINES})) * {_AXIS_LINE_HEIGHT / 2}"},
    "labelLimit": 0,
    "labelPadding": 6,
    "labelColor": INK,
    "ticks": False,
}
NAME_LEGEND = {"orient": "bottom", "direction": "vertical", "labelExpr": _LINES, "labelLimit": 0}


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

    def first(self, count: int, letters: int = _LETTERS_ON_AN_AXIS) -> list[Row]:
        """Return all the rows of the first `count` items, with their labels `in_lines`."""
        labels = list(dict.fromkeys(row["label"] for row in self.rows))[:count]
        broken = {label: in_lines(label, letters) for label in labels}
        return [
            row | {"label": broken[row["label"]]} for row in self.rows if row["label"] in broken
        ]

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
    taken: set[str] = set()
    rows = []
    for row in table:
        values: Row = {channel: row.get(name) for channel, name in chart.encoding.items()}
        if None in values.values():
            continue
        # Several rows may be about one `item`. A row without a name goes by its y value.
        key: Any = row.get("item", row["id"]) if "name" in row else str(values["y"])
        if chart.kind == "curves":
            key = row["name"]
        if key not in labels:
            labels[key] = _distinct_label(row.get("name", key), _LONGEST_LABEL, taken)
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


def _distinct_label(name: str, length: int, taken: set[str]) -> str:
    """Return the name as one line of this length, with a number added if it is `taken` already.

    A chart would draw two items of one label as one.
    """
    label = " ".join(name.split())
    if len(label) > length:
        label = Truncator(label).chars(length)
    if label in taken:
        label = f"{label} ({len(taken) + 1})"
    taken.add(label)
    return label


def wrapped(label: str, letters: int) -> list[str]:
    """Return the label in lines of at most so many letters."""
    return textwrap.wrap(label[: _LONGEST_LABEL + 10], letters) or [""]


def in_lines(label: str, letters: int = _LETTERS_ON_AN_AXIS) -> str:
    """Return the label with line breaks, at which NAME_AXIS and NAME_LEGEND break it."""
    return "\n".join(wrapped(label, letters))


def step_for(labels: Iterable[str]) -> int:
    """Return the height in pixels that the tallest of these labels `in_lines` needs."""
    return max(label.count("\n") + 1 for label in labels) * _AXIS_LINE_HEIGHT + 8


def short_labels(names: Mapping[str, str], length: int = _LONGEST_LABEL) -> dict[str, str]:
    """Return the names cut to this length, by id, each different from the others."""
    taken: set[str] = set()
    return {key: _distinct_label(name, length, taken) for key, name in names.items()}
