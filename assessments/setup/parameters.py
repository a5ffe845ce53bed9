"""Forms built from a method's declaration. The declaration, not the form, judges each value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from engine.errors import InputError, Place
from engine.parameters import Choice, Curves, Day, Flag, Matrix, Number, Parameter, Series, Weights
from riskweb.web.forms import DateInput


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


def form_field(parameter: Parameter, value: Any) -> forms.Field:
    common: dict[str, Any] = {
        "label": _(parameter.label),
        "help_text": _(parameter.help),
        "initial": value,
        "required": False,
    }
    if isinstance(parameter, Number):
        return NumberField(**common)
    if isinstance(parameter, Choice):
        return forms.ChoiceField(
            choices=[(code, _(label)) for code, label in parameter.options.items()], **common
        )
    if isinstance(parameter, Flag):
        return forms.BooleanField(**common)
    return forms.CharField(
        max_length=2000, widget=DateInput if isinstance(parameter, Day) else None, **common
    )


def _numbers(values: Sequence[Any] | None, count: int) -> list[forms.Field]:
    return [NumberField(required=False, initial=each) for each in values or [None] * count]


def _is_filled(row: Sequence[Any]) -> bool:
    return any(each is not None for each in row)


class ParametersForm(GridForm):
    """Its cleaned data are the values as a study document holds them, without the empty ones."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        values: Mapping[str, Any],
        place: Place,
        data: Any,
        experts: Sequence[str] = (),
    ) -> None:
        super().__init__(data)
        self._place, self._experts = place, experts
        # Weights start a section, which would take in any single value that followed them.
        ordered = sorted(parameters, key=lambda each: isinstance(each, Weights))
        self._readers = [
            (each, self._add(each, values.get(each.id, each.default))) for each in ordered
        ]

    def _add(self, parameter: Parameter, value: Any) -> Callable[[], Any]:
        """Add its fields, and return what reads them back."""
        name, about = parameter.id, (parameter.id, _(parameter.label), _(parameter.help))
        if isinstance(parameter, Weights):
            self.section_starts[f"{name}.{next(iter(parameter.labels))}"] = _(parameter.label)
            for key, label in parameter.labels.items():
                self.fields[f"{name}.{key}"] = NumberField(label=_(label), initial=value[key])
            return lambda: {key: self.cleaned_data.get(f"{name}.{key}") for key in parameter.labels}
        if isinstance(parameter, Matrix):
            labels = list(map(_, parameter.labels))
            self.add_grid(
                *about,
                labels,
                [
                    (label, _numbers(value and value[n], len(labels)))
                    for n, label in enumerate(labels)
                ],
            )
            return lambda: (
                [[each or 0 for each in row] for row in self.cells(name)]
                if any(map(_is_filled, self.cells(name)))
                else None
            )
        if isinstance(parameter, Series):
            self.add_grid(*about, parameter.labels, [("", _numbers(value, len(parameter.labels)))])
            return lambda: next(filter(_is_filled, self.cells(name)), None)
        if isinstance(parameter, Curves):
            return self._add_curves(parameter, value or {})
        self.fields[name] = form_field(parameter, value)
        return lambda: self.cleaned_data.get(name)

    def _add_curves(self, curves: Curves, value: Mapping[str, Any]) -> Callable[[], Any]:
        keys = [(expert, factor) for expert in self._experts for factor in curves.factors]
        rows = [
            (
                f"{expert}: {_(curves.factors[factor])}",
                _numbers(value.get(expert, {}).get(factor), curves.steps),
            )
            for expert, factor in keys
        ]
        self.add_grid(
            curves.id,
            _(curves.label),
            _(curves.help),
            [str(n + 1) for n in range(curves.steps)],
            rows,
        )

        def read() -> dict[str, Any] | None:
            given: dict[str, Any] = {}
            for (expert, factor), row in zip(keys, self.cells(curves.id), strict=True):
                if _is_filled(row):
                    given.setdefault(expert, {})[factor] = row
            return given or None

        return read

    def clean(self) -> dict[str, Any]:
        values = {}
        for parameter, read in [] if self.errors else self._readers:
            if (value := read()) not in (None, ""):
                try:
                    parameter.read(value, (*self._place, parameter.id))
                except InputError as error:
                    self.add_error(
                        parameter.id if parameter.id in self.fields else None, str(error)
                    )
                values[parameter.id] = value
        return values
