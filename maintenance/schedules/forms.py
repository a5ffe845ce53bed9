"""The forms of a schedule's staff, and of a manager's interval."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from maintenance.models import Schedule
from maintenance.schedules.services import STAFF


class StaffForm(forms.Form):
    """The hospital's own staff, as people × hours × share of time."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= forms.fields_for_model(Schedule, [*STAFF, "frees_life_support"])
        self.fields["people"].help_text = _("Full-time equivalents. Leave contractors out.")
        self.fields["hours_each"].help_text = _("Without leave and training: often about 1,600.")
        self.fields["planned_share"].label = _("Percent on planned work")
        self.fields["planned_share"].help_text = _("The rest goes on repairs and other work.")
        self.fields["frees_life_support"].help_text = _(
            "Leave this off unless your rules allow it."
        )


class IntervalForm(forms.Form):
    months = forms.DecimalField(
        label=_("Months between inspections"), min_value=0, max_value=240, decimal_places=2
    )
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))
