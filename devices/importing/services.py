"""Carrying out an import: all of it or none, with an account of every row."""

import zlib
from collections.abc import Callable
from dataclasses import asdict
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from devices.importing.cells import Question
from devices.importing.kinds import KINDS, Kind, Task
from devices.importing.limits import check_size
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.importing.sheets import text_of
from devices.importing.tables import find_tables
from devices.models import Device, Import, ImportRow, Outcome, WorkOrder
from riskweb.accounts.access import Actor
from riskweb.accounts.scope import Scope
from riskweb.database import bulk
from riskweb.history.events import Action, note_event
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles
from riskweb.text import tidy

PREVIEW_ROWS = 20_000
_MANY = 10_000


def upload(actor: Actor, kind: Kind, file_name: str, content: bytes) -> Import:
    actor.require(kind.role)
    check_size(len(content))
    record = Import.objects.create(
        kind=kind.key,
        file_name=tidy(file_name)[:255],
        packed=zlib.compress(content, 1),
        user=actor.user,
    )
    record.sites.set(actor.scope.sites or ())
    return record


def read_upload(record: Import, options: Options | None = None) -> Reading:
    return read(KINDS[record.kind], record.content(), options or Options(**record.options))


def read_for_preview(record: Import, options: Options) -> Reading:
    """Enough for a preview, with the questions that the worker met further on."""
    reading = read(KINDS[record.kind], record.content(), options, PREVIEW_ROWS)
    asked = {(each.option, each.field, each.text) for each in reading.questions}
    for each in (Question(**stored) for stored in record.questions):
        given = getattr(reading.options, each.option)
        answered = each.text in given.get(each.field, {}) if each.option == "values" else given
        if (
            each.field in reading.mapping
            and not answered
            and (each.option, each.field, each.text) not in asked
        ):
            reading.questions.append(each)
    return reading


def keep_options(actor: Actor, record: Import, options: Options) -> None:
    """Hold on to the answers so far, for a person who closes the tab."""
    actor.require(KINDS[record.kind].role)
    record.options = asdict(options)
    Import.objects.filter(pk=record.pk, job=record.job).update(options=record.options)


@transaction.atomic
def start(actor: Actor, record: Import, options: Options) -> Import:
    """Hand the import to the worker. It then acts as the person who started it."""
    actor.require(KINDS[record.kind].role)
    record = Import.objects.select_for_update().get(pk=record.pk)
    if not record.can_start:
        raise ValidationError(_("This file is already being imported, or has been."), "conflict")
    actor.require_visible(record)
    record.remarks.all().delete()
    record.options, record.user, record.job = (
        asdict(options),
        actor.user,
        enqueue("import", actor.user),
    )
    record.counts, record.row_numbers, record.notes = {}, {}, []
    record.save()
    return record


@handles("import")
def _import_job(attempt: Attempt) -> None:
    record = Import.objects.get(job=attempt.job)
    if record.user:
        record.user.limit = Scope.of(record.sites.values_list("pk", flat=True))
    attempt.report(0.1, _("Reading the file"))
    reading = read_upload(record)
    attempt.report(0.4, _("Comparing its rows with what is already here"))
    with attempt.finishing():
        if found := import_blockers(reading):
            record.questions = [
                asdict(each) | {"choices": [(value, str(label)) for value, label in each.choices]}
                for each in reading.questions[:100]
            ]
            record.save(update_fields=["questions"])
            attempt.refuse(" ".join(found[:5]))
        elif refusal := apply_import(Actor(record.user, "import"), record, reading, attempt.report):
            attempt.refuse(refusal)


def import_blockers(reading: Reading) -> list[str]:
    """What must be settled before any row can be imported."""
    labels = {field.name: str(field.label) for field in reading.kind.fields}
    found = [
        _("No column is recognised as %(fields)s.")
        % {"fields": _(" or ").join(labels[name] for name in group)}
        for group in reading.missing
    ]
    return found or [question.prompt for question in reading.questions]


def apply_import(
    actor: Actor,
    record: Import,
    reading: Reading,
    report: Callable[[float, str], None] = lambda progress, message: None,
) -> str:
    """Apply the rows and store the account. Returns why nothing was saved, if rows prevent it."""
    if found := import_blockers(reading):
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
    if record.saved:
        counts = ", ".join(
            f"{count} {outcome}" for outcome, count in record.counts.items() if count
        )
        note_event(Action.IMPORTED, actor.user, f"{record.file_name} ({record.kind}): {counts}")
    if record.saved and len(readable) > _MANY:
        bulk.analyse(Device, WorkOrder, Change)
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
    remarks = (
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
    )
    while batch := list(islice(remarks, 5000)):
        bulk.insert(batch)


def _shown(cell: str | float) -> str:
    return tidy(text_of(cell))[:200]


def visible_imports(actor: Actor) -> QuerySet[Import]:
    private = [kind.key for kind in KINDS.values() if kind.private]
    return actor.scope.narrow(Import.objects.filter(Q(user=actor.user) | ~Q(kind__in=private)))


def receive(actor: Actor, kind: Kind, file: Any) -> Import:
    """A file that cannot be opened is refused here."""
    check_size(file.size)
    find_tables(kind, content := file.read(), Options(), 100)
    return upload(actor, kind, file.name, content)
