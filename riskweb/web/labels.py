"""Finding room for labels in a scatter chart. All measures are in pixels."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""
_LETTER_WIDTH = 5.8
_LINE_HEIGHT = 13
# Beside the mark first, then further and further away.
_OFFSETS = [(4, 0), (6, -11), (6, 11), (14, -22), (14, 22), (30, -8), (30, 8), (24, -34), (24, 34)]


class Spot(NamedTuple):
    """A mark in the chart: its centre, its radius and the text to put beside it."""

    x: float
    y: float
    radius: float
    label: str


def place_labels(
    spots: Sequence[Spot], wanted: Iterable[int], size: tuple[int, int], keep_clear: Sequence[Box]
) -> Iterator[tuple[int, float, float, str]]:
    """Yield the index, x, y and alignment of each wanted label that fits and covers nothing.

    `wanted` holds indexes into `spots`, and the earlier ones choose first. `size` is the chart's
    width and height.
    """
    taken = [*keep_clear, *(_box_around(spot) for spot in spots)]
    for index in wanted:
        for x, y, align, box in _candidates(spots[index]):
            if _is_inside(box, size) and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                yield index, x, y, align
                break


def _candidates(spot: Spot) -> Iterator[tuple[float, float, str, Box]]:
    """Yield the x, y, alignment and box of each place for the spot's label, the best first."""
    width = len(spot.label) * _LETTER_WIDTH + 4
    for dx, dy in _OFFSETS:
        for side, align in ((1, "left"), (-1, "right")):
            x = spot.x + side * (spot.radius + dx)
            y = spot.y + dy
            left, right = sorted([x, x + side * width])
            yield x, y, align, (left, y - _LINE_HEIGHT / 2, right, y + _LINE_HEIGHT / 2)


def _box_around(spot: Spot) -> Box:
    x, y, radius, _label = spot
    return x - radius, y - radius, x + radius, y + radius


def _is_inside(box: Box, size: tuple[int, int]) -> bool:
    left, top, right, bottom = box
    width, height = size
    return left > 0 and top > 0 and right < width and bottom < height


def _overlap(box: Box, other: Box) -> bool:
    left, top, right, bottom = box
    other_left, other_top, other_right, other_bottom = other
    return left < other_right and other_left < right and top < other_bottom and other_top < bottom
