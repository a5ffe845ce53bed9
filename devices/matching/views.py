"""The pages on which a person gives waiting devices their types."""

from collections import defaultdict
from dataclasses import replace

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from devices.matching import services
from devices.matching.groups import NameGroup, name_groups
from devices.models import Device, DeviceType
from devices.type_names import KnownNames
from devices.units.services import set_type
from riskweb.accounts.access import Actor, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.web.forms import posted_entries

_NO_TYPE = "none"


@requires(Role.ENGINEER)
def match_names(request: HttpRequest) -> HttpResponse:
    """Show the waiting devices by name, with suggested types, and save the answers."""
    if request.method == "POST":
        settled = services.set_group_types(Actor.of(request), _posted_answers(request))
        _report_settled(request, settled)
        if "then_rank" in request.POST:
            # A run is started by a POST, so the redirect must keep the method.
            return redirect("start-run", preserve_request=True)
        return redirect(request.get_full_path())
    groups = name_groups(signed_in(request).scope)
    page = Paginator(groups, 30).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [(group.key, group) for group in page],
        "waiting": sum(len(group.devices) for group in groups),
        "total": visible(request, Device.objects.active()).count(),
        "types": DeviceType.objects.active(),
    }
    return render(request, "matching/names.html", context)


@requires(Role.ENGINEER)
def match_by_department(request: HttpRequest) -> HttpResponse:
    """Ask for the type of one name's devices separately for each department and make.

    This is for a name that means different things in different departments.
    """
    groups = {group.key: group for group in name_groups(signed_in(request).scope)}
    group = groups.get(request.GET.get("name", ""))
    if group is None:
        return redirect("matching")
    parts = _split_by_department_and_make(group)
    if request.method == "POST":
        _report_settled(request, _save_part_types(request, parts))
        return redirect(request.get_full_path())
    context = {"group": group, "rows": parts.items(), "types": DeviceType.objects.active()}
    return render(request, "matching/places.html", context)


def _split_by_department_and_make(group: NameGroup) -> dict[str, NameGroup]:
    """Return the parts of the group, each under the id of its first device."""
    alike = defaultdict(list)
    for device in group.devices:
        alike[device.department, device.make].append(device)
    return {str(devices[0].pk): replace(group, devices=devices) for devices in alike.values()}


@transaction.atomic
def _save_part_types(request: HttpRequest, parts: dict[str, NameGroup]) -> int:
    """Give each answered part its type, and return the number of devices settled."""
    settled = 0
    for row, device_type in _posted_answers(request).items():
        if row in parts:
            device_ids = [device.pk for device in parts[row].devices]
            settled += set_type(Actor.of(request), device_ids, device_type)
    return settled


def _posted_answers(request: HttpRequest) -> dict[str, DeviceType | None]:
    """Return the type chosen for each answered row, and tell the user of any unknown name.

    A row is answered by a ticked name, or by one typed into its box, which wins.
    """
    known = KnownNames()
    names = posted_entries(request, "pick:") | posted_entries(request, "other:")
    answers: dict[str, DeviceType | None] = {}
    for row, name in names.items():
        device_type = known.shown_as(name)
        if device_type or name == _NO_TYPE:
            answers[row] = device_type
        else:
            messages.error(request, _("No device type is called “%(name)s”.") % {"name": name})
    return answers


def _report_settled(request: HttpRequest, settled: int) -> None:
    message = ngettext("%(count)s device settled.", "%(count)s devices settled.", settled)
    messages.success(request, message % {"count": settled})
