"""Fetching new recalls from openFDA, daily if a manager has turned that on."""

import io
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.importing import services as importing
from devices.importing.options import Options
from devices.importing.sheets import Cell
from devices.models import RecallSync, RecordSettings
from devices.recalls import openfda
from devices.recalls.client import Client, date_range_search
from devices.recalls.exchange import RECALLS
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.documents.tables import write_csv
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles, on_every_sweep

# How far back the first fetch goes.
_FIRST_REACH = timedelta(days=730)
# Records appear weeks after the day that they bear, and a class may follow later still.
_OVERLAP = timedelta(days=90)
# Each of openFDA's lists: its endpoint, the field that dates a record, and that field's format.
_LISTS = (("recall", "event_date_posted", "%Y-%m-%d"), ("enforcement", "report_date", "%Y%m%d"))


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
    rows = _fetch_rows(sync, attempt)
    file = io.StringIO()
    write_csv(file, list(map(str, openfda.HEADINGS)), rows)
    with attempt.finishing():
        if rows:
            actor = Actor(None, "import")
            content = file.getvalue().encode(errors="replace")
            record = importing.upload(actor, RECALLS, f"openFDA {sync}.csv", content)
            reading = importing.read_upload(record, Options(skip_bad_rows=True))
            importing.apply_import(actor, record, reading)


def _fetch_rows(sync: RecallSync, attempt: Attempt) -> list[list[Cell]]:
    """Return one row for each recall of the sync's period, put together from both lists."""
    client = Client()
    by_number: dict[Cell, list[Cell]] = {}
    for step, (endpoint, date_field, day_format) in enumerate(_LISTS):
        attempt.report(0.1 + 0.3 * step, _("Fetching recalls from openFDA"))
        search = date_range_search(date_field, sync.since, sync.until, day_format)
        for page in client.pages(endpoint, search, date_field):
            for row in openfda.rows_in(page):
                # A recall without a number is known by all that it says.
                number = row[0] or str(row)
                # Only the second list has the class, and only the first the action.
                earlier = by_number.get(number, row)
                by_number[number] = [old or new for old, new in zip(earlier, row, strict=True)]
    return list(by_number.values())
