"""What the dashboard says of maintenance: what is pressing, and the steps towards a calendar."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.dashboard.attention import counted
from assessments.extensions import ATTENTION, STEPS, Step
from assessments.models import Run
from maintenance.evaluations.services import evaluation_due_on
from maintenance.models import Alert, Booking, Inspection
from maintenance.models.bookings import is_overdue
from maintenance.schedules.words import headline
from riskweb.accounts.access import rights
from riskweb.accounts.models import Role, User

_NOTICE = timedelta(days=30)
_WEEK = timedelta(days=7)


def _attention(user: User) -> Iterator[Step]:
    today = timezone.localdate()
    scope = user.scope
    if alerts := scope.narrow(Alert.objects.unanswered()).count():
        text = ngettext(
            "One alert waits for a manager’s answer.",
            "%(n)s alerts wait for a manager’s answer.",
            alerts,
        )
        yield from counted(alerts, text, _("Open the alerts"), reverse("alerts"))
    yield from counted(
        scope.narrow(Inspection.objects.awaiting_retest()).count(),
        _("Devices that failed their checklist, and must stay out of use: %(n)s."),
        _("List them"),
        f"{reverse('monitoring')}#attention",
    )
    bookings = scope.narrow(Booking.objects.in_force())
    yield from counted(
        bookings.overdue(today).count(),
        _("Devices overdue for an inspection: %(n)s."),
        _("Open the calendar"),
        reverse("calendar", query={"state": "overdue"}, fragment="visits"),
    )
    if user.has_role(Role.MANAGER):
        due_on = evaluation_due_on(scope)
        if due_on and due_on <= today + _NOTICE:
            text = _("The programme’s yearly evaluation is due by %(day)s.")
            yield Step(
                text % {"day": date_format(due_on)}, _("Evaluate it"), reverse("evaluations")
            )
    if user.has_role(Role.ENGINEER):
        yield from counted(
            bookings.filter(planned_on__lt=today + _WEEK).exclude(is_overdue(today)).count(),
            _("Inspections planned for the next seven days: %(n)s."),
            _("Open their checklists"),
            reverse("calendar", fragment="visits"),
        )


def _steps(user: User, run: Run) -> Iterator[Step]:
    if not rights(user, run)["manager"]:
        return
    schedule = run.schedules.finished().select_related("signature").first()
    if schedule is None:
        text = _("See how often to inspect each device, and whether your staff can do it.")
        yield Step(text, _("Plan the intervals"), reverse("new-schedule", args=[run.pk]))
    elif not hasattr(schedule, "signature"):
        yield Step(headline(schedule), _("See the intervals"), schedule.get_absolute_url())


ATTENTION.append(_attention)
STEPS.append(_steps)
