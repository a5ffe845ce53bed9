"""The forms for editing, splitting and merging device types."""

from collections import defaultdict
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType
from devices.type_names import stem
from devices.types.services import EDITABLE
from riskweb.web.forms import Checkboxes, LibraryTextsForm


class TypeForm(LibraryTextsForm):
    """A type's fields, and its other names as lines of text."""

    aliases = forms.CharField(
        label=_("Other names"),
        required=False,
        widget=forms.Textarea({"rows": 8}),
        help_text=_("One on each line. A device with such a name gets this type by itself."),
    )

    library_fields = ("name",)
    # The three Fennigkoh-Smith scores are left out here, so that they come last.
    field_order = [*EDITABLE[:-3], "retired", "aliases"]
    section_starts = {
        "inclusion_function": _("Fennigkoh-Smith scores, for comparison in hindsight")
    }

    class Meta:
        model = DeviceType
        fields = [*EDITABLE, "retired"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            aliases = self.instance.aliases.exclude(text=self.instance.name)
            self.initial["aliases"] = "\n".join(aliases.values_list("text", flat=True))
        else:
            del self.fields["retired"]

    def clean_aliases(self) -> list[str]:
        return self.cleaned_data["aliases"].splitlines()


class SplitForm(forms.Form):
    """The name of a new type, and the units to move to it, ticked in groups of alike units."""

    name = forms.CharField(label=_("Name of the new type"), max_length=200)
    units = forms.MultipleChoiceField(label=_("Devices to move"), widget=Checkboxes, required=False)

    def __init__(self, source: DeviceType, *args: Any) -> None:
        super().__init__(*args)
        groups = _unit_ids_by_label(source)
        # A group's checkbox has the id of its first unit as its value.
        self._ids_by_choice = {str(ids[0]): ids for ids in groups.values()}
        units_field: Any = self.fields["units"]
        units_field.choices = [
            (ids[0], f"{label} ({len(ids)})") for label, ids in sorted(groups.items())
        ]

    def clean_units(self) -> list[int]:
        """Return the ids of all the units in the ticked groups."""
        return [pk for choice in self.cleaned_data["units"] for pk in self._ids_by_choice[choice]]


def _unit_ids_by_label(device_type: DeviceType) -> dict[str, list[int]]:
    """Return the ids of the type's units in use, grouped by name, make and department."""
    units = device_type.devices.active().order_by("pk")
    rows = units.values_list("pk", "name", "manufacturer", "model", "department")
    groups = defaultdict(list)
    for pk, name, make, model, department in rows:
        parts = [stem(name), f"{make} {model}".strip(), department]
        label = " · ".join(filter(None, parts))
        groups[label].append(pk)
    return groups


class MergeForm(forms.Form):
    target = forms.ModelChoiceField(label=_("Merge it into"), queryset=DeviceType.objects.active())
