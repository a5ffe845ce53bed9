"""Recalls, the units that they concern, and fetches from openFDA."""

import hashlib
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from devices.models.fields import day, not_in_the_future
from devices.models.imports import Import
from devices.models.sites import SiteIds
from devices.models.units import Device, Status
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.jobs.models import Job
from riskweb.text import fold, key, searchable


class RecallClass(models.TextChoices):
    CLASS_I = "I", _("Class I")
    CLASS_II = "II", _("Class II")
    CLASS_III = "III", _("Class III")


def recall_key(number: str, firm: str, product: str, codes: str) -> str:
    """Return the key by which a recall is known: from its number, or else from what it says."""
    text = key(number) or fold(f"{firm}\n{product}\n{codes}")
    return hashlib.sha256(text.encode()).hexdigest()


class Recall(models.Model):
    number = models.CharField(_("recall number"), max_length=100, blank=True)
    regulator = models.CharField(_("regulator"), max_length=100, blank=True)
    firm = models.CharField(_("manufacturer"), max_length=500)
    classification = models.CharField(
        _("class"),
        max_length=3,
        choices=RecallClass,
        blank=True,
        help_text=_("Class I: it could cause serious harm or death. Leave it empty if unknown."),
    )
    posted_on = day(_("posted"), not_in_the_future)
    product = models.TextField(_("product and models"))
    codes = models.TextField(
        _("serial numbers or lots"),
        blank=True,
        help_text=_("A list, or ranges such as A100 to A250."),
    )
    reason = models.TextField(_("reason"), blank=True)
    action = models.TextField(_("what to do"), blank=True)

    key = models.CharField(max_length=64, unique=True, editable=False)
    search_text = models.TextField(blank=True, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False)

    DERIVED = ("key", "search_text", "updated_at")

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("recall")

    def __str__(self) -> str:
        text = self.product or self.number or self.firm or self.codes
        return Truncator(" ".join(text[:200].split())).chars(70)

    def get_absolute_url(self) -> str:
        return reverse("recall", args=[self.pk])

    def save(self, *args: Any, **options: Any) -> None:
        self.derive()
        super().save(*args, **options)

    def derive(self) -> None:
        self.key = recall_key(self.number, self.firm, self.product, self.codes)
        self.search_text = searchable(f"{self.number} {self.firm} {self.product[:2000]}")
        self.updated_at = timezone.now()


class MatchState(models.TextChoices):
    PROPOSED = "proposed", _("To check")
    CONFIRMED = "confirmed", _("Confirmed")
    DISMISSED = "dismissed", _("Not affected")


class MatchBasis(models.TextChoices):
    SERIAL = "serial", _("Its serial number is listed")
    MODEL = "model", _("Make and model match")
    UNLISTED = "unlisted", _("Make and model match, but its serial number is not listed")
    PERSON = "person", _("Added by a person")


class RecallMatches(models.QuerySet["RecallMatch"]):
    def to_check(self) -> "RecallMatches":
        return self.filter(state=MatchState.PROPOSED).exclude(device__status=Status.RETIRED)

    def unsettled(self) -> "RecallMatches":
        """Return those that are to check or still open."""
        return self.to_check() | self.still_open()

    def still_open(self) -> "RecallMatches":
        confirmed = self.filter(state=MatchState.CONFIRMED, corrected_on=None)
        return confirmed.exclude(device__status=Status.RETIRED)


class RecallMatch(models.Model):
    """A unit that a recall may concern. Only a person confirms it."""

    recall = models.ForeignKey(Recall, models.CASCADE, related_name="matches")
    device = models.ForeignKey(Device, models.PROTECT, related_name="recall_matches")
    basis = models.CharField(max_length=10, choices=MatchBasis)
    state = models.CharField(
        _("recall"), max_length=10, choices=MatchState, default=MatchState.PROPOSED
    )
    corrected_on = day(_("corrected"), not_in_the_future)

    objects = RecallMatches.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recall", "device"], name="one_match")]

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(device__site__in=sites)

    def __str__(self) -> str:
        return f"{self.recall}: {self.device}"


class RecallSync(models.Model):
    """One fetch from openFDA."""

    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    since = models.DateField()
    until = models.DateField()
    fetched = models.PositiveIntegerField(null=True)
    """How many different recalls openFDA gave. None until it is done, and in version 0.1.0."""
    upload = models.ForeignKey(Import, models.PROTECT, null=True, related_name="+")
    """The import that stored them, which says what became of each."""

    at_sites = SHARED_BY_ALL_SITES

    def __str__(self) -> str:
        return f"{self.since} to {self.until}"
