"""What the units of each changed interval showed before the change, and after it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from devices.models import InspectionOutcome, RecordSettings
from devices.reliability.periods import Period
from devices.reliability.records import covered_period, gaps_within
from engine.inspection import ranges
from engine.inspection.completion import Change
from engine.inspection.levelling import DAYS_IN_A_MONTH
from maintenance.fleet.days import months_after
from maintenance.models import ChangeTally, Group
from maintenance.monitoring.watch import MONTHS_BEFORE_A_CHANGE, Watch
from maintenance.schedules.words import interval_in_words
from riskweb.languages.numbers import local_number

_A_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Results:
    """What some units showed under one interval."""

    inspections: int = 0
    failed: int = 0
    repairs: int = 0
    unit_days: int = 0
    """Of service, in the time that the records of repairs cover."""
    harm: int = 0
    held_back: int = 0
    """The units whose interval has since become shorter, as by a guard."""

    @property
    def failed_share(self) -> ranges.Estimate | None:
        return ranges.share(self.failed, self.inspections)

    @property
    def repair_rate(self) -> ranges.Estimate | None:
        """Repairs for each unit and year. Under one unit-year, the range says nothing."""
        years = self.unit_days / 365.25
        return ranges.rate(self.repairs, years) if years >= 1 else None

    @property
    def failed_text(self) -> str:
        share = self.failed_share
        if share is None:
            return _("None with an outcome")
        text = _("%(failed)s of %(all)s (%(low)s to %(high)s%%)")
        ends = {
            "low": local_number(100 * share.low, ".1f"),
            "high": local_number(100 * share.high, ".1f"),
        }
        return text % {
            "failed": local_number(self.failed),
            "all": local_number(self.inspections),
            **ends,
        }

    @property
    def repairs_text(self) -> str:
        rate = self.repair_rate
        if not rate:
            return _("Too few records")
        figures = {name: local_number(value, ".2f") for name, value in rate._asdict().items()}
        return _("%(value)s (%(low)s to %(high)s)") % figures


@dataclass(frozen=True)
class ChangedInterval:
    """One change, over all the sites that someone may see."""

    name: str
    day: date
    before_months: float
    months: float
    group_id: int | None
    alert_id: int | None
    units: int
    before: Results
    after: Results

    @property
    def verdict(self) -> str:
        """One of "worse", "better", "unclear" and "too-early". Only ranges that part are clear."""
        directions = {
            ranges.direction(self.before.failed_share, self.after.failed_share),
            ranges.direction(self.before.repair_rate, self.after.repair_rate),
        }
        if 1 in directions:
            return "worse"
        is_tried = self.after.inspections if self.months else self.after.repair_rate
        if not is_tried:
            return "too-early"
        return "better" if -1 in directions else "unclear"

    @property
    def verdict_text(self) -> str:
        texts = {
            "worse": _("Worse since"),
            "better": _("Better since"),
            "unclear": _("No clear difference"),
            "too-early": _("Too early to tell"),
        }
        harm = _("Harm since: %(n)s.") % {"n": self.after.harm} if self.after.harm else ""
        held = _("Devices that are back on a shorter interval: %(n)s.") % {
            "n": self.after.held_back
        }
        return " ".join(
            filter(None, [f"{texts[self.verdict]}.", harm, held if self.after.held_back else ""])
        )

    @property
    def in_words(self) -> str:
        text = _(
            "Changed from %(old)s to %(new)s on %(day)s. Failed inspections before: %(before)s; "
            "after: %(after)s."
        )
        facts = {
            "old": interval_in_words(self.before_months).lower(),
            "new": interval_in_words(self.months).lower(),
            "day": date_format(self.day),
            "before": self.before.failed_text.lower(),
            "after": self.after.failed_text.lower(),
        }
        return f"{text % facts} {self.verdict_text}"


def changed_intervals(tallies: Iterable[ChangeTally]) -> list[ChangedInterval]:
    """Return the tallies added up by change: the worse ones first, then the latest and largest."""
    by_change = defaultdict(list)
    for each in tallies:
        facts = (each.name, each.day, each.before_months, each.months, each.group_id, each.alert_id)
        by_change[facts].append(each)
    changes = [
        ChangedInterval(
            *facts,
            units=sum(each.units for each in own),
            before=Results(**sum((Counter(each.before) for each in own), Counter())),
            after=Results(**sum((Counter(each.after) for each in own), Counter())),
        )
        for facts, own in by_change.items()
    ]
    return sorted(changes, key=_place_in_the_list)


def _place_in_the_list(change: ChangedInterval) -> tuple[Any, ...]:
    is_alarming = change.verdict == "worse" or change.after.harm > 0
    return not is_alarming, -change.day.toordinal(), -change.units, change.name


def change_tallies(watch: Watch) -> list[ChangeTally]:
    """Return an unsaved tally for each change of an interval at each site."""
    if not any(watch.decisions.values()):
        return []
    repairs = _Repairs(watch)
    tallies: dict[tuple[Any, ...], ChangeTally] = {}
    for pk, decisions in watch.decisions.items():
        site_id = watch.units[pk].site_id
        days = [date.min, *(each.change.day for each in decisions), watch.today + _A_DAY]
        for number, (change, source) in enumerate(decisions):
            start = max(days[number], months_after(change.day, -MONTHS_BEFORE_A_CHANGE))
            before = Period(start, change.day - _A_DAY)
            after = Period(change.day, days[number + 2] - _A_DAY)
            if (source, change, site_id) not in tallies:
                tallies[source, change, site_id] = _empty_tally(source, change, site_id)
            tally = tallies[source, change, site_id]
            tally.units += watch.retired_on.get(pk, date.max) > change.day
            tally.before.update(repairs.within(pk, before))
            tally.after.update(repairs.within(pk, after))
            if number == len(decisions) - 1 and pk in watch.booked:
                tally.after["held_back"] += 0 < watch.booked[pk][0] < (change.months or math.inf)
            _add_inspections(tally, watch, pk, change, Period(start, after.last))
    return list(tallies.values())


def _empty_tally(source: Any, change: Change, site_id: int | None) -> ChangeTally:
    made_by = (
        {"group_id": source.pk} if isinstance(source, Group) else {"alert_id": source.alert_id}
    )
    counts = {"units": 0, "before": Counter(), "after": Counter()}
    return ChangeTally(site_id=site_id, name=str(source), **made_by, **change._asdict(), **counts)


def _add_inspections(
    tally: ChangeTally, watch: Watch, pk: int, change: Change, period: Period
) -> None:
    """Count each inspection under the interval that it tested, which its day alone does not say."""
    visits = sorted({order.done_on for order in watch.events.orders.get(pk, ()) if order.done_on})
    for previous, day in zip([None, *visits], visits, strict=False):
        outcome = watch.events.outcomes[pk].get(day, InspectionOutcome.UNKNOWN)
        if outcome == InspectionOutcome.UNKNOWN or not period.first <= day <= period.last:
            continue
        counts = tally.before
        if day >= change.day and previous is None:
            continue
        if day >= change.day and previous and _tested_the_new(change, (day - previous).days):
            counts = tally.after
        counts.update(inspections=1, failed=int(outcome == InspectionOutcome.FAILED))


def _tested_the_new(change: Change, gap_days: int) -> bool:
    gap = gap_days / DAYS_IN_A_MONTH
    if not change.before_months or not change.months:
        return gap <= 1.5 * change.months or gap > 1.5 * change.before_months > 0
    return abs(gap - change.months) < abs(gap - change.before_months)


class _Repairs:
    """Repairs and harm, with the time in which a repair would have been recorded."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        settings = RecordSettings.current()
        self._covered = covered_period(settings, watch.today)
        self._gaps = gaps_within(self._covered, settings, watch.today) if self._covered else []

    def within(self, pk: int, period: Period) -> dict[str, int]:
        watch = self._watch
        events = watch.events.of.get(pk, ())
        harm = sum(what == "harm" and period.first <= day <= period.last for day, what in events)
        service = Period(
            watch.units[pk].in_service_on or date.min, watch.retired_on.get(pk, date.max)
        )
        exposed = self._covered and period.overlap(self._covered)
        exposed = exposed and exposed.overlap(service)
        if not exposed:
            return {"harm": harm}
        gaps = list(filter(None, map(exposed.overlap, self._gaps)))
        days = [
            day
            for day, what in events
            if what == "repairs" and exposed.first <= day <= exposed.last
        ]
        return {
            "harm": harm,
            "repairs": sum(not any(gap.first <= day <= gap.last for gap in gaps) for day in days),
            "unit_days": exposed.days - sum(gap.days for gap in gaps),
        }
