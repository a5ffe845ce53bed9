"""The sections on how the programme is going, for the report and the yearly evaluation alike."""

from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from maintenance.models import Alert, Booking, OnTimeWindows
from maintenance.monitoring.changes import ChangedInterval, change_tallies, changed_intervals
from maintenance.monitoring.charts import completion_chart
from maintenance.monitoring.figures import Counts, Figures, Row
from maintenance.monitoring.watch import Watch
from maintenance.schedules.words import interval_in_words
from riskweb.accounts.scope import Scope
from riskweb.documents.model import Column, Figure, Part, Section, Table
from riskweb.languages.numbers import local_number
from riskweb.web.charts import as_png

_LONGEST_REASON = 300


class Results:
    """Some devices' monitoring as of today, and the alerts at some sites."""

    def __init__(self, watch: Watch, devices: Any, scope: Scope, *, is_whole_fleet: bool) -> None:
        self.figures = Figures(watch.month_tallies(with_no_device=is_whole_fleet), watch.today)
        self.changes = changed_intervals(change_tallies(watch))
        self._overdue = (
            Booking.objects.in_force().filter(device__in=devices).overdue(watch.today).count()
        )
        alerts = scope.narrow(
            Alert.objects.filter(Q(answer="") | Q(answered_at__date__gte=watch.first))
        )
        self._alerts = sorted(alerts, key=lambda alert: (bool(alert.answer), alert.kind, -alert.pk))

    def first_page(self) -> FirstPage:
        total = self.figures.total
        since = {"day": date_format(self.figures.first)}
        page = FirstPage()
        if total.high.settled:
            page.tiles.append(
                (
                    total.high.on_time_text,
                    _("of high-risk inspections on time since %(day)s") % since,
                )
            )
        elif total.all.settled:
            page.tiles.append(
                (total.all.on_time_text, _("of inspections on time since %(day)s") % since)
            )
        else:
            page.provisional.append(_("No inspection can be judged on time or late yet."))
        counted = {
            _("Open alerts: %(n)s."): sum(not alert.answer for alert in self._alerts),
            _("Devices overdue: %(n)s."): self._overdue,
            _("Records of harm since %(day)s: %(n)s."): total.all.harm,
            _("Changed intervals that look worse: %(n)s."): sum(
                change.verdict == "worse" for change in self.changes
            ),
        }
        texts = [
            text % {"n": local_number(count), **since} for text, count in counted.items() if count
        ]
        page.attention += [" ".join(texts)] if texts else []
        return page

    def section(self, most_in_print: int | None = None) -> Section:
        figures = self.figures
        period = _("From %(first)s to %(last)s.") % {
            "first": date_format(figures.first),
            "last": date_format(figures.today),
        }
        overdue = _("Devices overdue: %(n)s.") % {"n": local_number(self._overdue)}
        parts: list[Part] = [f"{period} {figures.headline} {figures.total.all.findings} {overdue}"]
        if figures.total.all.settled:
            chart = as_png(completion_chart(figures))
            parts.append(
                Figure(_("Inspections on time, by the month they were due"), chart, width=0.7)
            )
        definition = _(
            "On time is early, or within %(short)s days of the due day for intervals up to 3 "
            "months, %(medium)s up to 6, and %(long)s beyond. An inspection for which there is "
            "still time is not judged, and its month has a hollow mark. Overdue is stricter: it "
            "has no such days, counts a shortened interval from the last inspection, and takes in "
            "calibrations and inspections that repairs call for."
        )
        parts += [self._months(), definition % vars(OnTimeWindows.current())]
        parts += self._changes(most_in_print)
        parts.append(
            self._alerts_table(most_in_print) if self._alerts else _("There were no alerts.")
        )
        return Section(_("Monitoring"), parts)

    def _months(self) -> Table:
        counted = (_("Late"), _("Not done"), _("Not found"), _("Passed"), _("Failed"))
        columns = [
            Column(_("Month"), 1.1),
            Column(_("High-risk, on time"), 1.7),
            Column(_("Others, on time"), 1.5),
            Column(_("Not assessed, on time"), 1.5 if self.figures.total.unknown.settled else 0),
            *(Column(label, 0.8, 0) for label in counted),
            Column(_("Preventable repairs"), 1.25, 0),
            Column(_("Harm"), 0.7, 0),
        ]
        rows = list(map(_month_cells, [*self.figures.months, self.figures.total]))
        return Table("", columns, rows, sheet=_("Monitoring"))

    def _changes(self, most_in_print: int | None) -> list[Part]:
        if not self.changes:
            return [_("No approval or alert has changed an interval yet.")]
        columns = [
            Column(_("Group"), 2.2),
            Column(_("Change"), 2.4),
            Column(_("Failed inspections"), 2.9),
            Column(_("Repairs a device-year"), 2.4),
            Column(_("So far"), 1.4),
            Column(_("Devices"), 0, 0),
        ]
        both = _("Before: %(before)s\nAfter: %(after)s")
        rows = [
            [
                change.name,
                _change_in_words(change),
                both % {"before": change.before.failed_text, "after": change.after.failed_text},
                both % {"before": change.before.repairs_text, "after": change.after.repairs_text},
                change.verdict_text,
                change.units,
            ]
            for change in self.changes
        ]
        title = _("Changed intervals, before and after")
        note = _(
            "In brackets, the 90% range. A difference is clear only where the two ranges part. An "
            "inspection counts under the interval that it tested."
        )
        return [
            Table(title, columns, rows, sheet=_("Before and after"), most_in_print=most_in_print),
            note,
        ]

    def _alerts_table(self, most_in_print: int | None) -> Table:
        columns = [
            Column(_("Raised"), 1.2),
            Column(_("Alert"), 4),
            Column(_("Answer"), 5),
            Column(_("The whole reason"), 0),
        ]
        rows = [
            [timezone.localdate(alert.raised_at), str(alert), _answer(alert), alert.reason]
            for alert in self._alerts
        ]
        return Table(
            _("Alerts, the open ones first"),
            columns,
            rows,
            sheet=_("Alerts"),
            most_in_print=most_in_print,
        )


def _change_in_words(change: ChangedInterval) -> str:
    intervals = map(interval_in_words, (change.before_months, change.months))
    return " → ".join(intervals) + f"\n{date_format(change.day)}"


def _month_cells(row: Row) -> list[Any]:
    counts = row.all
    return [
        date_format(row.month, "M Y") if row.month else _("All"),
        *map(_on_time, (row.high, row.other, row.unknown)),
        *(counts.late, counts.not_done, counts.not_found, counts.passed, counts.failed),
        counts.preventable,
        counts.harm,
    ]


def _on_time(counts: Counts) -> str:
    text = _("%(share)s of %(all)s") % {
        "share": counts.on_time_text,
        "all": local_number(counts.settled),
    }
    return text if counts.settled else "—"


def _answer(alert: Alert) -> str:
    if not alert.answered_at:
        return _("Open")
    reason = Truncator(alert.reason).chars(_LONGEST_REASON)
    day = date_format(timezone.localdate(alert.answered_at))
    return f"{alert.get_answer_display()}. {reason} {alert.answered_by}, {day}."
