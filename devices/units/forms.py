from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType
from devices.units.lists import departments
from devices.units.services import EDITABLE
from riskweb.accounts.scope import Scope
from riskweb.accounts.sites import site_names
from riskweb.web.forms import ChangesForm, DateInput, LongSelect, SuggestionInput


class DeviceForm(ChangesForm):
    site = forms.CharField(label=_("Site"), max_length=200, required=False, widget=SuggestionInput)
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
            "department": SuggestionInput,
            "device_type": LongSelect,
            "notes": forms.Textarea({"rows": 3}),
        }

    def __init__(self, scope: Scope, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["site"].widget.values = site_names(scope).values
        self.fields["department"].widget.values = partial(departments, scope)
        self.initial["site"] = str(self.instance.site or "")
        types: Any = self.fields["device_type"]
        types.empty_label = "—"
        types.queryset = DeviceType.objects.active() | types.queryset.filter(
            pk=self.instance.device_type_id
        )
