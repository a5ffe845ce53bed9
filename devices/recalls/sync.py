"""Fetching new recalls from openFDA, daily if a manager has turned that on."""

import json
from datetime import timedelta
from typing import TypedDict

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.importing import services as importing
from devices.importing.options import Options
from devices.importing.reading import read
from devices.models import Outcome, RecallSync, RecordSettings
from devices.models.recalls import recall_key
from devices.recalls import openfda
from devices.recalls.client import Client, date_range_search
from devices.recalls.exchange import RECALLS
from devices.recalls.merging import additions
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles, on_every_sweep

# How far back the first fetch goes.
_FIRST_REACH = timedelta(days=730)
# Records appear weeks after the day that they bear, and a class may follow later still.
_OVERLAP = timedelta(days=90)
# Each of openFDA's lists: its endpoint, the field that dates a record, and that field's format.
_LISTS = (("recall", "event_date_posted", "%Y-%m-%d"), ("enforcement", "report_date", "%Y%m%d"))


class SyncCounts(TypedDict):
    """What became of the recalls of one fetch. Each count is None until the fetch is done."""

    fetched: int | None
    stored: int | None
    """Those that are now here, whether new, changed or known already."""
    refused: int | None


def sync_counts(sync: RecallSync | None) -> SyncCounts:
    """Return how many recalls a fetch got, and how many of them were stored and refused."""
    if sync is None or sync.fetched is None:
        return {"fetched": None, "stored": None, "refused": None}
    counts = sync.upload.counts if sync.upload else {}
    kept = (Outcome.CREATED, Outcome.UPDATED, Outcome.UNCHANGED)
    stored = sum(counts.get(outcome, 0) for outcome in kept)
    return {"fetched": sync.fetched, "stored": stored, "refused": sync.fetched - stored}


def latest_sync() -> RecallSync | None:
    return RecallSync.objects.select_related("job").order_by("-pk").first()


@transaction.atomic
def start_sync(actor: Actor) -> RecallSync:
    """Queue a fetch from openFDA and return it, or return the one that is under way."""
    actor.require_everywhere(Role.MANAGER)
    # Without the lock, two callers could both find no fetch under way, and start one each.
    hold_lock("recall-sync")
    latest = latest_sync()
    today = timezone.localdate()
    if latest and not latest.job.is_over:
        return latest
    last_done = RecallSync.objects.filter(job__state=State.DONE).order_by("-pk").first()
    since = last_done.until - _OVERLAP if last_done else today - _FIRST_REACH
    return RecallSync.objects.create(job=enqueue("recall-sync"), since=since, until=today)


@on_every_sweep
def sync_if_due() -> None:
    """Start a fetch if the daily fetch is turned on and none began in the last day."""
    if RecordSettings.current().sync_recalls:
        latest = latest_sync()
        if latest is None or latest.job.created_at < timezone.now() - timedelta(days=1):
            start_sync(Actor.command())


@handles("recall-sync")
def _sync_job(attempt: Attempt) -> None:
    """Fetch the recalls and import them as a file, so that they pass an import's checks."""
    sync = RecallSync.objects.get(job=attempt.job)
    recalls = _fetch_recalls(sync, attempt)
    with attempt.finishing():
        sync.fetched = len(recalls)
        if recalls:
            actor = Actor(None, "import")
            content = openfda.as_json(recalls)
            sync.upload = importing.upload(actor, RECALLS, f"openFDA {sync}.json", content)
            options = Options(skip_bad_rows=True, dates="mdy")
            reading = read(RECALLS, content, options, unattended=True)
            importing.apply_import(actor, sync.upload, reading)
        sync.save(update_fields=["fetched", "upload"])


def _fetch_recalls(sync: RecallSync, attempt: Attempt) -> list[dict[str, str]]:
    """Return the texts of each recall of the sync's period, put together from both lists."""
    client = Client()
    by_key: dict[str, dict[str, str]] = {}
    for step, (endpoint, date_field, day_format) in enumerate(_LISTS):
        attempt.report(0.1 + 0.3 * step, _("Fetching recalls from openFDA"))
        search = date_range_search(date_field, sync.since, sync.until, day_format)
        for page in client.pages(endpoint, search, date_field):
            for entry in json.loads(page)["results"]:
                # Even a result that makes no sense is counted, and refused with a reason.
                texts = openfda.texts_of(entry if isinstance(entry, dict) else {})
                # Only the second list has the class, and only the first the action.
                recall = by_key.setdefault(_key(texts, len(by_key)), texts)
                recall.update(additions(recall, texts))
    return list(by_key.values())


def _key(texts: dict[str, str], position: int) -> str:
    """Return the key that a recall will be stored under, or its position if it can have none."""
    identity = [texts[name] for name in ("number", "firm", "product", "codes")]
    return recall_key(*identity) if any(identity) else str(position)
