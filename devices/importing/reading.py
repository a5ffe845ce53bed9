"""A file as rows of values, with whatever is still to be asked. Nothing is written here."""

import dataclasses
from dataclasses import dataclass, replace
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.cells import Codes
from devices.importing.columns import fill_default, read_column
from devices.importing.file_doubts import ask_of_encoding, ask_of_formulas
from devices.importing.headings import find_column
from devices.importing.kept_columns import keep_columns
from devices.importing.kinds import KINDS, Field, Kind
from devices.importing.mapping import guess_columns
from devices.importing.options import Options
from devices.importing.questions import LEAVE_UNKNOWN, Choices, Question, topic_question
from devices.importing.row_checks import add_rows, refuse_shifted
from devices.importing.rows import Row
from devices.importing.sheets import Cell
from devices.importing.tables import ACCOUNT_HEADINGS, Table, find_tables
from devices.models import Import
from riskweb.accounts.scope import EVERYWHERE, Scope


@dataclass
class Reading:
    """A file as it was read: its table, its rows with their values, and the open questions."""

    kind: Kind
    tables: list[Table]
    options: Options
    """As given, with what was remembered from an earlier file of the same headings."""
    mapping: dict[str, int]
    """{field: the index of its column}"""
    remembered: bool
    """Whether a file with the same headings has been imported before."""
    rows: list[Row] = dataclasses.field(default_factory=list)
    questions: list[Question] = dataclasses.field(default_factory=list)
    columns: dict[str, Any] = dataclasses.field(default_factory=dict)
    """The values, by field and row number."""
    unattended: bool = False
    """Whether nobody is there to ask, so that a cell in doubt is left unknown with a warning."""
    scope: Scope = EVERYWHERE
    """The sites of the person who imports. A review compares the file with nothing else."""
    inferred: set[str] = dataclasses.field(default_factory=set)
    """The fields whose column was worked out from its words or its cells, so is not sure."""
    derived_from: set[int] = dataclasses.field(default_factory=set)
    """The columns that are read together, such as the months of a schedule, by no one field."""
    ticked: set[str] = dataclasses.field(default_factory=set)
    """The fields that are read from several columns of ticks."""
    kept: list[int] = dataclasses.field(default_factory=list)
    """The columns that are kept as they are."""
    answered: list[Question] = dataclasses.field(default_factory=list)
    """The questions of a topic that have their answer, which a person may still change."""
    warnings: list[str] = dataclasses.field(default_factory=list)
    """What to say of the file as a whole."""
    other_kind: str = ""
    """The kind that a person says the file is, if it is not the one it was read as."""

    @property
    def table(self) -> Table:
        """The table to import."""
        return self.tables[0]

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """The groups of needed fields that have no column."""
        given = self.mapping.keys() | self.options.defaults.keys() | self.ticked
        return [group for group in self.kind.needs if given.isdisjoint(group)]

    @property
    def records(self) -> list[Row]:
        """The rows that are neither skipped nor refused."""
        return [row for row in self.rows if row.outcome is None]

    def is_lenient(self, field: Field) -> bool:
        """Return whether an import may go on without the field's doubtful cells."""
        is_needed_alone = (field.name,) in self.kind.needs
        return (field.is_lenient or field.name in self.inferred) and not is_needed_alone

    def infer(self, name: str, column: int) -> None:
        """Read a field from a column that was recognised by its cells."""
        self.mapping[name] = column
        self.inferred.add(name)

    def add_question(self, question: Question) -> None:
        (self.answered if question.answer else self.questions).append(question)

    def choose(
        self, topic: str, prompt: str, choices: Choices, unanswered: str, text: str = ""
    ) -> str:
        """Ask about the file, and return the answer or "". See `Question.unanswered`."""
        question = topic_question(self.options, topic, prompt, choices, unanswered, text)
        if not self.unattended:
            self.add_question(question)
        return question.answer

    def assume(self, topic: str, prompt: str, choices: Choices, usual: str, text: str = "") -> str:
        """Return a person's choice, or else the usual one. A page shows it, to be changed."""
        question = topic_question(self.options, topic, prompt, choices, unanswered="", text=text)
        answered = replace(question, answer=question.answer or usual)
        if answered not in self.answered:
            self.answered.append(answered)
        return answered.answer

    def heading(self, name: str) -> str:
        """Return the heading of a field's column, or "" if it has none."""
        return self.table.headings[self.mapping[name]] if name in self.mapping else ""

    def cell(self, row: Row, name: str) -> Cell:
        """Return the row's cell for a field, or "" if it has none."""
        column = self.mapping.get(name, len(row.cells))
        return row.cells[column] if column < len(row.cells) else ""

    def value(self, row: Row, name: str) -> Any:
        """Return what was read of a row's field, or None. Unlike `Row.values`, it holds nothing."""
        return self.columns[name][row.number] if name in self.columns else None

    def values_of(self, row: Row) -> dict[str, Any]:
        """Return a copy of a row's values so far. A review may still change them."""
        values = {name: self.value(row, name) for name in self.columns}
        return {name: value for name, value in values.items() if value is not None}

    def unread_columns(self) -> list[int]:
        """Return the columns that no field reads. They may be kept as they are."""
        read_columns = {*self.mapping.values(), *self.derived_from}
        return [
            column
            for column, heading in enumerate(self.table.header_cells)
            if column not in read_columns and heading not in ACCOUNT_HEADINGS
        ]

    def unused_headings(self) -> list[str]:
        """Return the headings of the columns that are neither read nor kept."""
        headings = self.table.header_cells
        unused = [column for column in self.unread_columns() if column not in self.kept]
        return [headings[column] for column in unused if headings[column]]

    def notes(self) -> list[str]:
        """Return what to say of the file as a whole, apart from its questions."""
        notes = list(self.warnings)
        guess = self.table.sheet.encoding_guess
        if guess and len(self.table.sheet.encodings) <= 1:
            message = _(
                "The file does not state its encoding, and is read as %(encoding)s. If accents or "
                "other scripts look wrong, name another."
            )
            notes.append(message % {"encoding": guess})
        for other in self.tables[1:]:
            # A single row is a form's fields, unless its headings are as telling as the table's.
            fewest_rows = 1 if other.recognised >= self.table.recognised else 2
            if other.recognised >= 2 and len(other.rows) >= fewest_rows:
                message = _("The sheet “%(name)s” (%(rows)s rows) is not part of this import.")
                if len(other.rows) == 1:
                    message = _("The sheet “%(name)s” (one row) is not part of this import.")
                notes.append(message % {"name": other.sheet.name, "rows": len(other.rows)})
        return notes


def read(
    kind: Kind,
    content: bytes | IO[bytes],
    options: Options,
    most_rows: int | None = None,
    unattended: bool = False,
    scope: Scope = EVERYWHERE,
) -> Reading:
    """Read a file's rows into values, skipping or refusing those that are no sound records.

    An unattended reading asks nothing, and ignores what people chose for earlier files.
    """
    _check_options(kind, options)
    tables = find_tables(kind, content, options, most_rows)
    del content  # It may be hundreds of megabytes.
    return _read_tables(kind, tables, options, unattended, scope)


def _read_tables(
    kind: Kind, tables: list[Table], options: Options, unattended: bool, scope: Scope
) -> Reading:
    table = tables[0]
    earlier = Import.objects.filter(kind=kind.key, signature=table.signature, saved=True)
    remembered = earlier.order_by("-pk").values_list("options", flat=True).first()
    if remembered and not unattended:
        options = _with_remembered(kind, options, Options(**remembered), table)
    mapping, inferred = guess_columns(kind, table, options.mapping)
    reading = Reading(
        kind,
        tables,
        options,
        mapping,
        bool(remembered),
        unattended=unattended,
        scope=scope,
        inferred=inferred,
    )
    ask_of_encoding(reading)
    ask_of_formulas(reading)
    kind.judge_columns(reading)

    if table.sheet.is_records:
        numbered = enumerate(table.rows, start=2)
        reading.rows = [Row(number, cells, reading.columns) for number, cells in numbered]
        for row in reading.rows if table.sheet.skipped else ():
            if reason := table.sheet.skipped.get(row.number - 1):
                row.skip(reason)
    else:
        add_rows(reading)
        refuse_shifted(reading)
    records = reading.records
    for field in kind.fields:
        if field.name in reading.mapping:
            read_column(reading, field, records)
        if field.name in reading.options.defaults:
            fill_default(reading, field, records)
    keep_columns(reading)
    if not reading.missing:
        kind.review(reading)
    if reading.other_kind:
        return _as_other_kind(reading)
    return reading


def _as_other_kind(reading: Reading) -> Reading:
    """Read the same table as the kind that a person says it is."""
    kind = KINDS[reading.other_kind]
    options = replace(reading.options, mapping={}, values={}, defaults={})
    return _read_tables(kind, reading.tables, options, reading.unattended, reading.scope)


def _check_options(kind: Kind, options: Options) -> None:
    """Raise ValidationError if the options name a field or a code that does not exist."""
    for name in (*options.mapping, *options.values, *options.defaults):
        if kind.field(name) is None:
            message = _("There is no field “%(name)s”. The fields are: %(names)s.")
            names = ", ".join(field.name for field in kind.fields)
            raise ValidationError(message % {"name": name, "names": names})
    for field in kind.fields:
        answers = options.values.get(field.name, {})
        for answer in sorted(set(answers.values()) - {"", LEAVE_UNKNOWN}):
            if isinstance(field.reader, Codes) and not field.reader.meaning(answer):
                message = _("“%(answer)s” is no value of %(field)s. Choose from: %(choices)s.")
                choices = ", ".join(value for value, _label in field.reader.choices)
                raise ValidationError(
                    message % {"answer": answer, "field": field.name, "choices": choices}
                )


def _with_remembered(kind: Kind, options: Options, earlier: Options, table: Table) -> Options:
    """Return the options with an earlier import's columns and codes added. The new ones win."""
    claimed = {find_column(heading, table.headings) for heading in options.mapping.values()}
    mapping = {}
    for name, heading in earlier.mapping.items():
        if kind.field(name) is None:
            continue
        if heading:
            column = find_column(heading, table.headings)
            if column is None or column in claimed:
                continue
        mapping[name] = heading
    values = {
        name: earlier.values.get(name, {}) | options.values.get(name, {})
        for name in earlier.values | options.values
    }
    answers = {
        topic: earlier.answers[topic]
        for topic in kind.remembered_topics
        if topic in earlier.answers
    }
    keep = options.keep
    if keep is None and earlier.keep is not None:
        keep = [heading for heading in earlier.keep if heading in ("*", *table.headings)]
    return replace(
        options,
        mapping=mapping | options.mapping,
        values=values,
        answers=answers | options.answers,
        keep=keep,
    )
