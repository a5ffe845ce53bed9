"""Deleting old runs of the fleet that nothing rests on."""

from datetime import timedelta

from django.conf import settings
from django.db import models, transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from assessments.models import Certainty, DeviceResult, Profile, Run
from riskweb.history.events import Action, note_event
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue_every, handles, on_every_sweep


def prunable_runs(days: int) -> QuerySet[Run]:
    """Return the runs that ended more than so many days ago, and can go.

    A run stays if it is its assessment's latest, or has an approval, plan, schedule or report.
    """
    runs = Run.objects.filter(job__finished_at__lt=timezone.now() - timedelta(days=days))
    for relation in Run._meta.related_objects:
        if relation.on_delete is models.PROTECT:
            runs = runs.filter(**{f"{relation.name}__isnull": True})
    finished = Run.objects.finished().order_by().values("assessment", "hypothetical")
    return runs.exclude(pk__in=finished.annotate(latest=Max("pk")).values("latest"))


def prune_runs(days: int) -> int:
    """Delete the prunable runs, each in a transaction of its own, and return how many."""
    return sum(_prune(pk, days) for pk in list(prunable_runs(days).values_list("pk", flat=True)))


@transaction.atomic
def _prune(pk: int, days: int) -> bool:
    # Locked, and then asked again, since someone may be approving it just now.
    run = Run.objects.select_for_update().filter(pk=pk).first()
    if run is None or not prunable_runs(days).filter(pk=pk).exists():
        return False
    # Django's own delete would load every one of these rows first.
    for rows in (
        Certainty.objects.filter(result__run=run),
        DeviceResult.objects.filter(run=run),
        Profile.objects.filter(run=run),
    ):
        rows._raw_delete(rows.db)
    note_event(Action.PRUNED, None, f"{pk}: {run}")
    run.delete()
    return True


@on_every_sweep
def prune_if_due() -> None:
    if settings.KEEP_RUNS_DAYS:
        enqueue_every("prune-runs", timedelta(days=1))


@handles("prune-runs")
def _prune_job(attempt: Attempt) -> None:
    if settings.KEEP_RUNS_DAYS:
        prune_runs(settings.KEEP_RUNS_DAYS)
    with attempt.finishing():
        pass  # Each run has gone whole already, and a second attempt finds it gone.
