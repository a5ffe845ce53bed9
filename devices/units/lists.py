"""Lists of devices: their search, filters and table, and the devices that need tidying up."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

import django_filters
import django_tables2 as tables
from django.db.models import Case, Max, Q, QuerySet, Value, When
from django.db.models.functions import Concat, Replace
from django.db.models.lookups import Contains
from django.utils.translation import gettext_lazy as _

from devices.identifiers import joining_key
from devices.models import Device, DeviceType, Site, Status
from devices.size import state_of
from devices.units.udi import devices_with_udi
from riskweb.accounts.scope import Scope
from riskweb.cache import cached
from riskweb.jobs.prepared import prepared_if_large
from riskweb.languages.library import library_names
from riskweb.text import searchable
from riskweb.web.lists import (
    WIDE_ONLY,
    Filters,
    NameChoiceFilter,
    SearchFilter,
    SuggestionFilter,
    Table,
    yes_or_no,
)

T = TypeVar("T")


def departments(scope: Scope) -> list[str]:
    """Return the names of the departments that have devices within the scope, in order."""
    named = scope.narrow(Device.objects.exclude(department="")).order_by("department")
    return cached_until_devices_change(
        ("departments", scope), lambda: list(named.values_list("department", flat=True).distinct())
    )


def cached_until_devices_change(parts: tuple[Any, ...], compute: Callable[[], T]) -> T:
    """Return what `compute` gives, cached under `parts` until any device is next saved."""
    last_change = Device.objects.aggregate(last=Max("updated_at"))
    # A long import may commit after a later edit, so the value is also kept only for a while.
    return cached((*parts, last_change), compute, seconds=300)


def cleanup_counts(scope: Scope) -> dict[str, int]:
    """Return how many devices wait for a type, and how many repeat a number."""
    devices = scope.narrow(Device.objects.all())
    return prepared_if_large(
        ("to settle", scope),
        lambda: {
            "awaiting_type": devices.awaiting_type().count(),
            "repeating": devices.repeating().count(),
        },
        version=state_of(Device),
        may_lag=True,
    )


class DeviceSearch(SearchFilter):
    """A text search that also finds devices by type, by UDI, and by a tag without its zeros.

    Those whose tag or serial is the very text come first, and have `is_exact` set.
    """

    def filter(self, rows: Any, value: str) -> QuerySet[Device]:
        if not searchable(value or "").strip():
            return rows
        number = joining_key(value.strip())
        exact_ids = Device.objects.numbered([number], [number]).values_list("pk", flat=True)
        named_by_udi, of_its_model = devices_with_udi(value)
        exact = Q(pk__in=[*exact_ids, *named_by_udi])
        stored = dict(DeviceType.objects.values_list("pk", "name"))
        wanted = searchable(value)
        of_type = Q(
            device_type__in=[
                pk
                for pk, shown in library_names(stored).items()
                if wanted in searchable(f"{stored[pk]} {shown}")
            ]
        )
        alike = of_type | Q(pk__in=of_its_model)
        found = rows.filter(self.condition(value) | exact | alike | _has_in_a_number(number))
        is_exact = Case(When(exact, then=1), default=0)
        return found.annotate(is_exact=is_exact).order_by("-is_exact", "pk")


def _has_in_a_number(text: str) -> Q:
    """Return the condition that a device's tag or serial contains the text, ignoring hyphens."""
    numbers = Concat("tag_key", Value(" "), "serial_key")
    unhyphenated = Replace(numbers, Value("-"))
    # An empty text would match every device, whereas a hyphen now matches none.
    wanted = text.replace("-", "") or "-"
    return Q(Contains(unhyphenated, wanted))


class DeviceFilters(Filters):
    q = DeviceSearch()
    device_type = NameChoiceFilter(label=_("Type"), queryset=DeviceType.objects.all())
    site = NameChoiceFilter(label=_("Site"), queryset=Site.objects.all())
    department = SuggestionFilter(departments, label=_("Department"))
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("active", _("Not retired")), *Status.choices],
        method="by_status",
    )
    untyped = yes_or_no(label=_("Without a type"), field_name="device_type", lookup_expr="isnull")
    asset_tag = django_filters.CharFilter(label=_("Asset tag"))
    serial_number = django_filters.CharFilter(label=_("Serial number"))

    shown = ("q", "device_type", "site", "department", "status")

    def by_status(self, devices: Any, name: str, status: str) -> QuerySet[Device]:
        return devices.active() if status == "active" else devices.filter(status=status)


class DeviceTable(Table):
    asset_tag = tables.Column(_("Tag"))
    label = tables.Column(_("Device"), linkify=True, order_by="name")
    device_type = tables.Column(_("Type"), order_by="device_type__name")
    manufacturer = tables.Column(_("Make"), attrs=WIDE_ONLY)
    model = tables.Column(_("Model"), attrs=WIDE_ONLY)
    serial_number = tables.Column(_("Serial"), attrs=WIDE_ONLY)
    department = tables.Column(_("Department"))
    status = tables.Column(_("Status"))

    class Meta(Table.Meta):
        empty_text = _("No device matches.")


def duplicate_groups(scope: Scope) -> list[tuple[tuple[Device, ...], list[str]]]:
    """Return the groups of devices that share a number, each with which: "tag", "serial"."""
    in_scope = scope.narrow(Device.objects.all())
    # The groups are made from today's records, so one that was just settled is gone at once.
    ids = prepared_if_large(
        ("repeating", scope),
        lambda: list(in_scope.repeating().values_list("pk", flat=True)),
        version=state_of(Device),
        may_lag=True,
    )
    repeating = in_scope.active().select_related("site", "device_type").in_bulk(ids)
    by_number = defaultdict(list)
    for _pk, device in sorted(repeating.items()):
        by_number["tag", device.tag_key].append(device)
        by_number["serial", device.serial_key].append(device)
    groups: dict[tuple[Device, ...], list[str]] = defaultdict(list)
    for (shared, number), devices in by_number.items():
        if number and len(devices) > 1 and not all(device.told_apart for device in devices):
            groups[tuple(devices)].append(shared)
    # Those that share both numbers first: they are the likeliest to be one device.
    return sorted(groups.items(), key=lambda group: -len(group[1]))
