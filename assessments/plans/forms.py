"""The forms for a plan, and for a type's typical age and price."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.models import Plan
from devices.models import DeviceType
from engine.planning.plan import MOST_YEARS
from riskweb.web.forms import ChangesForm, DateInput

_YEAR_FIELDS = [f"year_{year}" for year in range(1, MOST_YEARS + 1)]


class PlanForm(forms.Form):
    """A plan's name, start and budgets, filled in from the plan `like`.

    It is not a model form, since one field for each year stands for the list of budgets.
    """

    name = Plan._meta.get_field("name").formfield()
    starts_on = Plan._meta.get_field("starts_on").formfield(widget=DateInput)
    inflation = Plan._meta.get_field("inflation").formfield()
    capital_threshold = Plan._meta.get_field("capital_threshold").formfield()
    carry_over = Plan._meta.get_field("carry_over").formfield()
    section_starts = {"year_1": _("Budget for each year: fill as many as the plan is to run")}

    def __init__(self, data: Any, like: Plan) -> None:
        initial = {name: getattr(like, name) for name in self.base_fields}
        initial.update(zip(_YEAR_FIELDS, like.budgets or (), strict=False))
        super().__init__(data, initial=initial)
        for year, name in enumerate(_YEAR_FIELDS, start=1):
            label = gettext("Year %(year)s") % {"year": year}
            self.fields[name] = forms.FloatField(label=label, min_value=0, required=year == 1)

    def clean(self) -> dict[str, Any]:
        """Gather the years into `budgets`, up to the last one filled. A gap is an error."""
        budgets = [self.cleaned_data.pop(name, None) for name in _YEAR_FIELDS]
        while budgets and budgets[-1] is None:
            budgets.pop()
        # A year with an error of its own is missing too, and would be taken for a gap.
        if None in budgets and not self.errors:
            first_gap = _YEAR_FIELDS[budgets.index(None)]
            self.add_error(first_gap, _("Enter 0 for a year without money."))
        return {**self.cleaned_data, "budgets": budgets}


class EstimateForm(ChangesForm):
    """One type's typical year and price, as one of many rows on a page."""

    class Meta:
        model = DeviceType
        fields = ["typical_year", "typical_price"]

    def __init__(self, data: Any, device_type: DeviceType) -> None:
        super().__init__(data, instance=device_type, prefix=str(device_type.pk))
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = f"{device_type}: {field.label}"
            field.help_text = ""  # The page says it once.
