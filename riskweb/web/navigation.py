"""The main menu, and the context that every page gets."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.access import rights
from riskweb.accounts.models import Role
from riskweb.languages.choices import LANGUAGES

# A question that people come with, then for each page that answers it: its label, its route and
# the least role that sees it.
MENU: list[tuple[Any, list[tuple[Any, str, Role]]]] = [
    ("", [(_("Dashboard"), "dashboard", Role.VIEWER)]),
    (
        _("What is due?"),
        [
            (_("Calendar"), "calendar", Role.VIEWER),
            (_("Alerts"), "alerts", Role.VIEWER),
            (_("Recalls"), "recalls", Role.VIEWER),
            (_("Actions"), "actions", Role.VIEWER),
        ],
    ),
    (
        _("What matters most?"),
        [
            (_("Ranking"), "ranking", Role.VIEWER),
            (_("Rate"), "queue", Role.ENGINEER),
            (_("Review"), "review", Role.VIEWER),
            (_("Assessments"), "assessments", Role.VIEWER),
        ],
    ),
    (
        _("What do we do, how often?"),
        [
            (_("Routines"), "routines", Role.VIEWER),
            (_("Intervals"), "intervals", Role.VIEWER),
            (_("Programme"), "programme", Role.VIEWER),
        ],
    ),
    (
        _("What will it cost?"),
        [(_("Forecast"), "forecast", Role.VIEWER), (_("Replacement"), "replacement", Role.VIEWER)],
    ),
    (
        _("Is it working?"),
        [
            (_("Monitoring"), "monitoring", Role.VIEWER),
            (_("Reliability"), "reliability", Role.VIEWER),
            (_("Studies"), "studies", Role.VIEWER),
        ],
    ),
    (
        _("What do we have?"),
        [
            (_("Devices"), "devices", Role.VIEWER),
            (_("Work orders"), "orders", Role.VIEWER),
            (_("Device types"), "types", Role.VIEWER),
            (_("Import"), "imports", Role.ENGINEER),
            (_("Failure modes"), "modes", Role.VIEWER),
        ],
    ),
    (
        _("Who uses it?"),
        [
            (_("People"), "people", Role.ADMINISTRATOR),
            (_("Audit log"), "audit", Role.ADMINISTRATOR),
            (_("Mail and webhooks"), "notices", Role.ADMINISTRATOR),
        ],
    ),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Return the context of every page: the user's rights, their menu, and the kind of set-up."""
    can = rights(getattr(request, "user", None))
    menu = []
    for question, links in MENU:
        allowed_links = [(label, route) for label, route, role in links if can[role]]
        if allowed_links:
            menu.append((question, allowed_links))
    return {
        "can": can,
        "menu": menu,
        "languages": LANGUAGES,
        "demo": settings.DEMO,
        "sends_mail": settings.SENDS_MAIL,
        "has_oidc": bool(settings.OIDC_ISSUER),
    }
