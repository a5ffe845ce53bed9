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
from devices.matching.groups import name_groups
from devices.models import Device, DeviceType
from devices.type_names import KnownNames
from devices.units.services import set_type
from riskweb.accounts.access import Actor, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.web.forms import posted_entries

_NO_TYPE = "none"


@requires(Role.ENGINEER)
def match_names(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        _report(request, services.set_group_types(Actor.of(request), _answers(request)))
        if "then_rank" in request.POST:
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
def match_places(request: HttpRequest) -> HttpResponse:
    """One name that means different things in different departments."""
    group = next(
        (
            each
            for each in name_groups(signed_in(request).scope)
            if each.key == request.GET.get("name")
        ),
        None,
    )
    if group is None:
        return redirect("matching")
    alike = defaultdict(list)
    for device in group.devices:
        alike[device.department, device.make].append(device)
    parts = {str(devices[0].pk): replace(group, devices=devices) for devices in alike.values()}
    if request.method == "POST":
        with transaction.atomic():
            settled = sum(
                set_type(Actor.of(request), [each.pk for each in parts[part].devices], device_type)
                for part, device_type in _answers(request).items()
                if part in parts
            )
        _report(request, settled)
        return redirect(request.get_full_path())
    context = {"group": group, "rows": parts.items(), "types": DeviceType.objects.active()}
    return render(request, "matching/places.html", context)


def _answers(request: HttpRequest) -> dict[str, DeviceType | None]:
    """A row is answered by a ticked name, or by one typed into its box, which wins."""
    known = KnownNames()
    answers: dict[str, DeviceType | None] = {}
    for row, name in (posted_entries(request, "pick:") | posted_entries(request, "other:")).items():
        if (found := known.type_of(name)) or name == _NO_TYPE:
            answers[row] = found
        else:
            messages.error(request, _("No device type is called “%(name)s”.") % {"name": name})
    return answers


def _report(request: HttpRequest, settled: int) -> None:
    message = ngettext("%(count)s device settled.", "%(count)s devices settled.", settled)
    messages.success(request, message % {"count": settled})
