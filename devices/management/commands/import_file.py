"""The command `riskweb import_file`, which imports a file at once, without a worker."""

import shlex
from collections import defaultdict
from itertools import chain
from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction
from django.template.defaultfilters import pluralize

from devices.importing import services
from devices.importing.kinds import KINDS
from devices.importing.limits import check_size
from devices.importing.options import Options
from devices.importing.questions import Question
from devices.importing.reading import Reading, read
from devices.importing.stored_files import open_cut_down
from devices.models import Import, ImportRow, Outcome
from riskweb.accounts.access import Actor
from riskweb.management.base import DatabaseCommand

_QUESTIONS_SHOWN = 20
_ROWS_SHOWN_FOR_A_REASON = 5


class Command(DatabaseCommand):
    help = "Import a CSV or Excel file. On a fault nothing is written and the exit status is 1."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=list(KINDS))
        add("file", type=Path)
        add("--sheet", default="", help="the sheet's name")
        add("--header-row", type=int, help="the number of the row with the headings")
        add("--encoding", default="", help="of a text file, such as cp1252")
        add(
            "--map",
            action="append",
            default=[],
            metavar="FIELD=COLUMN",
            help="FIELD= leaves it out",
        )
        add(
            "--value",
            action="append",
            default=[],
            metavar="FIELD:TEXT=VALUE",
            help="what a code means",
        )
        add("--default", action="append", default=[], metavar="FIELD=VALUE", help="for empty cells")
        add(
            "--answer",
            action="append",
            default=[],
            metavar="TOPIC[:TEXT]=CHOICE",
            help="to a question that the command has printed",
        )
        add(
            "--keep",
            action="append",
            metavar="COLUMN",
            help="keep an unread column as it is; * keeps all, and an empty name none",
        )
        add("--strict", action="store_true", help="stop at any open question, and do not just warn")
        add("--dates", choices=["dmy", "mdy"], default="", help="day first or month first")
        add("--decimal", choices=["point", "comma"], default="", help="the decimal mark")
        add("--trust-tags", action="store_true", help="a known tag is always the same device")
        add("--dry-run", action="store_true", help="report, but save nothing")
        add("--skip-bad-rows", action="store_true", help="import the rows that are not refused")

    def handle(self, *, kind: str, file: Path, **flags: Any) -> None:
        try:
            size = file.stat().st_size
            check_size(size)
            content = file.open("rb")
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        with content:
            # A pipe cannot be read twice.
            whole = content if content.seekable() else content.read()
            self._import(kind, file.name, size, whole, _options(flags))

    def _import(
        self, kind: str, name: str, size: int, content: bytes | IO[bytes], options: Options
    ) -> None:
        reading = read(KINDS[kind], content, options)
        self.describe(reading)
        if services.import_blockers(reading):
            raise CommandError("\n".join(["Nothing was imported.", *_advice(reading)]))
        actor = Actor(None, "import")
        with open_cut_down(reading, size) as cut_down, transaction.atomic():
            record = services.upload(actor, reading.kind, name, cut_down or content)
            refusal = services.apply_import(actor, record, reading)
            # An import that saved nothing leaves no record either, so its remarks are read first.
            remarks = _remark_lines(record)
            transaction.set_rollback(not record.saved)
        if refusal:
            advice = "Mend the file, or add --skip-bad-rows."
            raise CommandError("\n".join([f"{refusal} {advice}", *remarks[Outcome.REFUSED]]))
        for line in chain(_with_flags(record.notes, reading), *remarks.values()):
            self.stdout.write(line)
        counts = ", ".join(f"{count} {outcome}" for outcome, count in record.counts.items())
        ending = "" if record.saved else " Dry run: nothing was saved."
        self.stdout.write(f"{len(reading.rows)} row{pluralize(reading.rows)}: {counts}.{ending}")

    def describe(self, reading: Reading) -> None:
        """Print where the headings were found, and which columns are used."""
        table = reading.table
        sheet = f" of the sheet “{table.sheet.name}”" if table.sheet.name else ""
        self.stdout.write(f"Headings in row {table.header + 1}{sheet}.")
        used = [f"{name}={reading.heading(name)}" for name in reading.mapping]
        self.stdout.write(f"Columns: {', '.join(used) or 'none recognised'}")
        if reading.kept:
            kept = ", ".join(table.headings[column] for column in reading.kept)
            self.stdout.write(f"Kept as they are: {kept}")
        if unused := reading.unused_headings():
            self.stdout.write(f"Not used: {', '.join(unused)}")


def _options(flags: dict[str, Any]) -> Options:
    return Options(
        values=_meanings(flags["value"]),
        answers=_answers(flags["answer"]),
        keep=flags["keep"],
        strict=flags["strict"],
        mapping=_pairs("--map", flags["map"]),
        defaults=_pairs("--default", flags["default"]),
        sheet=flags["sheet"],
        header_row=flags["header_row"],
        encoding=flags["encoding"],
        dates=flags["dates"],
        decimal=flags["decimal"],
        trust_tags=flags["trust_tags"],
        dry_run=flags["dry_run"],
        skip_bad_rows=flags["skip_bad_rows"],
    )


def _meanings(arguments: list[str]) -> dict[str, dict[str, str]]:
    """Return {field: {text: value}} for arguments of the form FIELD:TEXT=VALUE."""
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    for argument in arguments:
        # The text comes from the file, so it may itself hold colons and equals signs.
        field, colon, rest = argument.partition(":")
        text, equals, value = rest.rpartition("=")
        if not (colon and equals):
            raise CommandError(f"--value takes FIELD:TEXT=VALUE, not {argument!r}.")
        meanings[field][text] = value
    return dict(meanings)


def _answers(arguments: list[str]) -> dict[str, dict[str, str]]:
    """Return {topic: {text: choice}} for arguments of the form TOPIC[:TEXT]=CHOICE."""
    answers: dict[str, dict[str, str]] = defaultdict(dict)
    for argument in arguments:
        question, equals, choice = argument.rpartition("=")
        if not equals:
            raise CommandError(f"--answer takes TOPIC=CHOICE, not {argument!r}.")
        topic, _colon, text = question.partition(":")
        answers[topic][text] = choice
    return dict(answers)


def _pairs(flag: str, arguments: list[str]) -> dict[str, str]:
    """Return {field: value} for arguments of the form FIELD=VALUE."""
    pairs = {}
    for argument in arguments:
        field, equals, value = argument.partition("=")
        if not equals:
            raise CommandError(
                f"{flag} takes a field, an equals sign and a value, not {argument!r}."
            )
        pairs[field] = value
    return pairs


def _advice(reading: Reading) -> list[str]:
    """Return lines that say what blocks the import, and which flags would settle it."""
    if reading.missing:
        headings = ", ".join(reading.table.headings)
        field = reading.missing[0][0]
        return [
            *services.import_blockers(reading),
            f"The headings are: {headings}.",
            f"Name one with --map {field}=COLUMN, or give every row one value "
            f"with --default {field}=VALUE.",
        ]
    questions = services.blocking_questions(reading)
    lines = [
        f"{question.prompt} Answer with {_answering_flag(question)}."
        for question in questions[:_QUESTIONS_SHOWN]
    ]
    if fields := [question.field for question in questions if question.option != "answers"]:
        lines.append(f"To leave such a column out: --map {fields[0]}=")
    return lines


def _with_flags(notes: list[str], reading: Reading) -> list[str]:
    """Return the notes, marking each unanswered question as a warning and saying how to answer."""
    lines = list(notes)
    # The notes start with those of the questions, in their order.
    for position, question in enumerate(reading.questions[:_QUESTIONS_SHOWN]):
        lines[position] = f"Warning: {notes[position]} Answer with {_answering_flag(question)}."
    return lines


def _answering_flag(question: Question) -> str:
    choices = [value for value, _label in question.choices]
    if question.option == "answers":
        asked = ":".join(filter(None, [question.field, question.text]))
        example = shlex.quote(f"{asked}=CHOICE")
        return f"--answer {example}, where CHOICE is one of {', '.join(choices)}"
    if question.option != "values":
        return " or ".join(f"--{question.option} {choice}" for choice in choices)
    example = shlex.quote(f"{question.field}:{question.text}=VALUE")
    return f"--value {example}, where VALUE is one of {', '.join(choices)}"


def _remark_lines(record: Import) -> dict[str, list[str]]:
    """Return the lines to print, by level. Remarks of one column and one reason share a line."""
    levels: dict[str, str] = {Outcome.REFUSED: Outcome.REFUSED, Outcome.SKIPPED: "Skipped"}
    by_reason = defaultdict(list)
    for remark in record.remarks.order_by("pk"):
        column = f", column “{remark.column}”" if remark.column else ""
        by_reason[levels.get(remark.outcome, "Warning"), column, remark.reason].append(remark)
    lines = defaultdict(list)
    for (level, column, reason), remarks in by_reason.items():
        if level != Outcome.REFUSED:
            line = f"{level}{column}: {reason} Row {_row_list(remarks)}."
        elif len(remarks) == 1:
            line = f"Refused row {remarks[0].number}{column} ({remarks[0].cell}): {reason}"
        else:
            line = f"Refused row {_row_list(remarks)}{column}: {reason}"
        lines[level].append(line)
    return lines


def _row_list(remarks: list[ImportRow]) -> str:
    """Return the first few rows, as in "3 (abc), 7 and 12 more"."""
    shown = [
        f"{remark.number} ({remark.cell[:30]})" if remark.cell else str(remark.number)
        for remark in remarks[:_ROWS_SHOWN_FOR_A_REASON]
    ]
    not_shown = len(remarks) - len(shown)
    more = f" and {not_shown} more" if not_shown else ""
    return ", ".join(shown) + more
