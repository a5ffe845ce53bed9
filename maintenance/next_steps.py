"""The dashboard's next steps towards intervals and a calendar."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.extensions import STEPS, Step
from assessments.models import Run
from maintenance.evaluations.services import evaluation_due_on
from maintenance.models import Booking
from maintenance.schedules.words import headline
from riskweb.accounts.access import rights
from riskweb.accounts.models import User

_NOTICE = timedelta(days=30)


def _steps(user: User, run: Run) -> Iterator[Step]:
    overdue = user.scope.narrow(Booking.objects.in_force()).overdue(timezone.localdate()).count()
    if overdue:
        text = _("Devices overdue for an inspection: %(n)s.")
        address = reverse("calendar", query={"state": "overdue"})
        yield Step(text % {"n": f"{overdue:,}"}, _("Open the calendar"), address)
    if not rights(user, run)["manager"]:
        return
    due_on = evaluation_due_on(user.scope)
    if due_on and due_on <= timezone.localdate() + _NOTICE:
        text = _("The programme’s yearly evaluation is due by %(day)s.")
        yield Step(text % {"day": date_format(due_on)}, _("Evaluate it"), reverse("evaluations"))
    schedule = run.schedules.finished().select_related("signature").first()
    if schedule is None:
        text = _("See how often to inspect each device, and whether your staff can do it.")
        yield Step(text, _("Plan the intervals"), reverse("new-schedule", args=[run.pk]))
    elif not hasattr(schedule, "signature"):
        yield Step(headline(schedule), _("See the intervals"), schedule.get_absolute_url())


STEPS.append(_steps)
