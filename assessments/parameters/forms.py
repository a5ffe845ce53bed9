"""Forms built from a method's declaration. The declaration, not the form, judges each value."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from engine.errors import InputError, Place
from engine.parameters import (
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
from riskweb.text import tidy
from riskweb.web.forms import Checkboxes, DateInput
from riskweb.web.grids import GridForm, NumberField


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
        items: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        """`items` are a study's, with every field."""
        super().__init__(data)
        self._place, self._experts, self._items = place, experts, items
        # These start a section, which would take in any single value that followed them.
        ordered = sorted(parameters, key=lambda each: isinstance(each, Weights | ItemSets))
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
        if isinstance(parameter, Credentials):
            return self._add_credentials(parameter, value or {})
        if isinstance(parameter, Reference):
            return self._add_reference(parameter, value)
        if isinstance(parameter, Names):
            self.fields[name] = form_field(parameter, "\n".join(value))
            self.fields[name].widget = forms.Textarea({"rows": 5})
            return lambda: list(filter(None, map(tidy, self.cleaned_data[name].splitlines())))
        self.fields[name] = form_field(parameter, value)
        return lambda: self.cleaned_data.get(name)

    def _add_rows(
        self,
        parameter: Parameter,
        labels: Mapping[str, str],
        columns: Sequence[str],
        value: Mapping[str, Any],
    ) -> Callable[[], dict[str, list[Any]]]:
        """A row of numbers for each label. Empty rows are not read back."""
        rows = [(label, _numbers(value.get(key), len(columns))) for key, label in labels.items()]
        self.add_grid(parameter.id, _(parameter.label), _(parameter.help), columns, rows)
        return lambda: {
            key: row
            for key, row in zip(labels, self.cells(parameter.id), strict=True)
            if _is_filled(row)
        }

    def _add_credentials(self, marks: Credentials, value: Mapping[str, Any]) -> Callable[[], Any]:
        given = {name: [own[each] for each in marks.labels] for name, own in value.items()}
        read = self._add_rows(
            marks,
            {each: each for each in self._experts},
            list(map(_, marks.labels.values())),
            given,
        )
        return lambda: (
            {name: dict(zip(marks.labels, row, strict=True)) for name, row in read().items()}
            or None
        )

    def _add_reference(self, parameter: Reference, value: Any) -> Callable[[], Any]:
        names = {
            each["id"]: each["name"] or each["id"] for each in self._items if parameter.fits(each)
        }
        if isinstance(parameter, ItemRanges):
            read = self._add_rows(parameter, names, [_("From"), _("To")], value or {})
            return lambda: (
                {
                    key: [low or 0, 1 if high is None else high]
                    for key, (low, high) in read().items()
                }
                or None
            )
        if isinstance(parameter, ItemSets):
            return self._add_sets(parameter, names, value or {})
        choice = Choice(
            id=parameter.id, label=parameter.label, help=parameter.help, options={"": "—", **names}
        )
        self.fields[parameter.id] = form_field(choice, value)
        return lambda: self.cleaned_data.get(parameter.id)

    def _add_sets(
        self, sets: ItemSets, names: Mapping[str, str], value: Mapping[str, list[str]]
    ) -> Callable[[], Any]:
        entries: list[tuple[str, list[str]]] = [*value.items(), ("", [])]
        for number, (name, ids) in enumerate(entries):
            field = f"{sets.id}.{number}"
            self.section_starts[field] = name or _("%(label)s: a new one") % {
                "label": _(sets.label)
            }
            self.fields[field] = forms.CharField(
                label=_("Name"),
                help_text=_("Clear the name and the ticks to remove it.") if name else _(sets.help),
                initial=name,
                required=False,
            )
            self.fields[f"{field}.items"] = forms.MultipleChoiceField(
                label=_("Holds"),
                choices=names.items(),
                initial=ids,
                required=False,
                widget=Checkboxes,
            )

        def read() -> dict[str, list[str]] | None:
            given = {}
            for field in (f"{sets.id}.{number}" for number in range(len(entries))):
                name, ids = tidy(self.cleaned_data[field]), self.cleaned_data[f"{field}.items"]
                if name in given or (ids and not name):
                    self.add_error(field, _("Give it a name of its own."))
                elif name:
                    given[name] = ids
            return given or None

        return read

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
                    self._show(parameter, error)
                values[parameter.id] = value
        return values

    def _show(self, parameter: Parameter, error: InputError) -> None:
        """By the label that the form shows, and not by its place in the study document."""
        is_field = parameter.id in self.fields
        within = error.place[len(self._place) + 1 :]
        parts = [*([] if is_field else [_(parameter.label)]), *within, error.reason]
        self.add_error(parameter.id if is_field else None, f"{capfirst(': '.join(parts))}.")
