"""The form for entering or correcting a work order."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import FailureMode, OrderKind, WorkOrder
from devices.orders.device_lookup import DeviceReference
from devices.orders.outcomes import FAILED
from riskweb.web.forms import ChangesForm, DateInput

# The outcome stands where `fault_found` would, since it says that and more.
_FIELDS = [
    "number", *DeviceReference._fields, "kind", "due_on", "opened_on", "closed_on", "person",
    "downtime_hours", "labour_hours", "cost", "labour_cost", "parts_cost",
    "cause", "cause_class", "failure_mode", "description",
    "no_fault_found", "outcome", "not_done", "patient_harm", "void",
]  # fmt: skip


class OrderForm(ChangesForm):
    """A work order's fields. It offers the failure modes of one type, or none without a type."""

    section_starts = {
        "number": _("Which device"),
        "kind": _("The work"),
        "cause": _("What was found"),
    }

    class Meta:
        model = WorkOrder
        fields = _FIELDS
        widgets = {
            "due_on": DateInput,
            "opened_on": DateInput,
            "closed_on": DateInput,
            "description": forms.Textarea({"rows": 3}),
        }

    def __init__(self, *args: Any, type_id: int | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["outcome"].required = False
        self.fields["outcome"].help_text = _("For planned work. Unknown never counts as passed.")
        if type_id:
            mode_field: Any = self.fields["failure_mode"]
            mode_field.queryset = FailureMode.objects.filter(device_type=type_id)
        else:
            del self.fields["failure_mode"]

    def clean_outcome(self) -> str:
        """Return the chosen outcome, or the stored one if the post has none."""
        outcome = self.cleaned_data["outcome"] or self.instance.outcome
        is_planned = self.cleaned_data.get("kind") == OrderKind.PLANNED
        newly_ticked = "no_fault_found" in self.changed_data and self.cleaned_data["no_fault_found"]
        if is_planned and newly_ticked and outcome == FAILED:
            raise forms.ValidationError(_("It cannot have failed if no fault was found."))
        return outcome
