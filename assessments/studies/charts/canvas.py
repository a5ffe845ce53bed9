"""Drawing a diagram from boxes, lines and texts, in pixels from the top left."""

from collections.abc import Sequence

from assessments.studies.charts.data import Spec
from riskweb.web.charts import INK, MUTED

LINE_HEIGHT = 15
LETTER_WIDTH = 6.2
_FONT_SIZE = 12


def unscaled(field: str, kind: str = "quantitative") -> Spec:
    """Return an encoding that takes the field's values as they are, such as pixels or colours."""
    return {"field": field, "type": kind, "scale": None}


class Canvas:
    """Collects marks. Lines lie over boxes, and texts over both."""

    def __init__(self) -> None:
        self._boxes: list[Spec] = []
        self._lines: list[Spec] = []
        self._texts: list[Spec] = []

    def box(self, x: float, y: float, width: float, height: float, fill: str) -> None:
        self._boxes.append({"x": x, "y": y, "x2": x + width, "y2": y + height, "colour": fill})

    def line(
        self,
        start: tuple[float, float],
        end: tuple[float, float],
        colour: str = MUTED,
        width: float = 1.5,
    ) -> None:
        ends = dict(zip(("x", "y", "x2", "y2"), (*start, *end), strict=True))
        self._lines.append(ends | {"colour": colour, "width": width})

    def text(
        self,
        x: float,
        y: float,
        lines: str | Sequence[str],
        align: str = "left",
        colour: str = INK,
        *,
        bold: bool = False,
    ) -> None:
        """Write one or several lines, centred on the height `y`."""
        lines = [lines] if isinstance(lines, str) else lines
        top = y - LINE_HEIGHT * (len(lines) - 1) / 2
        look = {"align": align, "colour": colour, "weight": "bold" if bold else "normal"}
        for number, line in enumerate(lines):
            self._texts.append({"x": x, "y": top + number * LINE_HEIGHT, "text": line} | look)

    def layers(self) -> list[Spec]:
        place = {"x": unscaled("x"), "y": unscaled("y"), "color": unscaled("colour", "nominal")}
        extent = place | {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
        text_mark = {
            "type": "text",
            "fontSize": _FONT_SIZE,
            "align": {"expr": "datum.align"},
            "fontWeight": {"expr": "datum.weight"},
        }
        marks: list[tuple[list[Spec], Spec, Spec]] = [
            (self._boxes, {"type": "rect", "cornerRadius": 4}, extent),
            (self._lines, {"type": "rule"}, extent | {"strokeWidth": unscaled("width")}),
            (self._texts, text_mark, place | {"text": {"field": "text"}}),
        ]
        return [
            {"data": {"values": values}, "mark": mark | {"aria": False}, "encoding": encoding}
            for values, mark, encoding in marks
            if values
        ]

    def spec(self, width: float, height: float) -> Spec:
        return {"width": width, "height": height, "view": {"stroke": None}, "layer": self.layers()}
