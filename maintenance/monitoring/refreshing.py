"""Keeping the tallies and the alerts up to date with the records, whether or not anyone looks."""

from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import Device, RecordSettings
from maintenance.alerts.finding import Finding, find_alerts
from maintenance.alerts.raising import raise_alerts
from maintenance.calendar import refreshing as calendar
from maintenance.fleet.in_force import Approved
from maintenance.fleet.ranks import Scores
from maintenance.models import Alert, ChangeTally, Monitor, MonthTally, OnTimeWindows
from maintenance.monitoring.changes import change_tallies
from maintenance.monitoring.due_list import mail_due_lists
from maintenance.monitoring.watch import Watch
from riskweb.database.locks import hold_lock, snapshot
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import Job, State
from riskweb.jobs.services import enqueue, handles, on_every_sweep

_FEEDS = (*calendar.FEED_THE_CALENDAR, RecordSettings, OnTimeWindows, Alert)
# After a round, the worker rests for so many times as long as it took, to stay free for people.
_REST_FACTOR = 10
_LONGEST_REST = timedelta(minutes=10)


class _Round(NamedTuple):
    """Everything that one look at the records gives, unsaved."""

    state: dict[str, Any]
    months: list[MonthTally]
    changes: list[ChangeTally]
    findings: list[Finding]


def live_scores() -> Scores:
    """Return the results that the calendar in force goes by."""
    return Scores(*calendar.latest_runs(Approved()))


def refresh_monitoring() -> Job | None:
    """Bring the tallies and the alerts up to date, or return the job that is doing so."""
    if not _is_stale():
        return None
    if Device.objects.active().count() > calendar.MOST_AT_ONCE:
        return _queue(urgent=True)
    found = _look()
    with transaction.atomic():
        _store(found)
    return None


@on_every_sweep
def refresh_monitoring_if_due() -> None:
    monitor = Monitor.objects.select_related("job").first()
    if monitor and monitor.job and _should_wait(monitor.job):
        return
    if _is_stale() and Device.objects.exists():
        _queue(urgent=False)


def _should_wait(last: Job) -> bool:
    """Return whether the worker should stay free for people's jobs, after this round."""
    if last.finished_at is None:
        return True
    rested = timezone.now() - last.finished_at
    if rested > _LONGEST_REST:
        return False
    is_busy = Job.objects.filter(state__in=[State.QUEUED, State.RUNNING]).exists()
    took = last.finished_at - last.created_at
    return is_busy or last.state != State.DONE or rested < _REST_FACTOR * took


def _is_stale() -> bool:
    return calendar.is_stale(Monitor.objects.first(), _FEEDS)


@transaction.atomic
def _queue(*, urgent: bool) -> Job:
    monitor = _locked_monitor()
    if monitor.job is None or monitor.job.is_over:
        monitor.job = enqueue("monitoring", urgent=urgent)
        monitor.save()
    return monitor.job


@handles("monitoring")
def _monitoring_job(attempt: Attempt) -> None:
    attempt.report(0.1, _("Reading the latest records"))
    found = _look() if _is_stale() else None
    with attempt.finishing():
        if found:
            _store(found)


def _look() -> _Round:
    # Taken first, so that whatever changes while we look calls for another round.
    state = calendar.present_state()
    calendar.refresh_now()
    with snapshot():
        scores = live_scores()
        watch = Watch(Device.objects.all(), state["day"], scores)
        months = watch.month_tallies(with_no_device=True)
        return _Round(state, months, change_tallies(watch), find_alerts(state["day"], scores))


def _locked_monitor() -> Monitor:
    hold_lock("monitoring")
    return Monitor.objects.select_related("job").first() or Monitor.objects.create()


def _store(found: _Round) -> None:
    monitor = _locked_monitor()
    if found.state["last_change"] < monitor.last_change:
        return  # A round that began later has ended first.
    MonthTally.objects.all().delete()
    MonthTally.objects.bulk_create(found.months, batch_size=500)
    ChangeTally.objects.all().delete()
    ChangeTally.objects.bulk_create(found.changes, batch_size=500)
    # What was found before an answer was given must not raise that alert again.
    if not calendar.has_changed(found.state["last_change"], [Alert]):
        raise_alerts(found.findings)
    mail_due_lists(found.state["day"])
    Monitor.objects.filter(pk=monitor.pk).update(**found.state)
