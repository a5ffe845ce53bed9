"""Routines: what is done at a visit to a type's units, or to one model's."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType, FailureMode
from devices.models.fields import amount, interval
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.languages.library import library_text
from riskweb.text import key


class DoneBy(models.TextChoices):
    STAFF = "staff", _("Own staff")
    CONTRACTOR = "contractor", _("Contractor")
    USER = "user", _("The user")


class TaskKind(models.TextChoices):
    INSPECT = "inspect", _("Inspect")
    TEST = "test", _("Test")
    CALIBRATE = "calibrate", _("Calibrate")
    CLEAN = "clean", _("Clean")
    REPLACE = "replace", _("Replace a part")


class TasksBasis(models.TextChoices):
    """How a routine's tasks stand to the manufacturer's. Empty means that nobody has compared."""

    FOLLOW = "follow", _("They take in all of the manufacturer’s")
    DEPART = "depart", _("They depart from the manufacturer’s")


class Routine(models.Model):
    """The work of one visit. What a model's routine leaves empty, its type's gives."""

    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, related_name="routines", verbose_name=_("device type")
    )
    model = models.CharField(
        _("model"), max_length=200, blank=True, help_text=_("As the inventory spells it.")
    )
    model_key = models.CharField(max_length=600, blank=True, editable=False)
    model_hours = amount(_("hours of one inspection"), 1000)
    model_months = interval(_("months between inspections, by the manufacturer"))
    """These two are a model's. A type has its own fields for them; read `hours` and the like."""
    manufacturer_source = models.CharField(
        _("source of that interval"),
        max_length=300,
        blank=True,
        help_text=_("Such as a service manual’s title, edition and page."),
    )
    tasks_basis = models.CharField(
        _("the tasks, compared with the manual"),
        max_length=10,
        choices=TasksBasis,
        blank=True,
        default="",
        help_text=_("Until this is stated, the report cannot say that they are no alternative."),
    )
    manufacturer_tasks = models.CharField(
        _("what the manufacturer asks for instead"), max_length=2000, blank=True, default=""
    )
    done_by = models.CharField(_("who does it"), max_length=20, choices=DoneBy, blank=True)
    watch_repairs = models.PositiveSmallIntegerField(
        _("repairs in 12 months that call for an inspection"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(1000)],
        help_text=_("For devices whose condition is monitored. If empty, it is from the records."),
    )
    typical_months = models.FloatField(null=True, editable=False)
    typical_hours = models.FloatField(null=True, editable=False)
    typical_done_by = models.CharField(max_length=20, choices=DoneBy, blank=True, editable=False)
    """These three are the starter library's: model-labelled, and never the manufacturer's."""

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("routine")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["device_type", "model_key"], name="one_routine_each")
        ]

    def __str__(self) -> str:
        return " · ".join(filter(None, [str(self.device_type), self.model]))

    def get_absolute_url(self) -> str:
        page = reverse("routines-of", args=[self.device_type_id])
        return f"{page}#routine-{self.pk}" if self.model else page

    @property
    def hours(self) -> Decimal | None:
        """The hours of one visit, as the hospital has stated them."""
        return self.model_hours if self.model else self.device_type.inspection_hours

    @property
    def manufacturer_months(self) -> Decimal | None:
        return self.model_months if self.model else self.device_type.manufacturer_interval_months

    def clean(self) -> None:
        self.model_key = model_key(self.model)
        if self.model and not self.model_key:
            raise ValidationError({"model": _("A model needs a letter or a digit.")})
        if self.tasks_basis == TasksBasis.DEPART and not self.manufacturer_tasks:
            raise ValidationError({"manufacturer_tasks": _("Say where the tasks depart.")})
        others = Routine.objects.filter(device_type=self.device_type_id).exclude(pk=self.pk)
        if others.filter(model_key=self.model_key).exists():
            raise ValidationError({"model": _("This already has a routine. Edit that one.")})


def model_key(model: str) -> str:
    """Return what is equal for two spellings of one model."""
    return key(model)[:600]


class RoutineTask(models.Model):
    """One thing to do at a visit."""

    routine = models.ForeignKey(Routine, models.PROTECT, related_name="tasks")
    text = models.CharField(_("task"), max_length=300)
    kind = models.CharField(_("kind"), max_length=20, choices=TaskKind)
    months = interval(
        _("its own interval in months"),
        _("If it is not done at every inspection. Inspections are then never further apart."),
    )
    unit = models.CharField(_("unit of the reading"), max_length=30, blank=True)
    low = models.FloatField(_("lowest that passes"), null=True, blank=True)
    high = models.FloatField(
        _("highest that passes"),
        null=True,
        blank=True,
        help_text=_("Take the limits from the service manual."),
    )
    modes = models.ManyToManyField(
        FailureMode, blank=True, related_name="+", verbose_name=_("it finds or prevents")
    )
    retired = models.BooleanField(_("retired"), default=False)
    is_starter = models.BooleanField(_("is starter"), default=False, editable=False)
    """Whether it is still as the starter library has it, and so model-labelled."""

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("routine task")
        ordering = ["pk"]

    def __str__(self) -> str:
        return library_text(self.text)

    def get_absolute_url(self) -> str:
        return f"{reverse('routines-of', args=[self.routine.device_type_id])}#task-{self.pk}"

    @property
    def has_limits(self) -> bool:
        return self.low is not None or self.high is not None

    def clean(self) -> None:
        for name in ("low", "high"):
            limit = getattr(self, name) or 0
            # A file holds nine decimal places, and a limit must come back from one unchanged.
            if not abs(limit) < 10**12 or round(limit, 9) != limit:
                message = _("Give an ordinary number, with at most nine decimal places.")
                raise ValidationError({name: message})
        if self.has_limits and not self.unit:
            raise ValidationError({"unit": _("A limit needs a unit.")})
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValidationError({"high": _("This is below the lowest reading that passes.")})
        if self.months == 0:
            raise ValidationError({"months": _("Leave it empty for a task of every inspection.")})
        others = RoutineTask.objects.filter(routine=self.routine_id).exclude(pk=self.pk)
        if key(self.text) in map(key, others.values_list("text", flat=True)):
            raise ValidationError({"text": _("This routine already has this task.")})
