from collections import defaultdict
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType
from devices.type_names import stem
from devices.types.services import EDITABLE
from riskweb.web.forms import Checkboxes


class TypeForm(forms.ModelForm):
    aliases = forms.CharField(
        label=_("Other names"),
        required=False,
        widget=forms.Textarea({"rows": 8}),
        help_text=_(
            "One on each line. A device with exactly such a name gets this type by itself."
        ),
    )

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
    name = forms.CharField(label=_("Name of the new type"), max_length=200)
    units = forms.MultipleChoiceField(label=_("Units to move"), widget=Checkboxes, required=False)

    def __init__(self, source: DeviceType, *args: Any) -> None:
        super().__init__(*args)
        alike = defaultdict(list)
        fields = ("pk", "name", "manufacturer", "model", "department")
        for pk, name, make, model, department in (
            source.devices.active().order_by("pk").values_list(*fields)
        ):
            alike[
                " · ".join(filter(None, [stem(name), f"{make} {model}".strip(), department]))
            ].append(pk)
        self._units = {str(ids[0]): ids for ids in alike.values()}
        units: Any = self.fields["units"]
        units.choices = [(ids[0], f"{label} ({len(ids)})") for label, ids in sorted(alike.items())]

    def clean_units(self) -> list[int]:
        return [pk for first in self.cleaned_data["units"] for pk in self._units[first]]


class MergeForm(forms.Form):
    target = forms.ModelChoiceField(label=_("Merge it into"), queryset=DeviceType.objects.active())
