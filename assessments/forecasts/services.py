"""Starting a forecast, and the jobs that make it and add to its track record."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.forecasts.computing import grounds_of, unit_columns
from assessments.forecasts.fleet import load_fleet
from assessments.forecasts.track_record import risk_rankings, track_record
from assessments.models import Forecast, UnitForecast
from assessments.services import current_assessment
from devices.models import Device, DeviceType, RecordSettings, WorkOrder
from engine.forecast.backtest import drift_of
from riskweb.accounts.models import User
from riskweb.database import bulk
from riskweb.database.locks import hold_lock, snapshot
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles, on_every_sweep, perform

KEPT = 5
"""How many forecasts are kept. Each can be made again, and has a row for every device."""
_READS = [model._meta.label_lower for model in (Device, DeviceType, RecordSettings, WorkOrder)]


@transaction.atomic
def start_forecast(
    user: User | None, as_of: date | None = None, *, ring: bool = True, urgent: bool = True
) -> Forecast:
    """Queue a forecast of the twelve months after a day, and return it unfinished."""
    today = timezone.localdate()
    as_of = as_of or today
    if not 1960 <= as_of.year <= 2100:
        raise ValidationError({"as_of": _("This is not a plausible date.")})
    return Forecast.objects.create(
        job=enqueue("forecast", user, ring=ring, urgent=urgent),
        as_of=as_of,
        hypothetical=as_of != today,
        last_change=_last_change(),
    )


def forecast_now(as_of: date | None = None) -> Forecast:
    """Make a forecast in this process and return it with its job over, done or not."""
    forecast = start_forecast(None, as_of, ring=False)
    perform(forecast.job_id)
    return Forecast.objects.select_related("job").get(pk=forecast.pk)


def is_outdated(forecast: Forecast) -> bool:
    """Return whether its day has passed, or the records have changed since it was made."""
    changes = Change.objects.filter(pk__gt=forecast.last_change, subject__in=_READS)
    return forecast.as_of != timezone.localdate() or changes.exists()


def newest_forecast() -> Forecast | None:
    """Return the newest that is not hypothetical, finished or not."""
    return Forecast.objects.filter(hypothetical=False).select_related("job").order_by("pk").last()


def up_to_date_forecast(user: User | None, *, urgent: bool = True) -> Forecast:
    """Return the newest forecast, first queuing another if that one is over and outdated."""

    def usable() -> Forecast | None:
        newest = newest_forecast()
        return newest if newest and not (newest.job.is_over and is_outdated(newest)) else None

    if forecast := usable():
        return forecast
    with transaction.atomic():
        hold_lock("forecast")
        return usable() or start_forecast(user, urgent=urgent)


@on_every_sweep
def forecast_daily() -> None:
    """Keep the line on each device's page current, though nobody opens the forecast."""
    newest = newest_forecast()
    has_forecast_today = newest and newest.as_of == timezone.localdate() and newest.grounds
    if not has_forecast_today and WorkOrder.objects.exists():
        up_to_date_forecast(None, urgent=False)


def request_rankings(forecast: Forecast, *, ring: bool = True) -> None:
    """Queue the job that adds the risk rankings to the track record, unless there is one."""
    if forecast.rankings_job_id or not forecast.record.get("backtests"):
        return
    with transaction.atomic():
        hold_lock("forecast")
        forecast.refresh_from_db(fields=["rankings_job"])
        if not forecast.rankings_job_id:
            forecast.rankings_job = enqueue("forecast-rankings", ring=ring, urgent=False)
            forecast.save(update_fields=["rankings_job"])


def _last_change() -> int:
    return Change.objects.aggregate(last=Max("pk"))["last"] or 0


@handles("forecast")
def _forecast_job(attempt: Attempt) -> None:
    forecast = Forecast.objects.get(job=attempt.job)
    attempt.report(0.1, _("Forecasting from the work orders"))
    with snapshot():
        forecast.last_change = _last_change()
        known = load_fleet(forecast.as_of)
        columns = unit_columns(forecast, known)
        tests = known.backtests()
        forecast.grounds = grounds_of(known, drift_of(known.fleet, tests), forecast.as_of)
    forecast.record = track_record(known, tests)
    attempt.report(0.7, _("Storing the forecast"))
    with attempt.finishing():
        forecast.save()
        if columns["device_id"]:
            bulk.insert_columns(UnitForecast, [columns])
        _delete_old_forecasts()
        # Nobody waits for a forecast that has no user, so its rankings wait for a reader.
        if attempt.job.user_id:
            request_rankings(forecast)


def _delete_old_forecasts() -> None:
    kept = list(Forecast.objects.order_by("-pk").values_list("pk", flat=True)[:KEPT])
    if current := Forecast.objects.current():
        kept.append(current.pk)
    unfinished = [State.QUEUED, State.RUNNING]
    Forecast.objects.exclude(pk__in=kept).exclude(job__state__in=unfinished).delete()


@handles("forecast-rankings")
def _rankings_job(attempt: Attempt) -> None:
    its_forecast = Forecast.objects.filter(rankings_job=attempt.job)
    forecast = its_forecast.first()
    record = None
    # It may have been deleted, for newer ones, while this job waited.
    if forecast:
        attempt.report(0.2, _("Ranking the devices as of past dates"))
        with snapshot():
            known = load_fleet(forecast.as_of)
            rankings = risk_rankings(known, current_assessment())
            record = track_record(known, known.backtests(), rankings)
    with attempt.finishing():
        its_forecast.update(record=record or {})
