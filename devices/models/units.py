"""The register: the devices that the hospital has or had."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.lookups import In
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from devices.identifiers import is_damaged, joining_key, other_tag_keys
from devices.models.fields import (
    MONEY,
    amount,
    day,
    interval,
    kept_columns,
    not_far_ahead,
    not_in_the_future,
)
from devices.models.sites import Site, SiteIds
from devices.models.types import LIFE_LIMITS, DeviceType, FunctionClass, ScheduleReason
from riskweb.text import searchable

# A spreadsheet may have dropped a tag's leading zeros.
BARE_TAG = models.Func(
    "tag_key", template="ltrim(%(expressions)s, '0')", output_field=models.CharField()
)
HAS_OTHER_TAGS = Q(other_tag_keys__gt="")
FROM_ORDERS = "work-orders"
"""The `source_list` of a device that was taken to be retired because only old orders name it."""


class Status(models.TextChoices):
    IN_SERVICE = "in-service", _("In service")
    IN_STORAGE = "in-storage", _("In storage")
    UNDER_REPAIR = "under-repair", _("Under repair")
    OUT_OF_SERVICE = "out-of-service", _("Out of service")
    MISSING = "missing", pgettext_lazy("a device that cannot be found", "Missing")
    RETIRED = "retired", _("Retired")
    UNKNOWN = "unknown", _("Unknown")


class Ownership(models.TextChoices):
    OWNED = "owned", _("Owned")
    HIRED = "hired", _("Hired, leased or on loan")


class Nomenclature(models.TextChoices):
    """The list from which a device's code comes. RiskWeb holds none of these lists."""

    GMDN = "gmdn", "GMDN"
    UMDNS = "umdns", "UMDNS"
    EMDN = "emdn", "EMDN"
    FDA = "fda", _("FDA product code")


class Devices(models.QuerySet["Device"]):
    def active(self) -> "Devices":
        return self.exclude(status=Status.RETIRED)

    def ranked_on(self, day: date) -> "Devices":
        """Return the devices that are not retired or, for a past day, were not retired yet."""
        if day >= timezone.localdate():
            return self.active()
        return self.filter(~Q(status=Status.RETIRED) | Q(retired_on__gt=day, merged_into=None))

    def numbered(self, tags: Iterable[str], serials: Iterable[str]) -> "Devices":
        """Return the devices with one of these joining keys, as any tag or as the serial.

        The leading zeros of a main tag may differ.
        """
        wanted = set(tags) - {""}
        bare = {tag.lstrip("0") for tag in wanted} - {""}
        return self.filter(
            Q(In(BARE_TAG, bare))
            | Q(serial_key__in=set(serials) - {""})
            | Q(pk__in=self._ids_by_other_tags(wanted))
        )

    def _ids_by_other_tags(self, wanted: set[str]) -> list[int]:
        if not wanted:
            return []
        devices = Device.objects.filter(HAS_OTHER_TAGS)
        if len(wanted) == 1:
            devices = devices.filter(other_tag_keys__contains=min(wanted))
        rows = devices.values_list("pk", "other_tag_keys")
        return [pk for pk, keys in rows if not wanted.isdisjoint(keys.split())]

    def awaiting_type(self) -> "Devices":
        return self.active().filter(device_type=None, left_untyped=False)

    def repeating(self) -> "Devices":
        """Return the devices that share a tag or serial, unless a person has told them apart."""
        shared = Q()
        for field in ("tag_key", "serial_key"):
            repeats = (
                self.active()
                .exclude(**{field: ""})
                .values(field)
                .annotate(
                    all=models.Count("pk"), open=models.Count("pk", filter=Q(told_apart=False))
                )
                .filter(all__gt=1, open__gt=0)
            )
            shared |= Q(**{f"{field}__in": repeats.values(field)})
        return self.active().filter(shared)


class Device(models.Model):
    """One physical unit."""

    asset_tag = models.CharField(_("asset tag"), max_length=100, blank=True)
    name = models.CharField(_("name"), max_length=500, blank=True)
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="devices",
        verbose_name=_("type"),
    )  # fmt: skip
    manufacturer = models.CharField(_("manufacturer"), max_length=200, blank=True)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=200, blank=True)

    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, verbose_name=_("site"))
    department = models.CharField(_("department"), max_length=200, blank=True, db_index=True)
    location = models.CharField(_("room or location"), max_length=200, blank=True)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.UNKNOWN)

    in_service_on = day(_("in service since"), not_far_ahead)
    warranty_ends_on = day(_("warranty ends"))
    support_ends_on = day(_("support ends"))
    retired_on = day(_("retired on"), not_far_ahead)
    purchase_cost = amount(_("purchase cost"), MONEY)
    replacement_cost = amount(_("replacement cost"), MONEY)

    inspection_interval_months = interval(_("months between inspections"))
    operating_hours = amount(_("hours run"), 10**6)
    hours_per_day = amount(_("hours in use a day"), 24)
    patients_per_day = amount(_("patients a day"), 10**5)
    patient_capacity = amount(_("most patients it can take a day"), 10**5)
    minutes_per_patient = amount(_("minutes for each patient"), 1440)

    expected_life_years = models.DecimalField(
        _("expected life in years"),
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=LIFE_LIMITS,
    )
    function_class = models.CharField(
        _("function"), max_length=20, choices=FunctionClass, blank=True
    )
    life_support = models.BooleanField(
        _("life support"),
        default=False,
        help_text=_("Guards this device even if its type is not life support."),
    )
    manufacturer_schedule = models.CharField(
        _("keeps the manufacturer’s schedule as"), max_length=20, choices=ScheduleReason, blank=True
    )
    notes = models.TextField(_("notes"), max_length=10_000, blank=True)

    type_text = models.CharField(_("type as the file names it"), max_length=500, blank=True)
    left_untyped = models.BooleanField(_("left without a type"), default=False)
    told_apart = models.BooleanField(_("confirmed as a separate device"), default=False)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, verbose_name=_("merged into")
    )
    source_list = models.CharField(max_length=64, blank=True, editable=False)
    """The signature of the headings of the file that first listed it."""
    corrected = models.JSONField(default=dict, blank=True, editable=False)
    """What each field held before a person changed it, so that the old file cannot undo that."""

    tag_key = models.CharField(max_length=400, blank=True, editable=False)
    serial_key = models.CharField(max_length=600, blank=True, editable=False)
    search_text = models.TextField(blank=True, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False, db_index=True)
    calibrated = models.BooleanField(
        _("needs calibration"),
        default=False,
        help_text=_("Guards this device even if its type needs no calibration."),
    )

    other_tags = models.CharField(
        _("other tags"),
        max_length=500,
        blank=True,
        help_text=_("Separated by commas. A work order finds the device by any of them."),
    )
    other_tag_keys = models.TextField(blank=True, editable=False)
    """The joining keys of its other tags, separated by spaces."""
    udi = models.CharField(_("UDI"), max_length=200, blank=True)
    nomenclature_system = models.CharField(
        _("nomenclature"), max_length=10, choices=Nomenclature, blank=True
    )
    nomenclature_code = models.CharField(_("nomenclature code"), max_length=100, blank=True)
    risk_class = models.CharField(
        _("the hospital’s own risk class"),
        max_length=100,
        blank=True,
        help_text=_("Shown and exported. It changes no score."),
    )

    manufacturer_interval_months = interval(_("months between inspections, by the manufacturer"))
    last_inspected_on = day(_("last inspection"), not_in_the_future)
    next_inspection_on = day(_("next inspection"))
    calibration_interval_months = interval(_("months between calibrations"))
    last_calibrated_on = day(_("last calibration"), not_in_the_future)
    next_calibration_on = day(_("next calibration"))

    ownership = models.CharField(_("owned or hired"), max_length=10, choices=Ownership, blank=True)
    service_contract = models.CharField(
        _("service contract"),
        max_length=200,
        blank=True,
        help_text=_("Its number or the contractor’s name, or just “yes”. Empty if there is none."),
    )
    contract_ends_on = day(_("service contract ends"))
    kept_columns = kept_columns()

    DERIVED = ("corrected", "tag_key", "serial_key", "other_tag_keys", "search_text", "updated_at")
    objects = Devices.as_manager()

    class Meta:
        verbose_name = _("device")
        indexes = [
            # For counting the units of each type from the index alone.
            models.Index(fields=["device_type", "status", "id"], name="units_of_a_type"),
            models.Index(BARE_TAG, name="bare_tags"),
            models.Index(fields=["tag_key"]),
            models.Index(fields=["serial_key"]),
            models.Index(fields=["other_tag_keys"], condition=HAS_OTHER_TAGS, name="other_tags"),
        ]

    def __str__(self) -> str:
        return " · ".join(filter(None, [self.label, self.asset_tag]))

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return Q(site__in=sites)

    @property
    def label(self) -> str:
        make = f"{self.manufacturer} {self.model}".strip()
        return self.name or self.type_text or make or gettext("Unnamed device")

    @property
    def place(self) -> str:
        """Its site, department and location, as far as they are known."""
        return " · ".join(str(part) for part in (self.site, self.department, self.location) if part)

    @property
    def has_damaged_number(self) -> bool:
        return is_damaged(self.asset_tag) or is_damaged(self.serial_number)

    def save(self, *args: Any, **options: Any) -> None:
        self.derive()
        super().save(*args, **options)

    def derive(self) -> None:
        """Fill the DERIVED fields. Bulk writes call this, since they bypass `save`."""
        self.tag_key = joining_key(self.asset_tag)[:400]
        self.serial_key = joining_key(self.serial_number)[:600]
        self.other_tag_keys = " ".join(other_tag_keys(self.asset_tag, self.other_tags))
        description = (
            f"{self.asset_tag} {self.name} {self.type_text} {self.manufacturer} {self.model} "
            f"{self.serial_number} {self.department} {self.location}"
        )
        self.search_text = searchable(
            " ".join(filter(None, [description, self.other_tags, self.udi]))
        )
        self.updated_at = timezone.now()

    def get_absolute_url(self) -> str:
        return reverse("device", args=[self.pk])
