from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.setup.parameters import GridForm, NumberField, form_field
from devices.importing import cells
from devices.models import DeviceType
from engine.criteria import criterion_fields
from engine.method import Criterion, OwnCriteria
from riskweb.text import tidy
from riskweb.web.forms import Checkboxes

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

    def clean_names(self) -> list[dict[str, str]]:
        return [
            {"name": tidy(line)} for line in self.cleaned_data["names"].splitlines() if tidy(line)
        ]


class BlankForm(TitleForm, NamesForm):
    field_order = ["title", "names"]


class RegisterForm(TitleForm):
    types = forms.ModelMultipleChoiceField(
        DeviceType.objects.filter(retired=False), label=_("Device types"), widget=Checkboxes
    )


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


def as_entries(criteria: tuple[Criterion, ...]) -> list[dict[str, Any]]:
    return [
        {"id": each.id, "name": each.label, "factor": each.factor, "weight": each.weight}
        for each in criteria
    ]


class CriteriaForm(GridForm):
    def __init__(self, own: OwnCriteria, criteria: tuple[Criterion, ...], data: Any) -> None:
        super().__init__(data)
        self._fields = criterion_fields(own)
        entries = [*as_entries(criteria), *[{"weight": 1}] * _SPARE_ROWS]
        rows = [
            ("", [form_field(each, entry.get(each.id)) for each in self._fields])
            for entry in entries
        ]
        for _label, (code, name, *_rest) in rows:
            code.widget.attrs["size"], name.widget.attrs["size"] = 4, 50
        help = gettext(
            "Clear a code to remove its criterion. Weights are relative, within each factor."
        )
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
