"""The form for entering or correcting a work order."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import FailureMode, WorkOrder
from devices.orders.services import EDITABLE
from riskweb.web.forms import ChangesForm, DateInput


class OrderForm(ChangesForm):
    """A work order's fields. It offers the failure modes of one type, or none without a type."""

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
        if type_id:
            mode_field: Any = self.fields["failure_mode"]
            mode_field.queryset = FailureMode.objects.filter(device_type=type_id)
        else:
            del self.fields["failure_mode"]
