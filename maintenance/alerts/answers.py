"""A manager's answer to an alert."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.alerts.raising import webhook_facts
from maintenance.models import Alert, AlertAnswer, Schedule, Shortening
from maintenance.models.stored import Proposal
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database.locks import hold_lock
from riskweb.history.services import assign, build_change, locked
from riskweb.notices.models import WebhookEvent
from riskweb.notices.services import announce
from riskweb.text import tidy_lines


def proposals_within(alert: Alert, scope: Scope) -> list[Proposal]:
    """Return the alert's proposals whose units are all at these sites."""
    return [proposal for proposal in alert.proposals if all(map(scope.holds, proposal["sites"]))]


@transaction.atomic
def answer_alert(actor: Actor, alert: Alert, answer: str, reason: str = "") -> Alert:
    """Close the alert. The answer "shorten" puts its proposals into force at once.

    More care needs no evidence, so only that answer needs no reason.
    """
    actor.require(Role.MANAGER, of=alert)
    hold_lock("monitoring")
    alert = locked(alert)
    reason = tidy_lines(reason)
    proposals = proposals_within(alert, actor.scope)
    if alert.answer:
        raise ValidationError(_("This alert has already been answered."), "conflict")
    if answer not in AlertAnswer.values:
        raise ValidationError({"answer": _("Choose an answer.")})
    if answer == AlertAnswer.SHORTEN and not proposals:
        raise ValidationError({"answer": _("The rules give no shorter interval here.")})
    if answer != AlertAnswer.SHORTEN and not reason:
        raise ValidationError({"reason": _("Say what was done, or why nothing is needed.")})

    difference = assign(alert, {"answer": answer, "reason": reason})
    alert.user = actor.user
    alert.answered_by = actor.signature
    alert.answered_at = timezone.now()
    alert.save()
    build_change(actor, alert, difference).save()
    for proposal in proposals if answer == AlertAnswer.SHORTEN else ():
        _shorten(actor, alert, proposal)
    announce(WebhookEvent.ALERT_ANSWERED, webhook_facts(alert))
    return alert


def _shorten(actor: Actor, alert: Alert, proposal: Proposal) -> None:
    shortening = Shortening.objects.create(
        alert=alert,
        device_type_id=proposal["device_type"],
        model_key=proposal["model_key"],
        name=proposal["name"],
        before_months=proposal["current_months"],
        months=proposal["months"],
        last_schedule=Schedule.objects.aggregate(last=Max("pk"))["last"] or 0,
    )
    # The calendar notices a change by its entry in the history.
    build_change(actor, shortening, {}, created=True).save()
