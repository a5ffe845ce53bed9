"""Sites, and the queries that limit other records to them."""

from collections.abc import Collection
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

SiteIds = Collection[int]


class Site(models.Model):
    """A hospital or a campus. People and tokens can be limited to sites."""

    name = models.CharField(_("name"), max_length=200)
    key = models.CharField(max_length=600, unique=True)

    class Meta:
        verbose_name = _("site")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def at_sites(cls, sites: SiteIds) -> Q:
        return Q(pk__in=sites)


def ids_reaching_sites(model: Any, sites: SiteIds) -> Any:
    """Return the ids of the records whose `sites` include one of these, or are empty (all)."""
    return model._base_manager.filter(Q(sites=None) | Q(sites__in=sites)).values("pk")


def ids_confined_to_sites(model: Any, sites: SiteIds) -> Any:
    """Return the ids of the records that have `sites`, and none but these."""
    elsewhere = Site.objects.exclude(pk__in=sites)
    return model._base_manager.filter(sites__in=sites).exclude(sites__in=elsewhere).values("pk")
