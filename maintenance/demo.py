"""The invented hospital's intervals."""

from assessments.extensions import AFTER_THE_DEMO
from assessments.models import Run
from maintenance.schedules.services import schedule_now
from riskweb.accounts.access import Actor

_STAFF = {"people": 3, "hours_each": 1600, "planned_share": 40}


def _plan_intervals(actor: Actor, run: Run) -> None:
    schedule_now(actor, run, _STAFF)


AFTER_THE_DEMO.append(_plan_intervals)
