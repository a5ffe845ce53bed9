"""The sites that people can be limited to. Their model is in an app above this one."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.conf import settings

from riskweb.accounts.scope import EVERYWHERE, Scope


def site_names(scope: Scope = EVERYWHERE) -> dict[int, str]:
    """Return the name of each site in the scope, by id."""
    sites: Any = apps.get_model(settings.SITE_MODEL)._default_manager.all()
    return dict(scope.narrow(sites).values_list("pk", "name"))


def listed_sites(site_ids: Iterable[int]) -> str:
    """Return the names of these sites, separated by commas."""
    return ", ".join(site_names(Scope(frozenset(site_ids))).values())
