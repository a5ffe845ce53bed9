from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import FailureMode, WorkOrder
from devices.orders.services import EDITABLE
from riskweb.web.forms import ChangesForm, DateInput


class OrderForm(ChangesForm):
    section_starts = {
        "number": _("Which device"),
        "kind": _("The work"),
        "cause": _("What was found"),
    }

    class Meta:
        model = WorkOrder
        fields = EDITABLE
        widgets = {
            "opened_on": DateInput,
            "closed_on": DateInput,
            "description": forms.Textarea({"rows": 3}),
        }

    def __init__(self, *args: Any, type_id: int | None, **options: Any) -> None:
        super().__init__(*args, **options)
        modes: Any = self.fields["failure_mode"]
        modes.queryset = FailureMode.objects.filter(device_type=type_id or 0)
        if not type_id:
            del self.fields["failure_mode"]
