"""The hospital's settings for reading its work orders and recalls."""

from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from devices.models.fields import MONEY, day
from engine.reliability.evidence import Bands
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.languages.choices import ENGLISH, current_language
from riskweb.languages.numbers import local_number

LOSS_BANDS = ("loss_low", "loss_moderate", "loss_high", "loss_very_high")
REPAIR_BANDS = ("repair_low", "repair_moderate", "repair_high")


def _number(
    label: Any, default: float, help_text: Any = "", least: float = 0, most: float = MONEY
) -> Any:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.FloatField(label, default=default, validators=limits, help_text=help_text)


class RecordSettings(models.Model):
    """How the hospital's records are read. There is one row, or none for the defaults."""

    history_from = day(_("history starts"), help_text=_("The first order’s day, if left empty."))
    history_to = day(_("history ends"), help_text=_("The last order’s day, if left empty."))
    target_uptime = _number(
        _("target uptime in percent"), 95, _("For the advised inspection interval."), 50, 99.99
    )

    currency = models.CharField(_("currency sign"), max_length=8, default="$")
    hourly_cost = _number(
        _("cost of an hour’s repair"), 0, _("Only what the orders’ costs leave out.")
    )
    delay_loss_per_hour = _number(
        _("loss from an hour of delayed care"), 0, _("A type may have its own.")
    )
    loss_low = _number(_("low from"), Bands.loss[0])
    loss_moderate = _number(_("moderate from"), Bands.loss[1])
    loss_high = _number(_("high from"), Bands.loss[2])
    loss_very_high = _number(_("very high from"), Bands.loss[3])
    repair_low = _number(_("low from"), Bands.repair_hours[0])
    repair_moderate = _number(_("moderate from"), Bands.repair_hours[1])
    repair_high = _number(_("high from"), Bands.repair_hours[2])

    sync_recalls = models.BooleanField(
        _("fetch new recalls from openFDA once a day"),
        default=False,
        help_text=_(
            "The worker must be able to reach the internet. Nothing about your devices is sent."
        ),
    )
    count_gaps = models.BooleanField(
        _("count months without any order as time without failures"),
        default=False,
        help_text=_("Tick this only if nothing was repaired in them, and no records are missing."),
    )

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("record settings")

    def __str__(self) -> str:
        return str(_("Record settings"))

    def get_absolute_url(self) -> str:
        return reverse("reliability")

    @classmethod
    def current(cls) -> "RecordSettings":
        """Return the stored settings, or unsaved defaults if there are none."""
        return cls.objects.first() or cls()

    @property
    def bands(self) -> Bands:
        return Bands(
            repair_hours=tuple(getattr(self, name) for name in REPAIR_BANDS),
            loss=tuple(getattr(self, name) for name in LOSS_BANDS),
        )

    def money(self, amount: float) -> str:
        """Return a whole amount with the hospital's currency sign."""
        if current_language() == ENGLISH:
            space = " " if self.currency[-1:].isalpha() else ""
        else:
            space = "\N{NO-BREAK SPACE}" if self.currency else ""
        return f"{self.currency}{space}{local_number(amount, ',.0f')}"

    def clean(self) -> None:
        if self.history_from and self.history_to and self.history_to < self.history_from:
            raise ValidationError({"history_to": _("It cannot end before it starts.")})
        for lower, name in (*pairwise(LOSS_BANDS), *pairwise(REPAIR_BANDS)):
            if not getattr(self, name) > getattr(self, lower):
                raise ValidationError({name: _("This must be above the level before it.")})
