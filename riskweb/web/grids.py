"""Forms with tables of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms


class NumberField(forms.Field):
    """A number field that passes other text on, for the method's declaration to refuse."""

    widget = forms.NumberInput({"step": "any"})

    def to_python(self, value: Any) -> Any:
        try:
            number = float(value)
        except (TypeError, ValueError):
            return value or None
        return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class Grid:
    """One table of a form. Each row is a label and its fields."""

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
        """Add a table of fields, each named `name.row.column`. A row is a label and its fields."""
        bound_rows = []
        for row, (label, fields) in enumerate(rows):
            bound_fields = []
            for column, field in enumerate(fields):
                field_name = f"{name}.{row}.{column}"
                field.widget.attrs["aria-label"] = f"{label or row + 1}, {columns[column]}"
                self.fields[field_name] = field
                bound_fields.append(self[field_name])
            bound_rows.append((label, bound_fields))
        self.grids.append(Grid(title, help, columns, bound_rows))

    def visible_fields(self) -> list[forms.BoundField]:
        """Return the visible fields outside the tables, known by having no `aria-label`."""
        return [
            bound_field
            for bound_field in super().visible_fields()
            if "aria-label" not in bound_field.field.widget.attrs
        ]

    def cells(self, name: str) -> list[list[Any]]:
        """Return the cleaned values of the table with this name, row by row."""
        rows: dict[str, list[Any]] = {}
        for field_name in self.fields:
            if field_name.startswith(f"{name}."):
                row = field_name.split(".")[1]
                rows.setdefault(row, []).append(self.cleaned_data.get(field_name))
        return list(rows.values())
