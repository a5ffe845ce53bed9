from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assessments.models import Assessment, Panelist
from devices.models import Device, DeviceType
from devices.units.lists import departments
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import Scope
from riskweb.web.forms import Checkboxes


class AssessmentForm(forms.ModelForm):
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
            "device_types": Checkboxes,
        }

    def __init__(self, scope: Scope, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        fields: Any = self.fields
        names = sorted({*departments(scope), *self.instance.departments})
        fields["departments"].choices = [(name, name) for name in names]
        fields["sites"].queryset = scope.narrow(fields["sites"].queryset)
        if scope.is_limited:
            del fields["is_current"]
        chosen = [each.pk for each in self.initial.get("device_types", [])]
        in_use = DeviceType.objects.filter(pk__in=Device.objects.values("device_type"))
        fields["device_types"].queryset = in_use | DeviceType.objects.filter(pk__in=chosen)

    def _get_validation_exclusions(self) -> set[str]:
        # The service takes "current" from the other assessment before it checks this one.
        return {*super()._get_validation_exclusions(), "is_current"}  # type: ignore[misc]


class CopyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    is_current = forms.BooleanField(
        label=_("Make it the current assessment"), required=False, initial=True
    )


class PanelistForm(forms.ModelForm):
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
        user: Any = self.fields["user"]
        raters = User.objects.filter(is_active=True).exclude(role=Role.VIEWER)
        user.queryset = raters | User.objects.filter(pk=self.instance.user_id)
        user.label_from_instance = lambda each: (
            f"{each.name} ({each.username})" if each.name else str(each)
        )
        user.empty_label = _("None: a manager imports their ratings")
