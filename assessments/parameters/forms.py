"""Forms built from a method's declaration. The declaration, not the form, judges each value."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from assessments.parameters.item_sets import add_item_sets
from engine.errors import InputError, Place
from engine.method import Criterion
from engine.parameters import (
    Amounts,
    Choice,
    Credentials,
    Curves,
    Day,
    Flag,
    Matrix,
    Names,
    Number,
    Parameter,
    Series,
    Weights,
)
from engine.references import ItemRanges, ItemSets, Reference
from riskweb.engine_errors import reason_text
from riskweb.text import tidy
from riskweb.web.forms import DateInput
from riskweb.web.grids import GridForm, NumberField

# Gives one parameter's value from a form's cleaned data.
_Reader = Callable[[], Any]


class ItemChoice(Choice):
    """A choice among a study's items, whose names are people's own and are not translated."""


def form_field(parameter: Parameter, value: Any) -> forms.Field:
    """Return an optional field for a parameter that has a single value, showing `value`."""
    common: dict[str, Any] = {
        "label": _(parameter.label),
        "help_text": _(parameter.help),
        "initial": value,
        "required": False,
    }
    if isinstance(parameter, Number):
        return NumberField(**common)
    if isinstance(parameter, ItemChoice):
        return forms.ChoiceField(choices=list(parameter.options.items()), **common)
    if isinstance(parameter, Choice):
        choices = [(code, _(label)) for code, label in parameter.options.items()]
        return forms.ChoiceField(choices=choices, **common)
    if isinstance(parameter, Flag):
        return forms.BooleanField(**common)
    widget = DateInput if isinstance(parameter, Day) else None
    return forms.CharField(max_length=2000, widget=widget, **common)


def _number_fields(values: Sequence[Any] | None, count: int) -> list[forms.Field]:
    """Return a field for each value, or `count` empty ones if there are no values."""
    values = values or [None] * count
    return [NumberField(required=False, initial=value) for value in values]


def _is_filled(row: Sequence[Any]) -> bool:
    return any(cell is not None for cell in row)


class ParametersForm(GridForm):
    """A form for a method's settings or for the fields of one item.

    Its cleaned data are the values as a study document holds them, without the empty ones.
    Each `_add…` method adds a parameter's fields, and returns the function that reads them back.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        values: Mapping[str, Any],
        place: Place,
        data: Any,
        experts: Sequence[str] = (),
        items: Sequence[Mapping[str, Any]] = (),
        criteria: Sequence[Criterion] = (),
    ) -> None:
        """Build the form for the `values` that stand at `place` in a study document.

        `items` are the study's items, each with every field.
        """
        super().__init__(data)
        self._place = place
        self._experts = experts
        self._items = items
        self._criteria = criteria
        self._readers: list[tuple[Parameter, _Reader]] = []
        # These go last: each starts a section, which would take in any single value after it.
        ordered = sorted(
            parameters, key=lambda parameter: isinstance(parameter, Weights | ItemSets)
        )
        for parameter in ordered:
            value = values.get(parameter.id, parameter.default)
            self._readers.append((parameter, self._add(parameter, value)))

    def _add(self, parameter: Parameter, value: Any) -> _Reader:
        if isinstance(parameter, Weights):
            return self._add_weights(parameter, value)
        if isinstance(parameter, Matrix):
            return self._add_matrix(parameter, value)
        if isinstance(parameter, Series):
            return self._add_series(parameter, value)
        if isinstance(parameter, Curves):
            return self._add_curves(parameter, value or {})
        if isinstance(parameter, Credentials):
            return self._add_credentials(parameter, value or {})
        if isinstance(parameter, Reference):
            return self._add_reference(parameter, value)
        if isinstance(parameter, Amounts):
            return self._add_amounts(parameter, value or {})
        if isinstance(parameter, Names):
            return self._add_names(parameter, value or [])
        return self._add_single(parameter, value)

    def _add_single(self, parameter: Parameter, value: Any) -> _Reader:
        self.fields[parameter.id] = form_field(parameter, value)
        return lambda: self.cleaned_data.get(parameter.id)

    def _add_names(self, parameter: Names, value: Sequence[str]) -> _Reader:
        field = form_field(parameter, "\n".join(value))
        field.widget = forms.Textarea({"rows": 5})
        self.fields[parameter.id] = field

        def read() -> list[str] | None:
            lines = [tidy(line) for line in self.cleaned_data[parameter.id].splitlines()]
            names = [line for line in lines if line]
            return names if names or parameter.default else None

        return read

    def _add_amounts(self, amounts: Amounts, value: Mapping[str, float]) -> _Reader:
        field_names = {}
        for position, criterion in enumerate(self._criteria):
            if criterion.is_measured:
                name = field_names[criterion.id] = f"{amounts.id}.{position}"
                initial = value.get(criterion.id)
                self.fields[name] = NumberField(
                    label=_(criterion.label), initial=initial, required=False
                )

        def read() -> dict[str, Any] | None:
            typed = {key: self.cleaned_data[name] for key, name in field_names.items()}
            return {key: amount for key, amount in typed.items() if amount is not None} or None

        return read

    def _add_weights(self, weights: Weights, value: Mapping[str, float]) -> _Reader:
        field_names = {key: f"{weights.id}.{key}" for key in weights.labels}
        first_field = next(iter(field_names.values()))
        self.section_starts[first_field] = _(weights.label)
        for key, label in weights.labels.items():
            self.fields[field_names[key]] = NumberField(label=_(label), initial=value[key])
        return lambda: {key: self.cleaned_data.get(name) for key, name in field_names.items()}

    def _grid_for(
        self,
        parameter: Parameter,
        columns: Sequence[str],
        rows: Sequence[tuple[str, Sequence[forms.Field]]],
    ) -> None:
        self.add_grid(parameter.id, _(parameter.label), _(parameter.help), columns, rows)

    def _add_matrix(self, matrix: Matrix, value: Any) -> _Reader:
        labels = [_(label) for label in matrix.labels]
        rows = []
        for index, label in enumerate(labels):
            numbers = value[index] if value else None
            rows.append((label, _number_fields(numbers, len(labels))))
        self._grid_for(matrix, labels, rows)

        def read() -> list[list[Any]] | None:
            typed = self.cells(matrix.id)
            if not any(_is_filled(row) for row in typed):
                return None
            return [[cell or 0 for cell in row] for row in typed]

        return read

    def _add_series(self, series: Series, value: Any) -> _Reader:
        fields = _number_fields(value, len(series.labels))
        self._grid_for(series, series.labels, [("", fields)])
        return lambda: next(filter(_is_filled, self.cells(series.id)), None)

    def _add_rows(
        self,
        parameter: Parameter,
        labels: Mapping[str, str],
        columns: Sequence[str],
        value: Mapping[str, Any],
    ) -> Callable[[], dict[str, list[Any]]]:
        """Add a row of numbers for each label. Empty rows are not read back."""
        rows = [
            (label, _number_fields(value.get(key), len(columns))) for key, label in labels.items()
        ]
        self._grid_for(parameter, columns, rows)

        def read() -> dict[str, list[Any]]:
            typed = zip(labels, self.cells(parameter.id), strict=True)
            return {key: row for key, row in typed if _is_filled(row)}

        return read

    def _add_credentials(self, credentials: Credentials, value: Mapping[str, Any]) -> _Reader:
        rows = {}
        for expert, marks in value.items():
            rows[expert] = [marks[key] for key in credentials.labels]
        labels = {expert: expert for expert in self._experts}
        columns = [_(label) for label in credentials.labels.values()]
        read_rows = self._add_rows(credentials, labels, columns, rows)

        def read() -> dict[str, Any] | None:
            given = {
                expert: dict(zip(credentials.labels, row, strict=True))
                for expert, row in read_rows().items()
            }
            return given or None

        return read

    def _add_reference(self, parameter: Reference, value: Any) -> _Reader:
        names = {
            item["id"]: item["name"] or item["id"] for item in self._items if parameter.fits(item)
        }
        if isinstance(parameter, ItemRanges):
            return self._add_ranges(parameter, names, value or {})
        if isinstance(parameter, ItemSets):
            return add_item_sets(self, parameter, names, value or {})
        choice = ItemChoice(
            id=parameter.id, label=parameter.label, help=parameter.help, options={"": "—", **names}
        )
        return self._add_single(choice, value)

    def _add_ranges(
        self, ranges: ItemRanges, names: Mapping[str, str], value: Mapping[str, Any]
    ) -> _Reader:
        read_rows = self._add_rows(ranges, names, [_("From"), _("To")], value)

        def read() -> dict[str, list[Any]] | None:
            given = {
                item_id: [low or 0, 1 if high is None else high]
                for item_id, (low, high) in read_rows().items()
            }
            return given or None

        return read

    def _add_curves(self, curves: Curves, value: Mapping[str, Any]) -> _Reader:
        keys = [(expert, factor) for expert in self._experts for factor in curves.factors]
        rows = []
        for expert, factor in keys:
            label = f"{expert}: {_(curves.factors[factor])}"
            curve = value.get(expert, {}).get(factor)
            rows.append((label, _number_fields(curve, curves.steps)))
        columns = [str(step) for step in range(1, curves.steps + 1)]
        self._grid_for(curves, columns, rows)

        def read() -> dict[str, Any] | None:
            given: dict[str, Any] = {}
            for (expert, factor), row in zip(keys, self.cells(curves.id), strict=True):
                if _is_filled(row) and None in row:
                    message = _("Fill in every step of %(expert)s’s curve, or none.")
                    raise forms.ValidationError(message % {"expert": expert})
                if _is_filled(row):
                    given.setdefault(expert, {})[factor] = row
            return given or None

        return read

    def clean(self) -> dict[str, Any]:
        # A field with an error is missing from the cleaned data, where the readers look for it.
        if self.errors:
            return {}
        values = {}
        for parameter, read in self._readers:
            value = read()
            if value in (None, ""):
                continue
            try:
                parameter.read(value, (*self._place, parameter.id))
            except InputError as error:
                self._show_error(parameter, error)
            values[parameter.id] = value
        return values

    def _show_error(self, parameter: Parameter, error: InputError) -> None:
        """Put the error on the form, named by its label and not its place in the study document."""
        place_in_value = error.place[len(self._place) + 1 :]
        parts = [*place_in_value, reason_text(error.reason)]
        field = parameter.id if parameter.id in self.fields else None
        if field is None:
            parts.insert(0, _(parameter.label))
        message = capfirst(": ".join(parts))
        self.add_error(field, f"{message}.")
