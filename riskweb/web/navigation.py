"""The main menu, and the context that every page gets."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.access import rights
from riskweb.accounts.models import Role

# Heading, then for each link: its label, its route and the least role that sees it.
MENU = [
    (
        _("Decide"),
        [
            (_("Dashboard"), "dashboard", Role.VIEWER),
            (_("Ranking"), "ranking", Role.VIEWER),
            (_("Rate"), "queue", Role.ENGINEER),
            (_("Review"), "review", Role.VIEWER),
            (_("Forecast"), "forecast", Role.VIEWER),
            (_("Replacement"), "replacement", Role.VIEWER),
            (_("Programme"), "programme", Role.VIEWER),
            (_("Assessments"), "assessments", Role.VIEWER),
        ],
    ),
    (
        _("Maintain"),
        [
            (_("Calendar"), "calendar", Role.VIEWER),
            (_("Monitoring"), "monitoring", Role.VIEWER),
            (_("Alerts"), "alerts", Role.VIEWER),
            (_("Intervals"), "intervals", Role.VIEWER),
            (_("Routines"), "routines", Role.VIEWER),
        ],
    ),
    (
        _("Look closer"),
        [(_("Studies"), "studies", Role.VIEWER), (_("Actions"), "actions", Role.VIEWER)],
    ),
    (
        _("Inventory"),
        [
            (_("Devices"), "devices", Role.VIEWER),
            (_("Device types"), "types", Role.VIEWER),
            (_("Failure modes"), "modes", Role.VIEWER),
            (_("Import"), "imports", Role.ENGINEER),
        ],
    ),
    (
        _("Records"),
        [
            (_("Work orders"), "orders", Role.VIEWER),
            (_("Reliability"), "reliability", Role.VIEWER),
            (_("Recalls"), "recalls", Role.VIEWER),
        ],
    ),
    (
        _("Administer"),
        [
            (_("People"), "people", Role.ADMINISTRATOR),
            (_("Mail and webhooks"), "notices", Role.ADMINISTRATOR),
            (_("Audit log"), "audit", Role.ADMINISTRATOR),
        ],
    ),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Return the context of every page: the user's rights, their menu, and the kind of set-up."""
    can = rights(getattr(request, "user", None))
    menu = []
    for heading, links in MENU:
        allowed_links = [(label, route) for label, route, role in links if can[role]]
        if allowed_links:
            menu.append((heading, allowed_links))
    return {
        "can": can,
        "menu": menu,
        "demo": settings.DEMO,
        "sends_mail": settings.SENDS_MAIL,
        "has_oidc": bool(settings.OIDC_ISSUER),
    }
