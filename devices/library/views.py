"""The page that says what upgrades of the starter library have changed."""

from collections.abc import Iterator

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from devices.library import corrections
from devices.library.edits import names_changed
from devices.models import Device, DeviceType
from riskweb.accounts.access import signed_in
from riskweb.history.models import Change

_MOST_UNITS_LISTED = 200


def library_changes(request: HttpRequest) -> HttpResponse:
    """List the units to check, the corrections by type, the new types and the edits kept."""
    scope = signed_in(request).scope
    devices = scope.narrow(Device.objects.active()).order_by()
    units = dict(devices.values_list("device_type").annotate(Count("pk")))
    changes = corrections.corrections_by_type()
    types = DeviceType.objects.filter(pk__in=changes)
    corrected = [
        {
            "type": device_type,
            "units": units.get(device_type.pk, 0),
            "changes": [
                (change.at, list(_sentences(change))) for change in changes[device_type.pk]
            ],
        }
        for device_type in types
    ]
    doubtful = corrections.doubtful_units(scope)
    context = {
        "doubtful": doubtful[:_MOST_UNITS_LISTED],
        "doubtful_count": len(doubtful),
        "in_use": [row for row in corrected if row["units"]],
        "not_in_use": [row for row in corrected if not row["units"]],
        "added": corrections.added_types(),
        "kept": corrections.edits_kept(),
    }
    return render(request, "library/changes.html", context)


def _sentences(change: Change) -> Iterator[str]:
    """Yield each thing that a correction changed, in words."""
    for (label, before, after), stored in zip(change.lines(), change.fields.values(), strict=True):
        if not isinstance(stored[0], list):
            yield f"{label}: {before} → {after}" if before else f"{label}: {after}"
    removed, added = names_changed(change)
    if removed:
        yield _("Names that no longer mean this type: %(names)s") % {"names": " · ".join(removed)}
    if added:
        yield _("New names: %(names)s") % {"names": " · ".join(added)}
