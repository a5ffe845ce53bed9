"""A manager's own interval for a model, with the reason."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from maintenance.models import Group, IntervalOverride
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change, locked, save
from riskweb.languages.numbers import local_number
from riskweb.text import tidy_lines

_SHORTEST_MONTHS = Decimal("0.25")


@transaction.atomic
def set_interval(actor: Actor, group: Group, months: Decimal, reason: str) -> IntervalOverride:
    """Set the interval of the group's model, from the next schedule on. 0 is no inspection."""
    run = group.schedule.run
    actor.require(Role.MANAGER, of=run)
    _check_limit(group, months)
    subject = {
        # Its lock keeps two managers from each adding an interval for one model.
        "assessment": locked(run.assessment),
        "device_type": group.device_type,
        "model_key": group.model_key,
    }
    values = {
        "name": str(group),
        "months": months,
        "reason": tidy_lines(reason),
        "signed_by": actor.signature,
        "at": timezone.now(),
    }
    existing = IntervalOverride.objects.filter(**subject).first()
    return save(actor, existing or IntervalOverride(), subject | values)


def _check_limit(group: Group, months: Decimal) -> None:
    if months == 0 and group.longest_months == 0:
        return
    if months == 0 or float(months) > group.longest_visit_months:
        message = _("This is past the group’s limit, which is %(months)s months.")
        raise ValidationError(
            {"months": message % {"months": local_number(group.longest_visit_months, "g")}}
        )
    if months < _SHORTEST_MONTHS:
        raise ValidationError({"months": _("Give at least 0.25 months, which is about a week.")})


@transaction.atomic
def remove_interval(actor: Actor, override: IntervalOverride) -> None:
    actor.require(Role.MANAGER, of=override.assessment)
    build_change(
        actor, override, {"months": [str(override.months), None]}, gettext_noop("Removed")
    ).save()
    override.delete()
