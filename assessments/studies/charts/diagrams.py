"""Charts that lay names out: the risk matrix, two rankings joined, and the path diagram."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.studies.charts.canvas import LINE_HEIGHT, Canvas
from assessments.studies.charts.data import ChartData, Spec, wrapped
from engine.method import Row
from riskweb.languages.numbers import local_number
from riskweb.web.charts import ACCENT, INK, MUTED

_BAD = "#b4233c"
_CELL_WIDTH = 160
_EMPTY_CELL_WIDTH = 60
_LETTERS_IN_A_CELL = 23
_MOST_IN_A_CELL = 6
# The fill of a cell, by the least product of its two bands that it takes.
_HEAT = {15: "#f2bcc4", 8: "#fbe3b5", 4: "#f6f3d9", 1: "#e3efe8"}
_MOST_SLOPES = 25
_BIG_MOVE = 3


def _band(score: float) -> int:
    """Return the band, from 1 to 5, of a score from 0 to 10. A border belongs to the lower band."""
    # Rounded first, so that a floating-point error cannot lift a score over a border.
    return max(math.ceil(round(score, 9) / 2), 1)


def _band_label(band: int) -> str:
    return f"{2 * band - 2}–{2 * band}"


def _cell_lines(rows: Sequence[Row]) -> list[str]:
    lines = []
    for row in rows[:_MOST_IN_A_CELL]:
        first, *rest = wrapped(row["label"], _LETTERS_IN_A_CELL)
        # An en space indents the line. A plain one would be dropped.
        lines += [f"• {first}", *(f"\u2002{line}" for line in rest)]
    if more := len(rows[_MOST_IN_A_CELL:]):
        lines.append(_("and %(count)s more") % {"count": more})
    return lines


def matrix(data: ChartData) -> Spec:
    """Return a risk matrix of five bands by five, with each cell's highest items named in it."""
    in_cell = defaultdict(list)
    for row in data.rows:
        in_cell[_band(row["x"]), _band(row["y"])].append(row)
    canvas = Canvas()
    used = {x for x, _y in in_cell}
    widths = [_CELL_WIDTH if x in used else _EMPTY_CELL_WIDTH for x in range(1, 6)]
    # The left edge of each column, and then the right edge of the last.
    edges = list(accumulate(widths, initial=45))
    top = 22.0
    canvas.text(0, 6, f"↑ {data.title('y')}", bold=True)
    for y in range(5, 0, -1):
        lines = {x: _cell_lines(in_cell[x, y]) for x in range(1, 6)}
        height = max(2, *map(len, lines.values())) * LINE_HEIGHT + 10
        canvas.text(edges[0] - 8, top + height / 2, _band_label(y), "right", MUTED)
        for x in range(1, 6):
            fill = next(fill for least, fill in _HEAT.items() if x * y >= least)
            canvas.box(edges[x - 1], top, widths[x - 1] - 3, height, fill)
            canvas.text(edges[x - 1] + 5, top + height / 2, lines[x])
        top += height + 3
    for x in range(1, 6):
        canvas.text((edges[x - 1] + edges[x]) / 2, top + 10, _band_label(x), "center", MUTED)
    width = edges[-1]
    canvas.text(width, top + 28, f"{data.title('x')} →", "right", bold=True)
    return canvas.spec(width, top + 34)


class Ranks(NamedTuple):
    """An item's rank in each of two rankings."""

    name: str
    left: int
    right: int


def slopes(data: ChartData) -> Spec:
    ranks = [Ranks(row["label"], row["x"], row["x2"]) for row in data.rows]
    return joined_rankings(ranks, data.title("x"), data.title("x2"))


def joined_rankings(ranks: Sequence[Ranks], left_title: str, right_title: str) -> Spec:
    """Return two rankings side by side, with a line for each item. Big moves stand out."""
    shown = sorted(ranks, key=lambda item: min(item.left, item.right))[:_MOST_SLOPES]
    lines = [wrapped(item.name, 50) for item in shown]
    step = max(map(len, lines)) * LINE_HEIGHT + 7
    left_order = sorted(range(len(shown)), key=lambda index: shown[index][1:])
    right_order = sorted(range(len(shown)), key=lambda index: shown[index][:0:-1])
    left = 350
    right = 530
    canvas = Canvas()
    canvas.text(left, 12, wrapped(left_title, 50), "right", bold=True)
    canvas.text(right, 12, wrapped(right_title, 50), bold=True)
    for index, item in enumerate(shown):
        left_y = 34 + step * (left_order.index(index) + 0.5)
        right_y = 34 + step * (right_order.index(index) + 0.5)
        is_big = abs(item.left - item.right) >= _BIG_MOVE
        colour = (_BAD if item.right < item.left else ACCENT) if is_big else "#aab4bd"
        canvas.line((left + 6, left_y), (right - 6, right_y), colour, 2.5 if is_big else 1.2)
        canvas.text(left, left_y, str(item.left), "right", bold=True)
        canvas.text(left - 28, left_y, lines[index], "right")
        canvas.text(right, right_y, str(item.right), bold=True)
        canvas.text(right + 28, right_y, lines[index])
    return canvas.spec(left + right, 34 + step * len(shown))


def paths(loadings: Sequence[Row], factors: Sequence[Row]) -> Spec:
    """Return the path diagram: the whole risk, its factors with their paths, and their loadings.

    Whatever falls short of a limit is red and marked.
    """
    canvas = Canvas()
    middles = []
    top = 0.0
    for factor in factors:
        members = [row for row in loadings if row["factor"] == factor["id"]]
        lines = [wrapped(row["name"], 48) for row in members]
        bottoms = list(accumulate(len(name) * LINE_HEIGHT + 11 for name in lines))
        height = max(bottoms[-1], 56)
        middle = top + height / 2
        for row, name, bottom in zip(members, lines, bottoms, strict=True):
            box_height = len(name) * LINE_HEIGHT + 7
            y = middle - bottoms[-1] / 2 + bottom - box_height / 2 - 2
            colour = INK if row["passes"] else _BAD
            canvas.line((380, middle), (480, y), colour, 0.5 + 2 * abs(row["loading"]))
            canvas.text(486, y, _figure(row["loading"], row), colour=colour, bold=True)
            canvas.box(535, y - box_height / 2, 315, box_height, "#eef1f4")
            canvas.text(542, y, name, colour=colour)
        middles.append(middle)
        top += height + 18
    centre = (middles[0] + middles[-1]) / 2
    canvas.box(0, centre - 24, 100, 48, "#cfe4e8")
    canvas.text(50, centre, _("Risk"), "center", bold=True)
    for factor, middle in zip(factors, middles, strict=True):
        colour = INK if factor["passes"] else _BAD
        canvas.line((100, centre), (205, middle), INK, 0.5 + 2 * abs(factor["path"]))
        canvas.text(210, middle, local_number(factor["path"], ".2f"), bold=True)
        canvas.box(245, middle - 28, 135, 56, "#e6f1f3")
        canvas.text(312, middle - 9, factor["name"], "center", colour, bold=True)
        canvas.text(312, middle + 9, f"R² {_figure(factor['r2'], factor)}", "center", colour)
    canvas.text(
        0, top, _("The numbers are paths and loadings. × marks what fails a check."), colour=MUTED
    )
    return canvas.spec(850, top + 8)


def _figure(value: float, row: Row) -> str:
    figure = local_number(value, ".2f")
    return figure if row["passes"] else f"{figure} ×"
