"""Asking for the ages and prices that a plan needs, and that many inventories lack."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.models.facts import unpacked_facts
from assessments.runs.services import start_run
from devices.models import DeviceType, RecordSettings
from devices.types.services import save_estimates
from devices.units.exchange import DEVICES, export_devices
from riskweb.accounts.access import Actor, find_own, requires, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.web.forms import ChangesForm, posted

_NO_DATE = Q(in_service_on=None)
_NO_PRICE = ~(Q(replacement_cost__gt=0) | Q(purchase_cost__gt=0))


class EstimateForm(ChangesForm):
    class Meta:
        model = DeviceType
        fields = ["typical_year", "typical_price"]

    def __init__(self, data: Any, device_type: DeviceType) -> None:
        super().__init__(data, instance=device_type, prefix=str(device_type.pk))
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = f"{device_type}: {field.label}"
            field.help_text = ""  # The page says it once.


def can_be_planned(run: Run) -> bool:
    """Whether any ranked device had both an age and a price."""
    stored = run.results.exclude(zone=None).values_list("packed_facts", flat=True)
    facts = (unpacked_facts(each, {}) for each in stored.iterator())
    return any(
        each.get("price") and each.keys() & {"in_service_on", "estimated_year"} for each in facts
    )


def _types_to_estimate(devices: Any, run: Run | None) -> list[tuple[DeviceType, int]]:
    """With their units that lack a fact: life support first, then by zone and number."""
    lacking = devices.filter(_NO_DATE | _NO_PRICE).exclude(device_type=None)
    counts = dict(lacking.values_list("device_type").annotate(Count("pk")))
    results: Any = run and run.results.order_by().values_list("device_type")
    zones = dict(results.annotate(Max("replacement_zone"))) if run else {}
    types = sorted(
        DeviceType.objects.filter(pk__in=counts),
        key=lambda each: (
            not each.life_support,
            -(zones.get(each.pk) or 0),
            -counts[each.pk],
        ),
    )
    return [(each, counts[each.pk]) for each in types]


@requires(Role.MANAGER)
def ages_and_prices(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor, assessment = Actor.of(request), find_own(request, Assessment, pk=pk)
    devices = visible(request, assessment.devices())
    if extension := request.GET.get("export"):
        lacking = devices.filter(_NO_DATE | _NO_PRICE)
        return download("ages-and-prices", extension, DEVICES.columns, export_devices(lacking))
    listed = _types_to_estimate(devices, assessment.runs.finished().latest_first().first())
    page = Paginator(listed, 200).get_page(request.GET.get("page"))
    rows = [(EstimateForm(posted(request), each), units) for each, units in page]
    if request.method == "POST" and all(form.is_valid() for form, _units in rows):
        if changes := {
            form.instance: form.changes() for form, _units in rows if form.has_changed()
        }:
            save_estimates(actor, changes)
        if "plan" in request.POST:
            return redirect(f"{start_run(actor, assessment).get_absolute_url()}?then=plan")
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path())
    context = {
        "assessment": assessment,
        "page": page,
        "rows": rows,
        "currency": RecordSettings.current().currency,
        **devices.aggregate(
            total=Count("pk"),
            undated=Count("pk", filter=_NO_DATE & Q(device_type__typical_year=None)),
            unpriced=Count("pk", filter=_NO_PRICE & ~Q(device_type__typical_price__gt=0)),
        ),
    }
    return render(request, "plans/estimates.html", context)
