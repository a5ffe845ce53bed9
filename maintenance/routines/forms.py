"""The forms of a routine and of a task."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType
from maintenance.models import Routine, RoutineTask
from maintenance.routines.services import ROUTINE_FIELDS, TASK_FIELDS
from riskweb.accounts.scope import Scope
from riskweb.web.forms import Checkboxes, LibraryTextsForm, SuggestionInput


class RoutineForm(forms.Form):
    """A routine's own values. Only a model's routine has the field `model`."""

    model = forms.CharField(label=_("Model"), max_length=200, widget=SuggestionInput)
    manufacturer_months = forms.DecimalField(
        label=_("Months between inspections, by the manufacturer"), required=False
    )
    hours = forms.DecimalField(label=_("Hours of one inspection"), required=False)

    def __init__(self, data: Any, routine: Routine, scope: Scope, *, of_model: bool) -> None:
        names = ["model", *ROUTINE_FIELDS]
        is_new_model = of_model and not routine.pk
        super().__init__(
            data, initial={} if is_new_model else {name: getattr(routine, name) for name in names}
        )
        self.fields |= forms.fields_for_model(
            Routine,
            [name for name in ROUTINE_FIELDS if name not in self.fields],
            widgets={"manufacturer_tasks": forms.Textarea({"rows": 2})},
        )
        self.order_fields(names)
        if of_model:
            devices = scope.narrow(routine.device_type.devices.active()).exclude(model="")
            names_in_use = devices.order_by("model").values_list("model", flat=True).distinct()
            self.fields["model"].widget.values = lambda: names_in_use[:200]
        else:
            del self.fields["model"]


class TaskForm(LibraryTextsForm):
    library_fields = ("text", "unit")

    class Meta:
        model = RoutineTask
        fields = [*TASK_FIELDS, "modes", "retired"]
        widgets = {"modes": Checkboxes, "text": forms.Textarea({"rows": 2})}

    def __init__(self, data: Any, device_type: DeviceType, **options: Any) -> None:
        super().__init__(data, **options)
        modes: Any = self.fields["modes"]
        modes.queryset = device_type.modes.all()
        if not self.instance.pk:
            del self.fields["retired"]
