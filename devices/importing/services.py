"""Carrying out an import: all of it or none, with an account of every row."""

import io
from collections.abc import Callable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import IO, Any, NotRequired, TypedDict

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from devices.importing.kinds import KINDS, Kind, Task
from devices.importing.limits import check_size
from devices.importing.options import Options
from devices.importing.questions import Question
from devices.importing.reading import Reading, read
from devices.importing.rows import Row
from devices.importing.sheets import text_of
from devices.importing.stored_files import cut_down_stored, open_stored, pack
from devices.importing.tables import find_tables
from devices.models import Device, Import, ImportRow, Outcome, WorkOrder
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database import bulk
from riskweb.history.events import Action, note_event
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles
from riskweb.languages.choices import current_language
from riskweb.text import tidy

PREVIEW_ROWS = 20_000
# After an import of more rows than this, the database's statistics are refreshed.
_MANY_ROWS = 10_000
_MOST_NOTES = 20


class StoredQuestion(TypedDict):
    """A Question as `Import.questions` stores it."""

    option: str
    field: str
    text: str
    prompt: str
    choices: list[tuple[str, str]]
    """Each value with its label."""
    unanswered: NotRequired[str]


def _require_allowed(actor: Actor, kind: Kind) -> None:
    actor.require(kind.role)
    if kind.is_shared:
        actor.require_shared()


def upload(actor: Actor, kind: Kind, file_name: str, content: bytes | IO[bytes]) -> Import:
    """Store a file as a new import, without reading it."""
    _require_allowed(actor, kind)
    check_size(len(content) if isinstance(content, bytes) else content.seek(0, io.SEEK_END))
    record = Import.objects.create(
        kind=kind.key,
        file_name=tidy(file_name)[:255],
        packed=pack(content),
        user=actor.user,
    )
    record.sites.set(actor.scope.sites or ())
    return record


def read_upload(record: Import, options: Options | None = None) -> Reading:
    """Read the whole of a stored file, with these options or else with its stored ones."""
    with open_stored(record) as file:
        return read(
            KINDS[record.kind], file, options or Options(**record.options), scope=_scope_of(record)
        )


def read_for_preview(record: Import, options: Options) -> Reading:
    """Read the start of a stored file, and add the questions that the worker met further on."""
    with open_stored(record) as file:
        reading = read(KINDS[record.kind], file, options, PREVIEW_ROWS, scope=_scope_of(record))
    met = [*reading.questions, *reading.answered]
    asked = {(question.option, question.field, question.text) for question in met}
    for stored in record.questions:
        question = Question(**stored)
        if (question.option, question.field, question.text) in asked:
            continue
        if question.option == "answers":
            still_stands = reading.table.sheet.is_sample
        else:
            still_stands = question.field in reading.mapping
        if still_stands and not question.is_answered_by(reading.options):
            reading.questions.append(question)
    return reading


def _scope_of(record: Import) -> Scope:
    """Return the sites that the uploader was limited to."""
    return Scope.of(record.sites.values_list("pk", flat=True))


def change_kind(actor: Actor, record: Import, kind: Kind) -> None:
    """Make an import one of the kind that its file has turned out to be, if the actor may."""
    if kind.key == record.kind:
        return
    if not actor.can(kind.role) or (actor.scope.is_limited and kind.role == Role.MANAGER):
        raise ValidationError(_("Only a manager of all sites can import this kind of file."))
    record.kind = kind.key
    Import.objects.filter(pk=record.pk, job=record.job).update(kind=kind.key)


def keep_options(actor: Actor, record: Import, options: Options) -> None:
    """Hold on to the answers so far, for a person who closes the tab."""
    _require_allowed(actor, KINDS[record.kind])
    record.options = asdict(options)
    # This matches no row if the import was started meanwhile, whose options must then stand.
    Import.objects.filter(pk=record.pk, job=record.job).update(options=record.options)


@transaction.atomic
def start(actor: Actor, record: Import, options: Options) -> Import:
    """Hand the import to the worker. It then acts as the person who started it."""
    _require_allowed(actor, KINDS[record.kind])
    # The lock keeps two clicks from starting two jobs.
    record = Import.objects.select_for_update().get(pk=record.pk)
    if not record.can_start:
        raise ValidationError(_("This file is already being imported, or has been."), "conflict")
    actor.require_visible(record)
    record.remarks.all().delete()
    record.options = asdict(options)
    record.user = actor.user
    record.job = enqueue("import", actor.user, language=current_language())
    record.counts = {}
    record.row_numbers = {}
    record.notes = []
    record.save()
    return record


@handles("import")
def _import_job(attempt: Attempt) -> None:
    record = Import.objects.get(job=attempt.job)
    if record.user:
        # The uploader may have been limited to fewer sites than their account is.
        record.user.limit = _scope_of(record)
    attempt.report(0.1, _("Reading the file"))
    reading = read_upload(record)
    cut_down_stored(record, reading)
    attempt.report(0.4, _("Comparing its rows with what is already here"))
    with attempt.finishing():
        if blockers := import_blockers(reading):
            record.questions = [_stored_question(question) for question in reading.questions[:100]]
            record.save(update_fields=["questions"])
            attempt.refuse(" ".join(blockers[:5]))
        else:
            actor = Actor(record.user, "import")
            if refusal := apply_import(actor, record, reading, attempt.report):
                attempt.refuse(refusal)


def _stored_question(question: Question) -> StoredQuestion:
    return {
        "option": question.option,
        "field": question.field,
        "text": question.text,
        "prompt": question.prompt,
        "choices": [(value, str(label)) for value, label in question.choices],
        "unanswered": question.unanswered,
    }


def blocking_questions(reading: Reading) -> list[Question]:
    """Return the open questions without whose answers the import does not start."""
    is_strict = reading.options.strict
    return [question for question in reading.questions if is_strict or not question.unanswered]


def unanswered_notes(reading: Reading) -> list[str]:
    """Return a warning for each question that the import goes on without."""
    questions = [question for question in reading.questions if question.unanswered]
    notes = [f"{question.prompt} {question.unanswered}" for question in questions[:_MOST_NOTES]]
    if len(questions) > _MOST_NOTES:
        message = _("%(count)s more questions are left unanswered.")
        notes.append(message % {"count": len(questions) - _MOST_NOTES})
    return notes


def import_blockers(reading: Reading) -> list[str]:
    """Return what must be settled before any row is imported: missing columns, else questions."""
    if not reading.missing:
        return [question.prompt for question in blocking_questions(reading)]
    labels = {field.name: str(field.label) for field in reading.kind.fields}
    blockers = []
    for group in reading.missing:
        fields = _(" or ").join(labels[name] for name in group)
        blockers.append(_("No column is recognised as %(fields)s.") % {"fields": fields})
    return blockers


def apply_import(
    actor: Actor,
    record: Import,
    reading: Reading,
    report: Callable[[float, str], None] = lambda progress, message: None,
) -> str:
    """Import the rows that were read, and store what became of each.

    Return why nothing was saved if refused rows prevent it, else "".
    """
    if blockers := import_blockers(reading):
        raise ValidationError(blockers)
    options = reading.options
    readable = reading.records
    record.notes = [*unanswered_notes(reading), *reading.notes()]
    task = Task(
        actor=actor,
        rows=readable,
        options=options,
        file_name=record.file_name,
        headings=reading.table.headings,
        signature=reading.table.signature,
        report=report,
        notes=record.notes,
    )
    # A dry run is applied too, and rolled back: only so does each row get its true outcome.
    with transaction.atomic():
        reading.kind.apply(task)
        refused = sum(row.outcome == Outcome.REFUSED for row in reading.rows)
        blocked = refused > 0 and not options.skip_bad_rows
        record.saved = not (blocked or options.dry_run)
        transaction.set_rollback(not record.saved)
    _store_account(record, reading)
    if record.saved:
        counts = ", ".join(
            f"{count} {outcome}" for outcome, count in record.counts.items() if count
        )
        note_event(Action.IMPORTED, actor.user, f"{record.file_name} ({record.kind}): {counts}")
        if len(readable) > _MANY_ROWS:
            bulk.analyse(Device, WorkOrder, Change)
    if not blocked:
        return ""
    return ngettext(
        "%(count)s row cannot be imported, so nothing was saved.",
        "%(count)s rows cannot be imported, so nothing was saved.",
        refused,
    ) % {"count": refused}


def _store_account(record: Import, reading: Reading) -> None:
    """Store what became of each row, and every remark."""
    record.row_numbers = {
        outcome: [row.number for row in reading.rows if row.outcome == outcome]
        for outcome in Outcome.values
    }
    record.counts = {outcome: len(numbers) for outcome, numbers in record.row_numbers.items()}
    if sum(record.counts.values()) != len(reading.rows):
        raise RuntimeError(f"The import of {reading.kind.key} left a row without an outcome")
    record.signature = reading.table.signature
    record.options = asdict(reading.options)
    record.kind = reading.kind.key
    stored = ["kind", "saved", "row_numbers", "counts", "signature", "notes", "options"]
    record.save(update_fields=stored)
    remarks = _remark_records(record, reading)
    while batch := list(islice(remarks, 5000)):
        bulk.insert(batch)


def _remark_records(record: Import, reading: Reading) -> Iterator[ImportRow]:
    for row in reading.rows:
        for remark in row.remarks:
            yield ImportRow(
                upload=record,
                number=row.number,
                outcome=str(row.outcome),
                column=reading.heading(remark.field),
                cell=_excerpt(reading, row, remark.field),
                reason=remark.reason,
            )


def _excerpt(reading: Reading, row: Row, field: str) -> str:
    """Return the start of the cell that a remark is about, or with no field of the whole row."""
    cells = [reading.cell(row, field)] if field else row.cells
    if reading.table.sheet.is_records and reading.mapping.get(field):
        # Nobody can count to a row in JSON, so the record's first cell says which it is.
        cells = [row.cells[0], *cells]
    return tidy(" ".join(text_of(cell)[:1000] for cell in cells))[:200]


def listed_imports() -> QuerySet[Import]:
    """Return the imports of registered kinds. Other uploads, such as a study's, have own pages."""
    return Import.objects.filter(kind__in=list(KINDS))


def visible_imports(actor: Actor) -> QuerySet[Import]:
    """Return the imports within the actor's sites, without other people's private ones."""
    private = [kind.key for kind in KINDS.values() if kind.private]
    return actor.scope.narrow(listed_imports().filter(Q(user=actor.user) | ~Q(kind__in=private)))


def receive(actor: Actor, kind: Kind, file: Any) -> Import:
    """Store an uploaded file as a new import, or raise ValidationError if it cannot be opened."""
    check_size(file.size)
    find_tables(kind, file, Options(), most_rows=100)
    return upload(actor, kind, file.name, file)
