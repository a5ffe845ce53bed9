"""The weekly mail of what is due."""

from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from maintenance.models import Alert, Booking
from maintenance.models.bookings import is_overdue
from riskweb.accounts.models import User
from riskweb.languages.numbers import local_number
from riskweb.notices.models import Delivery
from riskweb.notices.services import link_to, queue_mail
from riskweb.text import tidy

_MOST_LISTED = 50


def mail_due_lists(today: date) -> None:
    """Queue this week's list for everyone who wants it and has not had it, for their own sites."""
    if not settings.SENDS_MAIL:
        return
    monday = today - timedelta(days=today.weekday())
    for user in User.objects.filter(is_active=True, mails_due_list=True).exclude(email=""):
        key = f"due list of {monday} for {user.pk}"
        if not Delivery.objects.filter(key=key).exists():
            with translation.override(user.reads):
                subject, body = _due_list(user, today, monday + timedelta(days=6))
            queue_mail(user.email, subject, body, key=key)


def _due_list(user: User, today: date, sunday: date) -> tuple[str, str]:
    """Return the mail's subject and its body."""
    bookings = user.scope.narrow(Booking.objects.in_force()).select_related("device__site")
    overdue = bookings.overdue(today).order_by("position")
    planned = bookings.filter(planned_on__lte=sunday).exclude(is_overdue(today))
    counts = {"overdue": local_number(overdue.count()), "planned": local_number(planned.count())}
    lines = [
        _("Overdue, the highest rank first: %(overdue)s") % counts,
        *_lines(overdue, "due_on"),
        "",
        _("Planned for this week: %(planned)s") % counts,
        *_lines(planned, "planned_on"),
        "",
        _("Open alerts: %(n)s") % {"n": user.scope.narrow(Alert.objects.unanswered()).count()},
        link_to(reverse("calendar")),
        "",
        _("To stop this mail, open Your account in RiskWeb."),
    ]
    return _("%(planned)s planned this week, %(overdue)s overdue") % counts, "\n".join(lines)


def _lines(bookings: Any, day_field: str) -> list[str]:
    lines = []
    for booking in bookings[:_MOST_LISTED]:
        day = date_format(getattr(booking, day_field) or booking.planned_on)
        lines.append(tidy(f"- {day}: {booking.device}. {booking.device.place}"))
    if more := bookings.count() - len(lines):
        lines.append(_("and %(n)s more") % {"n": local_number(more)})
    return lines
