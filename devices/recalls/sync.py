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

_FIRST_REACH = timedelta(days=730)
# Records appear weeks after the day that they bear, and a class may follow later still.
_OVERLAP = timedelta(days=90)
_LISTS = (("recall", "event_date_posted", "%Y-%m-%d"), ("enforcement", "report_date", "%Y%m%d"))


def latest_sync() -> RecallSync | None:
    return RecallSync.objects.select_related("job").order_by("-pk").first()


@transaction.atomic
def start_sync(actor: Actor) -> RecallSync:
    """A new fetch, or the one that is under way."""
    actor.require_everywhere(Role.MANAGER)
    hold_lock("recall-sync")
    latest, today = latest_sync(), timezone.localdate()
    if latest and not latest.job.is_over:
        return latest
    good = RecallSync.objects.filter(job__state=State.DONE).order_by("-pk").first()
    since = good.until - _OVERLAP if good else today - _FIRST_REACH
    return RecallSync.objects.create(job=enqueue("recall-sync"), since=since, until=today)


@on_every_sweep
def sync_if_due() -> None:
    if RecordSettings.current().sync_recalls:
        latest = latest_sync()
        if latest is None or latest.job.created_at < timezone.now() - timedelta(days=1):
            start_sync(Actor.command())


@handles("recall-sync")
def _sync_job(attempt: Attempt) -> None:
    sync, client = RecallSync.objects.get(job=attempt.job), Client()
    by_number: dict[Cell, list[Cell]] = {}
    for step, (endpoint, field, day_format) in enumerate(_LISTS):
        attempt.report(0.1 + 0.3 * step, _("Fetching recalls from openFDA"))
        for page in client.pages(
            endpoint, date_range_search(field, sync.since, sync.until, day_format), field
        ):
            for row in openfda.rows_in(page):
                # Only the second list has the class, and only the first the action.
                earlier = by_number.get(row[0] or str(row), row)
                by_number[row[0] or str(row)] = [
                    old or new for old, new in zip(earlier, row, strict=True)
                ]
    file = io.StringIO()
    write_csv(file, list(map(str, openfda.HEADINGS)), by_number.values())
    with attempt.finishing():
        if by_number:
            actor = Actor(None, "import")
            content = file.getvalue().encode(errors="replace")
            record = importing.upload(actor, RECALLS, f"openFDA {sync}.csv", content)
            importing.apply_import(
                actor, record, importing.read_upload(record, Options(skip_bad_rows=True))
            )
