"""An alert in sentences, for its page, the API, mail and the report alike."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from maintenance.models import Alert, AlertKind
from maintenance.models.stored import Proposal
from maintenance.schedules.words import interval_in_words
from riskweb.languages.numbers import local_number


def summary(alert: Alert) -> str:
    """Return what the records show."""
    if alert.order:
        text = _("A work order of %(day)s records harm to a patient.")
        return text % {"day": date_format(alert.order.opened_on)}
    if alert.kind == AlertKind.RECALL:
        text = ngettext(
            "It may concern %(n)s device that has not been corrected.",
            "It may concern %(n)s devices that have not been corrected.",
            alert.units,
        )
        return text % {"n": local_number(alert.units)}
    text = ngettext(
        "%(failed)s of %(all)s inspections failed, counting preventable repairs. That rules out "
        "the present interval of %(n)s device.",
        "%(failed)s of %(all)s inspections failed, counting preventable repairs. That rules out "
        "the present interval of %(n)s devices.",
        alert.units,
    )
    counts = {"failed": alert.failed, "all": alert.inspections, "n": alert.units}
    return text % {name: local_number(count) for name, count in counts.items()}


def advice(alert: Alert, proposals: list[Proposal]) -> str:
    """Return what to do about an alert that is open."""
    if not alert.still_holds:
        return _("The records no longer show this. Say why, to close it.")
    shorten = ""
    if len({proposal["months"] for proposal in proposals}) == 1:
        interval = interval_in_words(proposals[0]["months"])
        shorten = _("Shorten the interval to %(interval)s.") % {"interval": interval}
    elif proposals:
        shorten = _("Shorten the intervals, as listed below.")
    if alert.kind == AlertKind.RULED_OUT:
        return shorten or _("The rules give no shorter interval yet. Find out why they fail.")
    if alert.kind == AlertKind.RECALL:
        return f"{_('Find the devices, and do what the recall asks.')} {shorten}".strip()
    harm = _("Find the cause, and whether it must be reported to the regulator.")
    return f"{harm} {shorten}".strip()
