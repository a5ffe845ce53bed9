"""The forms of an approval and of an override."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from assessments.models import Approval, Override, Plan, Run
from assessments.signoff.approvals import known_qualification
from riskweb.accounts.models import User
from riskweb.jobs.models import State


class ApprovalForm(forms.Form):
    """The reason for approving a run, and which of its solved plans is approved with it."""

    plan = forms.ModelChoiceField(
        Plan.objects.none(),
        label=gettext_lazy("With the replacement plan"),
        required=False,
        empty_label=gettext_lazy("None"),
    )
    reason = forms.CharField(
        label=gettext_lazy("Why you approve it"),
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
    )

    def __init__(self, run: Run, *args: Any, signer: User | None = None) -> None:
        super().__init__(*args)
        self.fields |= forms.fields_for_model(Approval, ["qualification"])
        self.fields["qualification"].initial = known_qualification(signer) if signer else ""
        self.order_fields(["plan", "qualification"])
        plan_field: Any = self.fields["plan"]
        plan_field.queryset = run.plans.filter(job__state=State.DONE)
        plan_field.initial = plan_field.queryset.first()


class OverrideForm(forms.ModelForm):
    class Meta:
        model = Override
        fields = ["strategy", "reason"]
        widgets = {"reason": forms.Textarea({"rows": 3})}
