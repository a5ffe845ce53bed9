from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType, Site
from devices.units.lists import departments
from devices.units.services import EDITABLE
from riskweb.web.forms import ChangesForm, DateInput, Suggesting


class DeviceForm(ChangesForm):
    site = forms.CharField(
        label=_("Site"),
        max_length=200,
        required=False,
        widget=Suggesting(Site.objects.values_list("name", flat=True)),
    )
    field_order = list(EDITABLE)
    section_starts = {
        "asset_tag": _("What it is"),
        "site": _("Where it is"),
        "in_service_on": _("Dates and costs"),
        "inspection_interval_months": _("Use"),
        "expected_life_years": _("Only where it differs from its type"),
        "notes": _("Anything else"),
    }

    class Meta:
        model = Device
        fields = [name for name in EDITABLE if name != "site"]
        widgets = {
            **{name: DateInput for name in EDITABLE if name.endswith("_on")},
            "department": Suggesting(departments()),
            "notes": forms.Textarea({"rows": 3}),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["site"] = str(self.instance.site or "")
        types: Any = self.fields["device_type"]
        types.queryset = DeviceType.objects.active() | types.queryset.filter(
            pk=self.instance.device_type_id
        )
