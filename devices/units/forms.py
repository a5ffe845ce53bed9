"""The form that adds or edits one device."""

from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from devices.models import Device, DeviceType
from devices.units.lists import departments
from devices.units.services import EDITABLE
from riskweb.accounts.scope import Scope
from riskweb.accounts.sites import site_names
from riskweb.web.forms import ChangesForm, DateInput, LongSelect, SuggestionInput


class DeviceForm(ChangesForm):
    """A device's editable fields. Its site is typed as a name, so that a new name makes a site."""

    site = forms.CharField(label=_("Site"), max_length=200, required=False, widget=SuggestionInput)
    field_order = list(EDITABLE)
    section_starts = {
        "asset_tag": _("What it is"),
        "site": _("Where it is"),
        "in_service_on": _("Dates, costs and contract"),
        "inspection_interval_months": _("Inspection and calibration"),
        "operating_hours": pgettext_lazy("how much a device is used", "Use"),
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
        type_field: Any = self.fields["device_type"]
        type_field.empty_label = "—"
        # The device's own type stays on offer even if it has been retired.
        own_type = type_field.queryset.filter(pk=self.instance.device_type_id)
        type_field.queryset = DeviceType.objects.active() | own_type
