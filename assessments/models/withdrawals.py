"""What remains of a rating that was taken back, so that other systems can drop their copy."""

from django.db import models
from django.utils import timezone

from assessments.models.panels import Panelist, Rating
from devices.models import Device
from devices.models.sites import SiteIds


class WithdrawnRating(models.Model):
    """A deleted rating's id, with what decides who could see it."""

    rating_id = models.BigIntegerField()
    panelist = models.ForeignKey(Panelist, models.SET_NULL, null=True, related_name="+")
    """None once the seat is removed too."""
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"Rating {self.rating_id}"

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return Rating.at_sites(sites) | models.Q(panelist=None, device=None)
