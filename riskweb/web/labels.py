"""Finding room for labels in a scatter chart. All measures are in pixels."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

Box = tuple[float, float, float, float]
_LETTER_WIDTH, _LINE_HEIGHT = 5.8, 13
# Beside the mark first, then further and further away.
_OFFSETS = [(4, 0), (6, -11), (6, 11), (14, -22), (14, 22), (30, -8), (30, 8), (24, -34), (24, 34)]


class Spot(NamedTuple):
    x: float
    y: float
    radius: float
    label: str


def place_labels(
    spots: Sequence[Spot], wanted: Iterable[int], size: tuple[int, int], keep_clear: Sequence[Box]
) -> Iterator[tuple[int, float, float, str]]:
    """Index, anchor and alignment of each wanted label that fits without covering anything."""
    taken = [*keep_clear, *((x - r, y - r, x + r, y + r) for x, y, r, _label in spots)]
    for index in wanted:
        for x, y, align, box in _candidates(spots[index]):
            inside = box[0] > 0 and box[1] > 0 and box[2] < size[0] and box[3] < size[1]
            if inside and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                yield index, x, y, align
                break


def _candidates(spot: Spot) -> Iterator[tuple[float, float, str, Box]]:
    width = len(spot.label) * _LETTER_WIDTH + 4
    for dx, dy in _OFFSETS:
        for side, align in ((1, "left"), (-1, "right")):
            x, y = spot.x + side * (spot.radius + dx), spot.y + dy
            left, right = sorted([x, x + side * width])
            yield x, y, align, (left, y - _LINE_HEIGHT / 2, right, y + _LINE_HEIGHT / 2)


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
