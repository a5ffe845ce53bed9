"""Assessments and studies, their panels, and what the panelists say."""

from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings as site_settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType, FailureMode
from devices.models.sites import Site, SiteIds, ids_reaching_sites
from engine.criteria import read_criteria
from engine.document import read_study
from engine.method import Criterion, Method
from engine.methods.replacement import RISK_THRESHOLD
from engine.pairs import Pairing
from engine.registry import METHODS
from riskweb.database.fields import OrderedJSON
from riskweb.engine_errors import as_validation_error
from riskweb.text import key

PAIR = "pair"
MOST_WEIGHT = 1000

DEFAULT_NAME = gettext_noop("Fleet assessment")
"""What the first assessment is called until someone renames it."""


def name_as_shown(name: str) -> str:
    """Return an assessment's name, translated if RiskWeb gave it."""
    return gettext(name) if name == DEFAULT_NAME else name


class AssessmentManager(models.Manager["Assessment"]):
    """Returns the fleet's assessments, and no studies."""

    is_study = False

    def get_queryset(self) -> models.QuerySet["Assessment"]:
        return super().get_queryset().filter(is_study=self.is_study)


class StudyManager(AssessmentManager):
    """Returns the studies, and no assessments of the fleet."""

    is_study = True


class Assessment(models.Model):
    """What is judged, by whom, and with which settings: the fleet's devices, or a study's items."""

    name = models.CharField(_("name"), max_length=200)
    description = models.TextField(_("description"), max_length=4000, blank=True)
    method = models.CharField(max_length=40, default="ti-rpi")
    is_study = models.BooleanField(default=False)
    definition = OrderedJSON(default=dict, blank=True)
    """A study's `items`, `criteria` and `scales`, as in its document."""
    is_current = models.BooleanField(
        _("current"), default=False, help_text=_("The dashboard and the rating queue open on it.")
    )
    uses_records = models.BooleanField(
        _("use work orders and recalls"),
        default=True,
        help_text=_("Otherwise only the ratings and the inventory count."),
    )
    settings = OrderedJSON(_("settings"), default=dict, blank=True)
    weight_sources = OrderedJSON(default=list, blank=True)
    """The studies that weights were taken from: see `assessments.weights.sources`."""
    risk_threshold = models.FloatField(
        _(RISK_THRESHOLD.label),
        default=RISK_THRESHOLD.default,
        help_text=_(RISK_THRESHOLD.help),
        validators=[MinValueValidator(RISK_THRESHOLD.low), MaxValueValidator(RISK_THRESHOLD.high)],
    )
    review_opened_at = models.DateTimeField(null=True, blank=True)
    sites = models.ManyToManyField(Site, blank=True, verbose_name=_("sites"))
    device_types = models.ManyToManyField(DeviceType, blank=True, verbose_name=_("device types"))
    departments = models.JSONField(_("departments"), default=list, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = AssessmentManager()
    studies = StudyManager()
    everything = models.Manager()

    class Meta:
        verbose_name = _("assessment")
        ordering = ["-is_current", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["is_current"], condition=models.Q(is_current=True), name="one_current"
            ),
            models.UniqueConstraint(
                fields=["name"],
                condition=models.Q(is_study=False),
                name="one_of_a_name",
                violation_error_message=_("Another assessment has this name."),
            ),
        ]

    def __str__(self) -> str:
        return name_as_shown(self.name)

    def get_absolute_url(self) -> str:
        return reverse("study" if self.is_study else "assessment", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=ids_reaching_sites(cls, sites))

    @property
    def declaration(self) -> Method:
        return METHODS[self.method]

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        return read_criteria(self.declaration, self.definition)

    @cached_property
    def items(self) -> dict[str, dict[str, Any]]:
        return {item["id"]: item for item in self.definition.get("items", [])}

    @property
    def names(self) -> dict[str, str]:
        return {item_id: item.get("name") or item_id for item_id, item in self.items.items()}

    @cached_property
    def pairings(self) -> tuple[Pairing, ...]:
        if self.declaration.pairings is None:
            return ()
        outline = {**self.definition, "settings": self.settings}
        return read_study(self.declaration, outline, draft=True).pairings

    def pairing_for(self, first: str, second: str) -> Pairing | None:
        """Return the pairing in which a study compares these two ids, if any."""
        return next((pairing for pairing in self.pairings if pairing.takes(first, second)), None)

    @property
    def is_blind(self) -> bool:
        """Whether each expert still sees only their own ratings."""
        return self.review_opened_at is None

    def clean(self) -> None:
        with as_validation_error("settings"):
            self.declaration.read_settings(self.settings)

    def devices(self, as_of: date | None = None) -> Any:
        """Return the devices in scope on that day. An empty part of the scope sets no limit."""
        return self.within_scope(Device.objects.ranked_on(as_of or timezone.localdate()))

    def within_scope(self, devices: Any) -> Any:
        scope = {
            "site__in": list(self.sites.all()),
            "device_type__in": list(self.device_types.all()),
            "department__in": self.departments,
        }
        limits = {lookup: values for lookup, values in scope.items() if values}
        return devices.filter(**limits)


class Panelist(models.Model):
    """A seat on a panel. One without an account has its ratings entered by a manager."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="panel")
    user = models.ForeignKey(
        site_settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("account"),
    )
    name = models.CharField(_("name"), max_length=150)
    qualification = models.CharField(_("qualification"), max_length=300, blank=True)
    weight = models.FloatField(
        _("weight"),
        default=1,
        validators=[MinValueValidator(0), MaxValueValidator(MOST_WEIGHT)],
        help_text=_("Relative to the others. At 0 their ratings are kept but not counted."),
    )

    class Meta:
        verbose_name = _("panelist")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["assessment", "user"],
                name="one_seat_each",
                violation_error_message=_("This person is already on the panel."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.assessment.get_absolute_url()

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(assessment__in=ids_reaching_sites(Assessment, sites))

    def clean(self) -> None:
        others = Panelist.objects.filter(assessment=self.assessment_id).exclude(pk=self.pk)
        if key(self.name) in map(key, others.values_list("name", flat=True)):
            raise ValidationError({"name": _("Someone on the panel already has this name.")})


class Subject(NamedTuple):
    """What a rating is about: a type, a mode, a unit, a unit's mode, or a study's item or pair."""

    device_type_id: int | None = None
    failure_mode_id: int | None = None
    device_id: int | None = None
    item: str = ""
    other: str = ""
    """The second of a pair. Its answer has the criterion PAIR."""

    @property
    def is_in_the_fleet(self) -> bool:
        return bool(self.device_type_id or self.failure_mode_id or self.device_id)

    @property
    def key(self) -> str:
        """A text that is unique to the subject, such as "m12d7" for mode 12 on device 7."""
        if self.other:
            # An id is any text, so the length tells where the first one ends.
            return f"p{len(self.item)}:{self.item}:{self.other}"
        return "".join(f"{letter}{pk}" for letter, pk in zip("tmdi", self[:4], strict=True) if pk)


class Rating(models.Model):
    """One panelist's answer on one criterion of one subject."""

    panelist = models.ForeignKey(Panelist, models.PROTECT, related_name="ratings", db_index=False)
    subject = models.CharField(max_length=200, db_index=True)
    """`Subject.key`: one column to be unique on, where three with nulls could not be."""
    device_type = models.ForeignKey(DeviceType, models.PROTECT, null=True, blank=True)
    failure_mode = models.ForeignKey(FailureMode, models.PROTECT, null=True, blank=True)
    device = models.ForeignKey(Device, models.PROTECT, null=True, blank=True)
    item = models.CharField(max_length=90, blank=True)
    other = models.CharField(max_length=90, blank=True)
    criterion = models.CharField(max_length=40)
    value = models.JSONField(null=True, blank=True)
    """A term, a number or a triangle. Null is "cannot judge"."""
    carried = models.BooleanField(default=False)
    """Whether it comes from an earlier assessment and awaits confirming. It counts meanwhile."""
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["panelist", "subject", "criterion"], name="one_answer")
        ]

    def __str__(self) -> str:
        return f"{self.subject} {self.criterion}"

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        assessments = ids_reaching_sites(Assessment, sites)
        of_no_unit = models.Q(device=None, panelist__assessment__in=assessments)
        return of_no_unit | models.Q(device__site__in=sites)

    @property
    def about(self) -> Subject:
        return Subject(
            self.device_type_id, self.failure_mode_id, self.device_id, self.item, self.other
        )


class Comment(models.Model):
    """A remark on one cell in the review."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="comments")
    subject = models.CharField(max_length=100)
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+"
    )
    failure_mode = models.ForeignKey(
        FailureMode, models.PROTECT, null=True, blank=True, related_name="+"
    )
    criterion = models.CharField(max_length=40)
    user = models.ForeignKey(site_settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True)
    text = models.TextField(_("comment"), max_length=2000)
    at = models.DateTimeField(default=timezone.now)

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(assessment__in=ids_reaching_sites(Assessment, sites))

    def __str__(self) -> str:
        return self.text
