"""The section on recalls. It says how things stand on the day that it is made."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from devices.models import MatchState, Recall, RecallClass, RecallMatch
from riskweb.documents.model import Column, Section, Table


class Recalls:
    """The recalls that are unsettled on some devices, or were corrected in the last year."""

    def __init__(self, devices: Any, today: date) -> None:
        self._today = today
        matches = RecallMatch.objects.filter(device__in=devices)
        corrected = matches.filter(
            state=MatchState.CONFIRMED, corrected_on__gt=today - relativedelta(years=1)
        )
        is_confirmed = Q(state=MatchState.CONFIRMED)
        by_recall: Any = (matches.unsettled() | corrected).order_by().values_list("recall")
        counted = by_recall.annotate(
            to_check=Count("pk", filter=~is_confirmed),
            still_open=Count("pk", filter=is_confirmed & Q(corrected_on=None)),
            corrected=Count("pk", filter=is_confirmed & ~Q(corrected_on=None)),
        )
        self._counts = {pk: counts for pk, *counts in counted}
        recalls = Recall.objects.filter(pk__in=self._counts).defer("codes")
        self._recalls = sorted(recalls, key=self._place_in_the_list)

    def _place_in_the_list(self, recall: Recall) -> tuple[bool, str, int]:
        return not self._unsettled(recall), recall.classification or "unknown", -recall.pk

    def _unsettled(self, recall: Recall) -> int:
        to_check, still_open, _corrected = self._counts[recall.pk]
        return to_check + still_open

    def first_page(self) -> FirstPage:
        if not Recall.objects.exists():
            return FirstPage(provisional=[_("No recalls are loaded, so none is known.")])
        unsettled = [recall for recall in self._recalls if self._unsettled(recall)]
        if not unsettled:
            return FirstPage()
        counts = {
            "n": len(unsettled),
            "class_i": sum(recall.classification == RecallClass.CLASS_I for recall in unsettled),
        }
        text = _("Recalls with devices still to check or correct: %(n)s, of Class I: %(class_i)s.")
        return FirstPage(attention=[text % counts])

    def section(self, most_in_print: int | None = None) -> Section:
        title = _("Recalls")
        if not Recall.objects.exists():
            return Section(title, [_("No recalls are loaded, so none is known.")])
        day = {"day": date_format(self._today)}
        if not self._recalls:
            text = _(
                "On %(day)s, none of the loaded recalls was known to be open on these devices."
            )
            return Section(title, [text % day])
        columns = [
            Column(_("Recall"), 1.5),
            Column(_("Class"), 0.6),
            Column(_("Posted"), 1.2),
            Column(_("Product"), 4),
            *(Column(label, 0.95, 0) for label in (_("To check"), _("Open"), _("Corrected"))),
            Column(_("Manufacturer"), 0),
            Column(_("Reason"), 0),
        ]
        rows = [
            [
                each.number,
                each.classification,
                each.posted_on,
                str(each),
                *self._counts[each.pk],
                each.firm,
                each.reason,
            ]
            for each in self._recalls
        ]
        lead = _(
            "Devices on %(day)s: those that a recall may concern, those confirmed and still open, "
            "and those corrected in the last twelve months."
        )
        table = Table("", columns, rows, sheet=title, most_in_print=most_in_print)
        return Section(title, [lead % day, table])
