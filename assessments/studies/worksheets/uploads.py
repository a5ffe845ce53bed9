"""Holding an uploaded worksheet while a manager checks how it is read."""

from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.studies.worksheets.kind import worksheet_kind
from devices.importing.options import Options
from devices.importing.reading import Reading
from devices.importing.services import upload
from devices.importing.tables import find_tables
from devices.models import Import
from engine.method import Method
from riskweb.accounts.access import Actor


def receive_worksheet(
    actor: Actor, method: Method, name: str, content: bytes, options: Options
) -> Import:
    """Store a worksheet for its preview, or raise ValidationError if it cannot be opened."""
    kind = worksheet_kind(method)
    find_tables(kind, content, options, most_rows=100)
    record = upload(actor, kind, name, content)
    keep_choices(record, options)
    return record


def waiting_worksheets(user: Any, method: Method) -> QuerySet[Import]:
    """Return the worksheets that this user uploaded for the method and has not yet used."""
    return Import.objects.filter(kind=worksheet_kind(method).key, user=user, saved=False)


def keep_choices(record: Import, options: Options) -> None:
    """Hold on to the answers so far, for a person who closes the tab."""
    Import.objects.filter(pk=record.pk, saved=False).update(options=asdict(options))


def mark_used(record: Import, reading: Reading) -> None:
    """Remember the columns for the next file with these headings. Refuse a second use."""
    used = {"options": asdict(reading.options), "signature": reading.table.signature}
    # This matches no row after a double click, which must not make a second study.
    if not Import.objects.filter(pk=record.pk, saved=False).update(saved=True, **used):
        raise ValidationError(_("A study has been started from this file already."))
