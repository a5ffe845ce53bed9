"""Carrying out an import: all of it or none, with an account of every row."""

from collections.abc import Callable
from dataclasses import asdict

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from devices.importing.kinds import KINDS, Kind, Task
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.importing.sheets import text_of
from devices.models import Import, ImportRow, Outcome
from riskweb.accounts.access import Actor
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles
from riskweb.text import tidy

MAX_BYTES = 200 * 1024**2


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValidationError(_("The file is larger than 200 MB. Split it."))


def upload(actor: Actor, kind: Kind, file_name: str, content: bytes) -> Import:
    actor.require(kind.role)
    return Import.objects.create(
        kind=kind.key, file_name=tidy(file_name)[:255], content=content, user=actor.user
    )


def read_upload(record: Import, options: Options | None = None) -> Reading:
    return read(KINDS[record.kind], bytes(record.content), options or Options(**record.options))


def keep_options(actor: Actor, record: Import, options: Options) -> None:
    """Hold on to the answers so far, for a person who closes the tab."""
    actor.require(KINDS[record.kind].role)
    record.options = asdict(options)
    Import.objects.filter(pk=record.pk, job=record.job).update(options=record.options)


@transaction.atomic
def start(actor: Actor, record: Import, options: Options) -> Import:
    """Hand the import to the worker. It then acts as the person who started it."""
    actor.require(KINDS[record.kind].role)
    record = Import.objects.select_for_update().defer("content").get(pk=record.pk)
    if not record.can_start:
        raise ValidationError(_("This file is already being imported, or has been."))
    record.remarks.all().delete()
    record.options, record.user, record.job = asdict(options), actor.user, enqueue("import")
    record.counts, record.row_numbers, record.notes = {}, {}, []
    record.save()
    return record


@handles("import")
def _import_job(attempt: Attempt) -> None:
    record = Import.objects.get(job=attempt.job)
    attempt.report(0.1, _("Reading the file"))
    reading = read_upload(record)
    attempt.report(0.4, _("Comparing its rows with what is already here"))
    with attempt.finishing():
        if refusal := carry_out(Actor(record.user, "import"), record, reading, attempt.report):
            attempt.refuse(refusal)


def obstacles(reading: Reading) -> list[str]:
    """What must be settled before any row can be imported."""
    labels = {field.name: str(field.label) for field in reading.kind.fields}
    found = [
        _("No column is recognised as %(fields)s.")
        % {"fields": _(" or ").join(labels[name] for name in group)}
        for group in reading.missing
    ]
    return found or [question.prompt for question in reading.questions]


def carry_out(
    actor: Actor,
    record: Import,
    reading: Reading,
    report: Callable[[float, str], None] = lambda progress, message: None,
) -> str:
    """Apply the rows and store the account. Returns why nothing was saved, if rows prevent it."""
    if found := obstacles(reading):
        raise ValidationError(found)
    options, table = reading.options, reading.table
    readable = [row for row in reading.rows if row.outcome is None]
    record.notes = reading.notes()
    with transaction.atomic():
        reading.kind.apply(
            Task(
                actor,
                readable,
                options,
                record.file_name,
                table.headings,
                table.signature,
                report,
                record.notes,
            )
        )
        refused = sum(row.outcome == Outcome.REFUSED for row in reading.rows)
        blocked = bool(refused) and not options.skip_bad_rows
        record.saved = not (blocked or options.dry_run)
        transaction.set_rollback(not record.saved)
    _store_account(record, reading)
    if not blocked:
        return ""
    return ngettext(
        "%(count)s row cannot be imported, so nothing was saved.",
        "%(count)s rows cannot be imported, so nothing was saved.",
        refused,
    ) % {"count": refused}


def _store_account(record: Import, reading: Reading) -> None:
    record.row_numbers = {
        outcome: [row.number for row in reading.rows if row.outcome == outcome]
        for outcome in Outcome.values
    }
    record.counts = {outcome: len(numbers) for outcome, numbers in record.row_numbers.items()}
    if sum(record.counts.values()) != len(reading.rows):
        raise RuntimeError(f"The import of {reading.kind.key} left a row without an outcome")
    record.signature = reading.table.signature
    record.options = asdict(reading.options)
    record.save(update_fields=["saved", "row_numbers", "counts", "signature", "notes", "options"])
    ImportRow.objects.bulk_create(
        (
            ImportRow(
                upload=record,
                number=row.number,
                outcome=str(row.outcome),
                column=reading.heading(remark.field),
                cell=_shown(
                    reading.cell(row, remark.field)
                    if remark.field
                    else " ".join(map(text_of, row.cells))
                ),
                reason=remark.reason,
            )
            for row in reading.rows
            for remark in row.remarks
        ),
        batch_size=1000,
    )


def _shown(cell: str | float) -> str:
    return tidy(text_of(cell))[:200]
