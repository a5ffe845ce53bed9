"""Device types, their other names and their failure modes."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from devices.models.fields import MONEY, amount, interval, not_a_later_year
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.languages.library import library_text
from riskweb.text import key, searchable


class FunctionClass(models.TextChoices):
    LIFE_SUPPORT = "life-support", _("Life support")
    THERAPEUTIC = "therapeutic", _("Therapeutic")
    DIAGNOSTIC = "diagnostic", _("Diagnostic")
    ANALYTICAL = "analytical", _("Analytical")
    OTHER = "other", _("Other")


class ScheduleReason(models.TextChoices):
    """Why a device must keep its manufacturer's schedule."""

    IMAGING = "imaging", _("Imaging or radiologic equipment")
    LASER = "laser", _("Medical laser")
    LAW = "law", _("Schedule set by law")


LIFE_LIMITS = [MinValueValidator(Decimal("0.1")), MaxValueValidator(100)]


def _score(label: Any, least: int, most: int) -> Any:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.PositiveSmallIntegerField(label, null=True, blank=True, validators=limits)


class DeviceTypes(models.QuerySet["DeviceType"]):
    def active(self) -> "DeviceTypes":
        return self.filter(retired=False)


class DeviceType(models.Model):
    """A kind of device. Failure modes and ratings belong to it, and its units share them."""

    name = models.CharField(_("name"), max_length=200)
    function_class = models.CharField(_("function"), max_length=20, choices=FunctionClass)
    life_support = models.BooleanField(
        _("life support"),
        default=False,
        help_text=_("Its devices keep their scheduled inspection whatever their score."),
    )
    manufacturer_schedule = models.CharField(
        _("keeps the manufacturer’s schedule as"), max_length=20, choices=ScheduleReason, blank=True
    )
    expected_life_years = models.DecimalField(
        _("expected life in years"),
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=LIFE_LIMITS,
        help_text=_("10 if left empty."),
    )
    typical_price = amount(
        _("typical price"),
        MONEY,
        _("For replacement plans, where a device has no replacement cost of its own."),
    )
    typical_year = models.PositiveSmallIntegerField(
        _("typical year put in service"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1960), not_a_later_year],
        help_text=_("An estimate for replacement plans, where a device has no date of its own."),
    )
    delay_loss_per_hour = amount(
        _("loss from an hour of delayed care"),
        MONEY,
        _("The hospital’s general figure, if left empty."),
    )
    inclusion_function = _score(_("function, 2 to 10"), 2, 10)
    inclusion_risk = _score(_("physical risk, 1 to 5"), 1, 5)
    inclusion_maintenance = _score(_("maintenance needs, 1 to 5"), 1, 5)
    retired = models.BooleanField(_("retired"), default=False)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, verbose_name=_("merged into")
    )
    library_key = models.SlugField(max_length=100, unique=True, null=True, blank=True)
    starter = models.JSONField(default=dict, blank=True)
    """Model-labelled ratings by criterion, used where the panel has given none."""
    calibrated = models.BooleanField(
        _("needs calibration"),
        default=False,
        help_text=_(
            "It measures, doses or holds a temperature that care depends on. Its devices keep "
            "their scheduled inspection whatever their score."
        ),
    )
    schedule_rule = models.CharField(
        _("rule that sets its schedule"),
        max_length=200,
        blank=True,
        help_text=_("Where the schedule is set by law: the rule to show an inspector."),
    )
    inspection_interval_months = interval(
        _("months between inspections"), _("For the devices that have no interval of their own.")
    )
    manufacturer_interval_months = interval(
        _("months between inspections, by the manufacturer"),
        _("For the devices that have no such interval of their own."),
    )
    inspection_hours = amount(_("hours for one inspection"), 1000)

    objects = DeviceTypes.as_manager()

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("device type")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return library_text(self.name)

    def get_absolute_url(self) -> str:
        return reverse("type", args=[self.pk])

    def has_a_mark_beyond(self, other: "DeviceType") -> bool:
        """Return whether this type is marked for a guard that the other is not marked for."""
        marks = ("life_support", "manufacturer_schedule", "calibrated")
        return any(getattr(self, mark) and not getattr(other, mark) for mark in marks)

    def clean(self) -> None:
        if self.function_class == FunctionClass.LIFE_SUPPORT and not self.life_support:
            message = _("A type whose function is life support must keep this guard.")
            raise ValidationError({"life_support": message})


class Alias(models.Model):
    """A name that means one type and no other. A type's own name is one of its aliases."""

    key = models.CharField(max_length=600, unique=True)
    text = models.CharField(max_length=500)
    device_type = models.ForeignKey(DeviceType, models.CASCADE, related_name="aliases")
    confirmed = models.BooleanField(default=False)
    """A person matched this name, so it also stands for its numbered forms ("Pump 12")."""

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class FailureMode(models.Model):
    """One way in which the units of a type can fail."""

    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, related_name="modes", verbose_name=_("device type")
    )
    name = models.CharField(_("failure mode"), max_length=300)
    cause = models.TextField(_("cause"), max_length=4000, blank=True)
    effect = models.TextField(_("effect"), max_length=4000, blank=True)
    controls = models.TextField(_("current controls"), max_length=4000, blank=True)
    retired = models.BooleanField(_("retired"), default=False)
    starter = models.JSONField(default=dict, blank=True)
    """Model-labelled ratings by criterion, used where the panel has given none."""
    search_text = models.TextField(editable=False, blank=True)

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("failure mode")
        ordering = ["pk"]

    def __str__(self) -> str:
        return library_text(self.name)

    def save(self, *args: Any, **options: Any) -> None:
        self.derive()
        super().save(*args, **options)

    def derive(self) -> None:
        self.search_text = searchable(f"{self.name} {self.cause} {self.effect} {self.controls}")

    def get_absolute_url(self) -> str:
        return f"{reverse('type', args=[self.device_type_id])}#mode-{self.pk}"

    def clean(self) -> None:
        others = FailureMode.objects.filter(device_type=self.device_type_id).exclude(pk=self.pk)
        if key(self.name) in map(key, others.values_list("name", flat=True)):
            raise ValidationError({"name": _("This type already has a failure mode of this name.")})
