"""Forms with tables of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms


class NumberField(forms.Field):
    """Passes on what is no number, for the declaration to refuse in its own words."""

    widget = forms.NumberInput({"step": "any"})

    def to_python(self, value: Any) -> Any:
        try:
            number = float(value)
        except (TypeError, ValueError):
            return value or None
        return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class Grid:
    title: str
    help: str
    columns: Sequence[str]
    rows: list[tuple[str, list[forms.BoundField]]]


class GridForm(forms.Form):
    """A form, some of whose fields stand in tables."""

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.grids: list[Grid] = []
        self.section_starts: dict[str, str] = {}

    def add_grid(
        self,
        name: str,
        title: str,
        help: str,
        columns: Sequence[str],
        rows: Sequence[tuple[str, Sequence[forms.Field]]],
    ) -> None:
        lines = []
        for row, (label, cells) in enumerate(rows):
            for column, cell in enumerate(cells):
                cell.widget.attrs["aria-label"] = f"{label or row + 1}, {columns[column]}"
                self.fields[f"{name}.{row}.{column}"] = cell
            lines.append((label, [self[f"{name}.{row}.{column}"] for column in range(len(cells))]))
        self.grids.append(Grid(title, help, columns, lines))

    def visible_fields(self) -> list[forms.BoundField]:
        return [
            each for each in super().visible_fields() if "aria-label" not in each.field.widget.attrs
        ]

    def cells(self, name: str) -> list[list[Any]]:
        rows: dict[str, list[Any]] = {}
        for field in self.fields:
            if field.startswith(f"{name}."):
                rows.setdefault(field.split(".")[1], []).append(self.cleaned_data.get(field))
        return list(rows.values())
