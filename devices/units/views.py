"""The pages that list, show, edit and merge devices."""

import re

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.models import Device, MatchState, Status
from devices.units import services
from devices.units.exchange import devices_table
from devices.units.fhir.writing import bundle_download
from devices.units.forms import DeviceForm
from devices.units.lists import DeviceFilters, DeviceTable, cleanup_counts, duplicate_groups
from devices.units.udi import read_udi
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, labelled_values, posted, posted_ids, run_button_action
from riskweb.web.lists import paged_table

# What a hand scanner types when it reads one of our own labels.
_LABEL_ADDRESS = re.compile(r"https?://\S+/d/([0-9]{1,18})/")


def device_list(request: HttpRequest) -> HttpResponseBase:
    """Show the devices that pass the filters, or with `?export=` download them."""
    devices = Device.objects.select_related("device_type").order_by("pk")
    filters = DeviceFilters.of(request, devices)
    if request.GET.get("export") == "fhir":
        return bundle_download(filters.qs)
    if extension := request.GET.get("export"):
        return download("devices", extension, *devices_table(filters.qs))
    context = {
        "filters": filters,
        "table": paged_table(request, DeviceTable, filters.qs),
        **cleanup_counts(signed_in(request).scope),
    }
    return render(request, "devices/list.html", context)


def search(request: HttpRequest) -> HttpResponse:
    """Go straight to the device if only one can be meant, and otherwise to the list."""
    text = request.GET.get("q", "")
    if label := _LABEL_ADDRESS.fullmatch(text.strip()):
        return redirect("at-device", int(label[1]))
    filters = DeviceFilters.of(request, Device.objects.filter(merged_into=None))
    # Exact matches come first, so two devices are enough to tell.
    first_two = list(filters.qs[:2])
    exact = [device for device in first_two if getattr(device, "is_exact", False)]
    # The only listed unit of a UDI's model is not the unit that was scanned.
    is_the_only_one = len(first_two) == 1 and not read_udi(text)
    if text.strip() and (is_the_only_one or len(exact) == 1):
        is_at_hand = "at_device" in request.GET
        return redirect("at-device", first_two[0].pk) if is_at_hand else redirect(first_two[0])
    return redirect(f"{reverse('devices')}?{urlencode({'q': text})}")


def device_page(request: HttpRequest, pk: int) -> HttpResponse:
    device = find(request, Device.objects.select_related("device_type", "site"), pk=pk)
    orders = device.orders.select_related("failure_mode").order_by("-opened_on", "-pk")
    recall_matches = device.recall_matches.exclude(state=MatchState.DISMISSED)
    context = {
        "device": device,
        "facts": labelled_values(device, services.EDITABLE),
        "kept": (device.kept_columns or {}).items(),
        "orders": orders[:12],
        "order_count": orders.count(),
        "recalls": recall_matches.select_related("recall"),
        "twins": _possible_duplicates(request, device),
        "changes": history_of(device),
    }
    return render(request, "devices/device.html", context)


def _possible_duplicates(request: HttpRequest, device: Device) -> QuerySet[Device] | list[Device]:
    """Return up to five other devices with its tag or serial, unless someone has settled that."""
    same_number = Q()
    if device.tag_key:
        same_number |= Q(tag_key=device.tag_key)
    if device.serial_key:
        same_number |= Q(serial_key=device.serial_key)
    if not same_number or device.told_apart or device.merged_into_id:
        return []
    return visible(request, Device.objects.active()).filter(same_number).exclude(pk=device.pk)[:5]


@requires(Role.ENGINEER)
def edit_device(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Edit the device with this id, or without one add a device."""
    device = find(request, Device, pk=pk) if pk else None
    scope = signed_in(request).scope
    instance = device or services.new_device(scope, status=Status.IN_SERVICE)
    form = DeviceForm(scope, posted(request), instance=instance)
    return form_page(
        request,
        form,
        lambda data: services.save_device(Actor.of(request), device, form.changes()),
        title=_("Edit %(name)s") % {"name": device} if device else _("Add a device"),
        section="devices",
        cancel=device.get_absolute_url() if device else reverse("devices"),
    )


@requires(Role.ENGINEER)
@require_POST
def retire_device(request: HttpRequest, pk: int) -> HttpResponse:
    device = find(request, Device, pk=pk)
    run_button_action(
        request,
        lambda: services.save_device(Actor.of(request), device, {"status": Status.RETIRED}),
        _("Retired. To bring it back, edit its status."),
    )
    return redirect(device)


def duplicates(request: HttpRequest) -> HttpResponse:
    """Show the groups of devices that share a tag or serial."""
    groups = duplicate_groups(signed_in(request).scope)
    page = Paginator(groups, 20).get_page(request.GET.get("page"))
    return render(request, "devices/duplicates.html", {"page": page})


@requires(Role.ENGINEER)
@require_POST
def settle_duplicates(request: HttpRequest) -> HttpResponse:
    """Merge the posted devices into the one to keep, or with none to keep mark them as distinct."""
    actor = Actor.of(request)
    ids = posted_ids(request, "device")
    if kept := posted_ids(request, "keep"):
        target = find(request, Device, pk=kept[0])
        sources = visible(request, Device.objects.filter(pk__in=ids).exclude(pk=target.pk))
        run_button_action(
            request, lambda: services.merge_devices(actor, list(sources), target), _("Merged.")
        )
    else:
        run_button_action(
            request, lambda: services.mark_as_distinct(actor, ids), _("Kept as separate devices.")
        )
    return redirect(f"{reverse('duplicates')}?{request.GET.urlencode()}")
