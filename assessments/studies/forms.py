"""The forms that start a study, edit it, and record its choices as strategies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.parameters.forms import form_field
from assessments.results.labels import STRATEGIES
from assessments.services import current_assessment
from assessments.signoff.overrides import guard_on
from assessments.studies.items import maps_causes
from assessments.studies.worksheets.columns import has_worksheet
from assessments.weights.sets import every_set
from devices.importing import cells
from devices.models import Device, DeviceType
from engine.criteria import as_entries, criterion_fields
from engine.fleet.zones import OFF_SCHEDULE
from engine.method import Criterion, Method, OwnCriteria, Row
from riskweb.accounts.scope import Scope
from riskweb.languages.library import library_text
from riskweb.text import tidy
from riskweb.web.forms import Checkboxes, LongSelect, RadioList
from riskweb.web.grids import GridForm, NumberField

_LONGEST_CODE = 40
_SPARE_ROWS = 3
_LARGEST_FILE = 20 * 1024**2


class TitleForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=200)
    note = forms.CharField(
        label=_("Note"), max_length=4000, required=False, widget=forms.Textarea({"rows": 2})
    )


class NamesForm(forms.Form):
    """Takes items as lines of text, with a cause on each line if the method maps causes."""

    names = forms.CharField(
        label=_("Items, one on each line"), max_length=200_000, widget=forms.Textarea({"rows": 8})
    )

    def __init__(self, method: Method, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._has_causes = maps_causes(method)
        if self._has_causes:
            self.fields["names"].help_text = _(
                "A failure mode, a semicolon and one cause. Repeat the mode for each cause."
            )

    def clean_names(self) -> list[dict[str, str]]:
        lines = [tidy(line) for line in self.cleaned_data["names"].splitlines()]
        items = []
        for line in filter(None, lines):
            if self._has_causes:
                name, _semicolon, cause = line.partition(";")
                items.append({"name": name.strip(), "cause": cause.strip()})
            else:
                items.append({"name": line})
        return items


class BlankForm(NamesForm, TitleForm):
    """Starts a study from a typed list of items."""

    field_order = ["title", "names"]

    def __init__(self, method: Method, *args: Any, **options: Any) -> None:
        super().__init__(method, *args, **options)
        if has_worksheet(method):
            self.fields["names"].required = False
            self.fields["names"].help_text = _("Or leave this empty, and fill the worksheet next.")


class RegisterForm(TitleForm):
    """Starts a study from device types in the register."""

    types = forms.ModelMultipleChoiceField(
        DeviceType.objects.filter(retired=False), label=_("Device types"), widget=Checkboxes
    )


class ModelsForm(TitleForm):
    """Starts a study that chooses among the models of one type in the register."""

    models_of = forms.ModelChoiceField(
        DeviceType.objects.none(),
        label=_("Device type"),
        help_text=_("Its models come with their prices and this hospital’s failure rates."),
        widget=LongSelect,
    )
    field_order = ["title", "models_of"]

    def __init__(self, scope: Scope, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        in_use = scope.narrow(Device.objects.all()).values("device_type")
        field: Any = self.fields["models_of"]
        field.queryset = DeviceType.objects.filter(pk__in=in_use)


class WeightsInUseForm(TitleForm):
    """Starts a study whose items are a group of weights in use, so that its result fits them."""

    names = forms.ChoiceField(label=_("What to weigh"), widget=RadioList)
    field_order = ["title", "names"]

    def __init__(self, scope: Scope, *args: Any) -> None:
        super().__init__(*args)
        self._items = {}
        choices = []
        for weight_set in every_set(scope):
            owner = Truncator(weight_set.assessment).chars(60)
            for number, group in enumerate(weight_set.groups):
                address = f"{weight_set.address}:{number}"
                names = [weight_set.labels[key] for key in group]
                self._items[address] = [{"name": name} for name in names]
                listed = Truncator(", ".join(names)).chars(90)
                choices.append((address, f"{owner} · {weight_set.title}: {listed}"))
        self.fields["names"].choices = choices  # type: ignore[attr-defined]

    def clean_names(self) -> list[dict[str, str]]:
        return self._items[self.cleaned_data["names"]]


class FileForm(forms.Form):
    """Takes one file, and gives its bytes as the cleaned `file`."""

    file = forms.FileField(label=_("File"))

    def clean_file(self) -> bytes:
        if self.cleaned_data["file"].size > _LARGEST_FILE:
            raise forms.ValidationError(_("The file is larger than 20 MB."))
        return self.cleaned_data["file"].read()


class WorksheetForm(TitleForm, FileForm):
    """Starts a study from an FMEA worksheet."""

    # The preview asks for these. A program that posts the file without one may give them here.
    sheet = forms.CharField(max_length=100, required=False, widget=forms.HiddenInput)
    dates = forms.ChoiceField(choices=cells.Dates.choices, required=False, widget=forms.HiddenInput)
    decimal = forms.ChoiceField(
        choices=cells.Numbers.choices, required=False, widget=forms.HiddenInput
    )
    field_order = ["title", "file"]


class CriteriaForm(GridForm):
    """A row for each criterion, and spare ones. It cleans to a document's `criteria` section."""

    def __init__(self, own: OwnCriteria, criteria: tuple[Criterion, ...], data: Any) -> None:
        super().__init__(data)
        self._columns = criterion_fields(own)
        self._first_spare = len(criteria)
        spare_entries = [{"weight": 1}] * _SPARE_ROWS
        # A preset's criterion is known by its English name, so a name left as shown is saved so.
        self._stored_names = {
            (criterion.id, gettext(criterion.label)): criterion.label for criterion in criteria
        }
        shown = [replace(criterion, label=gettext(criterion.label)) for criterion in criteria]
        rows = []
        for entry in [*as_entries(own, shown), *spare_entries]:
            fields = [form_field(column, entry.get(column.id)) for column in self._columns]
            code, name = fields[:2]
            code.widget.attrs["size"] = 4
            name.widget.attrs["size"] = 50
            rows.append(("", fields))
        headings = [gettext(column.label) for column in self._columns]
        help_text = gettext("Clear a code to remove its criterion. Weights are relative.")
        if own.may_be_measured:
            help_text += " " + gettext(
                "For a measured criterion, such as a price, give the worst and the best amount. "
                "Then enter each item’s amount with “Edit”."
            )
        self.add_grid("criteria", "", help_text, headings, rows)

    def clean(self) -> dict[str, Any]:
        names = [column.id for column in self._columns]
        rows_with_code = []
        for position, (code, name, *rest) in enumerate(self.cells("criteria")):
            is_new = position >= self._first_spare
            if code:
                rows_with_code.append([code, self._stored_names.get((code, name), name), *rest])
            elif is_new and name:
                # A number might be that of a removed criterion, and bring its ratings back.
                rows_with_code.append([name[:_LONGEST_CODE].strip(), name, *rest])
        entries = [zip(names, row, strict=True) for row in rows_with_code]
        return {
            "criteria": [
                {name: cell for name, cell in entry if cell is not None} for entry in entries
            ]
        }


def _level_fields(
    term: str | int | None = None,
    label: str | None = None,
    triangle: Sequence[float | None] = (None, None, None),
) -> list[forms.Field]:
    """Return the fields for one level of a scale; with no arguments, empty ones."""
    term_field = forms.CharField(required=False, max_length=100, initial=term)
    term_field.widget.attrs["size"] = 4
    label_field = forms.CharField(required=False, max_length=100, initial=label)
    label_field.widget.attrs["size"] = 90
    number_fields = [NumberField(required=False, initial=number) for number in triangle]
    return [term_field, label_field, *number_fields]


class ScaleForm(GridForm):
    """A row for each level of a criterion's scale, and spare ones. It cleans to levels by term."""

    def __init__(self, criterion: Criterion, data: Any) -> None:
        super().__init__(data)
        self._first_spare = len(criterion.scale.levels)
        rows = [
            ("", _level_fields(level.term, gettext(level.label), level.value))
            for level in criterion.scale.levels
        ]
        rows += [("", _level_fields()) for _spare in range(_SPARE_ROWS)]
        columns = [
            gettext("Term"),
            gettext("In plain words"),
            gettext("At least"),
            gettext("Most likely"),
            gettext("At most"),
        ]
        help_text = gettext(
            "Clear a term to remove its level. With no levels, experts type a number."
        )
        self.add_grid("levels", "", help_text, columns, rows)

    def clean(self) -> dict[str, Any]:
        levels = {}
        for position, (term, label, low, likely, high) in enumerate(self.cells("levels")):
            if not term and position >= self._first_spare and (label or likely is not None):
                raise forms.ValidationError(gettext("A new level needs a term."))
            if not term:
                continue
            if term in levels:
                raise forms.ValidationError(gettext("A term is used twice."))
            if low is None:
                low = likely
            if high is None:
                high = likely
            levels[term] = {"label": label or "", "value": [low, likely, high]}
        return levels


class StrategiesForm(forms.Form):
    """A strategy for each type that a study chose a policy for. It cleans to those, by item id."""

    def __init__(self, chosen: Iterable[tuple[DeviceType, Row]], scope: Scope, data: Any) -> None:
        super().__init__(data)
        fleet = current_assessment(scope)
        for device_type, row in chosen:
            is_barred = (
                row["strategy"] == OFF_SCHEDULE
                and fleet
                and guard_on(fleet, {"device_type": device_type})
            )
            if is_barred:
                note = gettext("The study chose “%(policy)s”, but a guard keeps it on a schedule.")
            else:
                note = gettext("The study chose “%(policy)s”.")
            self.fields[f"strategies.{row['id']}"] = forms.ChoiceField(
                label=library_text(device_type.name),
                help_text=note % {"policy": gettext(row["policy_name"])},
                choices=[("", _("Leave it as it is")), *STRATEGIES.items()],
                initial=None if is_barred else row["strategy"],
                required=False,
            )

    def clean(self) -> dict[str, Any]:
        return {
            name.removeprefix("strategies."): strategy
            for name, strategy in self.cleaned_data.items()
            if strategy
        }
