"""Raising the alerts that are new, keeping open ones up to date, and telling people."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from maintenance.alerts import words
from maintenance.alerts.finding import Finding
from maintenance.models import Alert, AlertKind
from riskweb.accounts.models import Role, User
from riskweb.notices.models import WebhookEvent
from riskweb.notices.services import announce, link_to, queue_mail
from riskweb.text import tidy

QUIET_AFTER_AN_ANSWER = timedelta(days=183)
_FACTS = ("name", "device_type_id", "units", "inspections", "failed", "proposals", "still_holds")
_MOST_IN_A_MAIL = 30


def raise_alerts(findings: list[Finding]) -> None:
    """Store what was found. The caller holds the lock "monitoring", as an answer does."""
    latest = {alert.topic: alert for alert in Alert.objects.order_by("pk")}
    raised = []
    for found, sites in findings:
        alert = latest.pop(found.topic, None)
        if alert and not alert.answer:
            Alert.objects.filter(pk=alert.pk).update(
                **{name: getattr(found, name) for name in _FACTS}
            )
        elif alert is None or _is_worse(found, alert):
            alert = found
            alert.save()
            raised.append(alert)
        else:
            continue
        alert.sites.set(filter(None, sites))
    gone = [alert.pk for alert in latest.values() if not alert.answer and alert.still_holds]
    Alert.objects.filter(pk__in=gone).update(still_holds=False, proposals=[])
    for alert in raised:
        announce(WebhookEvent.ALERT_RAISED, webhook_facts(alert))
    if raised and settings.SENDS_MAIL:
        _mail(raised)


def _is_worse(found: Alert, answered: Alert) -> bool:
    """Return whether something that has been answered must be looked at again."""
    if not answered.still_holds:
        return True
    if found.kind == AlertKind.RECALL:
        return found.units > answered.units
    if found.kind == AlertKind.HARM:
        return False
    known = {proposal["model_key"]: proposal["months"] for proposal in answered.proposals}
    has_a_new_proposal = any(
        proposal["months"] < known.get(proposal["model_key"], float("inf"))
        for proposal in found.proposals
    )
    is_long_ago = timezone.now() - (answered.answered_at or timezone.now()) > QUIET_AFTER_AN_ANSWER
    return has_a_new_proposal or is_long_ago or found.failed >= 2 * answered.failed


def webhook_facts(alert: Alert) -> dict[str, Any]:
    return {
        "alert": alert.pk,
        "kind": str(alert.kind),
        "answer": str(alert.answer),
        "url": link_to(alert.get_absolute_url()),
    }


def _mail(raised: list[Alert]) -> None:
    """Queue one mail to each engineer and manager who wants it, with the alerts at their sites."""
    new = Alert.objects.filter(pk__gte=raised[0].pk).order_by("kind", "pk")
    for user in User.objects.filter(is_active=True, mails_alerts=True).exclude(email=""):
        alerts = list(user.scope.narrow(new)) if user.has_role(Role.ENGINEER) else []
        if alerts:
            with translation.override(user.reads):
                queue_mail(user.email, *_subject_and_text(alerts))


def _subject_and_text(alerts: list[Alert]) -> tuple[str, str]:
    paragraphs = [
        f"{tidy(str(alert))}\n{words.summary(alert)}\n{link_to(alert.get_absolute_url())}"
        for alert in alerts[:_MOST_IN_A_MAIL]
    ]
    if len(alerts) > _MOST_IN_A_MAIL:
        paragraphs.append(_("and %(n)s more") % {"n": len(alerts) - _MOST_IN_A_MAIL})
    paragraphs.append(_("Each stays open until a manager answers it."))
    subject = ngettext("%(n)s new alert", "%(n)s new alerts", len(alerts)) % {"n": len(alerts)}
    return subject, "\n\n".join(paragraphs)
