"""The forms for an assessment, its copy and a seat on its panel."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assessments.models import Assessment, Panelist
from devices.models import Device, DeviceType
from devices.units.lists import departments
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import Scope
from riskweb.web.forms import Checkboxes, LongCheckboxes


class AssessmentForm(forms.ModelForm):
    """An assessment's name and scope, offering only the user's own sites and departments."""

    departments = forms.MultipleChoiceField(
        label=_("Departments"), required=False, widget=Checkboxes
    )
    section_starts = {"sites": _("Scope: tick nothing to take in every device")}

    class Meta:
        model = Assessment
        fields = [
            "name",
            "is_current",
            "uses_records",
            "description",
            "sites",
            "departments",
            "device_types",
        ]
        widgets = {
            "description": forms.Textarea({"rows": 2}),
            "sites": Checkboxes,
            "device_types": LongCheckboxes,
        }

    def __init__(self, scope: Scope, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        fields: Any = self.fields
        names = sorted({*departments(scope), *self.instance.departments})
        fields["departments"].choices = [(name, name) for name in names]
        fields["sites"].queryset = scope.narrow(fields["sites"].queryset)
        if scope.is_limited:
            del fields["is_current"]
        chosen = [device_type.pk for device_type in self.initial.get("device_types", [])]
        in_use = DeviceType.objects.filter(pk__in=Device.objects.values("device_type"))
        fields["device_types"].queryset = in_use | DeviceType.objects.filter(pk__in=chosen)

    def _get_validation_exclusions(self) -> set[str]:
        # The service takes "current" from the other assessment before it checks this one.
        return {*super()._get_validation_exclusions(), "is_current"}  # type: ignore[misc]


class CopyForm(forms.Form):
    """The name of an assessment that starts from an earlier one."""

    name = forms.CharField(label=_("Name"), max_length=200)
    is_current = forms.BooleanField(
        label=_("Make it the current assessment"), required=False, initial=True
    )


class PanelistForm(forms.ModelForm):
    """A seat on a panel, offering the accounts that may rate and the one that it has now."""

    name = forms.CharField(
        label=_("Name"),
        max_length=150,
        required=False,
        help_text=_("The account’s, if left empty."),
    )

    class Meta:
        model = Panelist
        fields = ["user", "name", "qualification", "weight"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        user_field: Any = self.fields["user"]
        raters = User.objects.filter(is_active=True).exclude(role=Role.VIEWER)
        user_field.queryset = raters | User.objects.filter(pk=self.instance.user_id)
        user_field.label_from_instance = _account_label
        user_field.empty_label = _("None: a manager imports their ratings")


def _account_label(user: User) -> str:
    return f"{user.name} ({user.username})" if user.name else str(user)
