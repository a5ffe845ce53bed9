from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.parameters.forms import form_field
from assessments.results.labels import STRATEGIES
from assessments.services import current_assessment
from assessments.signoff.overrides import guard_on
from assessments.studies.items import fields_of
from assessments.weights.sets import every_set
from devices.importing import cells
from devices.models import DeviceType
from engine.criteria import as_entries, criterion_fields
from engine.fleet.zones import OFF_SCHEDULE
from engine.method import Criterion, Method, OwnCriteria, Row
from riskweb.accounts.scope import Scope
from riskweb.text import tidy
from riskweb.web.forms import Checkboxes, RadioList
from riskweb.web.grids import GridForm, NumberField

_SPARE_ROWS = 3


class TitleForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=200)
    note = forms.CharField(
        label=_("Note"), max_length=4000, required=False, widget=forms.Textarea({"rows": 2})
    )


class NamesForm(forms.Form):
    names = forms.CharField(
        label=_("Items, one on each line"), max_length=200_000, widget=forms.Textarea({"rows": 8})
    )

    def __init__(self, method: Method, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._has_causes = "cause" in fields_of(method)
        if self._has_causes:
            self.fields["names"].help_text = _(
                "A failure mode, a semicolon and one cause. Repeat the mode for each cause."
            )

    def clean_names(self) -> list[dict[str, str]]:
        lines = filter(None, map(tidy, self.cleaned_data["names"].splitlines()))
        if not self._has_causes:
            return [{"name": each} for each in lines]
        parts = (each.partition(";") for each in lines)
        return [{"name": name.strip(), "cause": cause.strip()} for name, _mark, cause in parts]


class BlankForm(NamesForm, TitleForm):
    field_order = ["title", "names"]


class RegisterForm(TitleForm):
    types = forms.ModelMultipleChoiceField(
        DeviceType.objects.filter(retired=False), label=_("Device types"), widget=Checkboxes
    )


class WeighedForm(TitleForm):
    """Its items are what a set of weights is about, so that the result fits that set."""

    names = forms.ChoiceField(label=_("What to weigh"), widget=RadioList)
    field_order = ["title", "names"]

    def __init__(self, scope: Scope, *args: Any) -> None:
        super().__init__(*args)
        self._items, choices = {}, []
        for each in every_set(scope):
            for number, group in enumerate(each.groups):
                address, names = f"{each.address}:{number}", [each.labels[key] for key in group]
                self._items[address] = [{"name": name} for name in names]
                choices.append(
                    (
                        address,
                        f"{Truncator(each.assessment).chars(60)} · {each.title}: "
                        f"{Truncator(', '.join(names)).chars(90)}",
                    )
                )
        self.fields["names"].choices = choices  # type: ignore[attr-defined]

    def clean_names(self) -> list[dict[str, str]]:
        return self._items[self.cleaned_data["names"]]


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"))

    def clean_file(self) -> bytes:
        if self.cleaned_data["file"].size > 20 * 1024**2:
            raise forms.ValidationError(_("The file is larger than 20 MB."))
        return self.cleaned_data["file"].read()


_FROM_THE_FILE = ("", _("As the file shows"))


class WorksheetForm(TitleForm, FileForm):
    sheet = forms.CharField(
        label=_("Sheet"),
        max_length=100,
        required=False,
        help_text=_("Found by itself, if left empty."),
    )
    dates = forms.ChoiceField(
        label=_("Dates"), choices=[_FROM_THE_FILE, *cells.Dates.choices], required=False
    )
    decimal = forms.ChoiceField(
        label=_("Numbers"), choices=[_FROM_THE_FILE, *cells.Numbers.choices], required=False
    )
    field_order = ["title", "file", "sheet", "dates", "decimal"]


class CriteriaForm(GridForm):
    def __init__(self, own: OwnCriteria, criteria: tuple[Criterion, ...], data: Any) -> None:
        super().__init__(data)
        self._fields = criterion_fields(own)
        entries = [*as_entries(own, criteria), *[{"weight": 1}] * _SPARE_ROWS]
        rows = [
            ("", [form_field(each, entry.get(each.id)) for each in self._fields])
            for entry in entries
        ]
        for _label, (code, name, *_rest) in rows:
            code.widget.attrs["size"], name.widget.attrs["size"] = 4, 50
        help = gettext("Clear a code to remove its criterion. Weights are relative.")
        self.add_grid("criteria", "", help, [gettext(each.label) for each in self._fields], rows)

    def clean(self) -> dict[str, Any]:
        names = [each.id for each in self._fields]
        return {
            "criteria": [
                dict(zip(names, row, strict=True)) for row in self.cells("criteria") if row[0]
            ]
        }


class ScaleForm(GridForm):
    def __init__(self, criterion: Criterion, data: Any) -> None:
        super().__init__(data)
        levels: list[Any] = [
            (each.term, gettext(each.label), *each.value) for each in criterion.scale.levels
        ]
        rows = [
            (
                "",
                [
                    *(
                        forms.CharField(required=False, max_length=100, initial=each)
                        for each in level[:2]
                    ),
                    *(NumberField(required=False, initial=each) for each in level[2:]),
                ],
            )
            for level in [*levels, *[(None,) * 5] * _SPARE_ROWS]
        ]
        for _label, (term, words, *_rest) in rows:
            term.widget.attrs["size"], words.widget.attrs["size"] = 4, 90
        columns = [
            gettext("Term"),
            gettext("In plain words"),
            gettext("At least"),
            gettext("Most likely"),
            gettext("At most"),
        ]
        help = gettext("Clear a term to remove its level. With no levels, raters type a number.")
        self.add_grid("levels", "", help, columns, rows)

    def clean(self) -> dict[str, Any]:
        rows = [row for row in self.cells("levels") if row[0]]
        if len({row[0] for row in rows}) < len(rows):
            raise forms.ValidationError(gettext("A term is used twice."))
        return {
            term: {
                "label": label or "",
                "value": [mid if low is None else low, mid, mid if high is None else high],
            }
            for term, label, low, mid, high in rows
        }


class StrategiesForm(forms.Form):
    def __init__(self, chosen: Iterable[tuple[DeviceType, Row]], scope: Scope, data: Any) -> None:
        super().__init__(data)
        fleet = current_assessment(scope)
        for device_type, row in chosen:
            barred = (
                row["strategy"] == OFF_SCHEDULE
                and fleet
                and guard_on(fleet, {"device_type": device_type})
            )
            note = (
                gettext("The study chose “%(policy)s”, but a guard keeps it on a schedule.")
                if barred
                else gettext("The study chose “%(policy)s”.")
            )
            self.fields[f"strategies.{row['id']}"] = forms.ChoiceField(
                label=device_type.name,
                help_text=note % {"policy": gettext(row["policy_name"])},
                choices=[("", _("Leave it as it is")), *STRATEGIES.items()],
                initial=None if barred else row["strategy"],
                required=False,
            )

    def clean(self) -> dict[str, Any]:
        return {
            name.removeprefix("strategies."): each
            for name, each in self.cleaned_data.items()
            if each
        }
