"""What the preview page shows of a reading."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from devices.importing.cells import Codes, Dates, Numbers
from devices.importing.kinds import Field
from devices.importing.questions import LEAVE_UNKNOWN, Question
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.importing.services import import_blockers
from devices.models import Outcome
from devices.type_names import KnownNames
from riskweb.languages.numbers import local_amount


def preview(reading: Reading) -> dict[str, Any]:
    """Return the preview page's template context for a reading."""
    records = reading.records
    needed = {name for group in reading.kind.needs for name in group}
    fields = [_field_context(reading, field) for field in reading.kind.fields]
    shown = reading.mapping.keys() | reading.options.defaults.keys() | needed
    context = {
        "reading": reading,
        "header_row": reading.table.header + 1,
        "fields": [field for field in fields if field["name"] in shown],
        "other_fields": [field for field in fields if field["name"] not in shown],
        "unused": reading.unused_headings(),
        "unread": _unread_columns(reading),
        "questions": list(_questions(reading)),
        "missing": import_blockers(reading) if reading.missing else [],
        "records": len(records),
        "doubts": _count_warnings(reading, records).most_common(3),
        "skipped": sum(row.outcome == Outcome.SKIPPED for row in reading.rows),
        "refused": sum(row.outcome == Outcome.REFUSED for row in reading.rows),
    }
    if reading.kind.key == "devices" and reading.mapping.keys() & {"name", "type"}:
        context["typed"] = _count_typed(records)
    return context


def _unread_columns(reading: Reading) -> list[dict[str, Any]]:
    """Return the filled columns that no field reads, if this kind's records can keep them."""
    if reading.kind.export_with_kept is None:
        return []
    table = reading.table
    return [
        {"heading": table.headings[column], "is_kept": column in reading.kept}
        for column in reading.unread_columns()
        if table.first_cells(column)
    ]


def _count_warnings(reading: Reading, records: list[Row]) -> Counter[tuple[str, str]]:
    """Return how often each (heading, reason) occurs."""
    return Counter(
        (reading.heading(remark.field), remark.reason) for row in records for remark in row.remarks
    )


def _count_typed(records: list[Row]) -> int:
    """Return how many of the devices get a type without anyone being asked."""
    known_names = KnownNames()
    count = 0
    for row in records:
        if known_names.type_of(row.values.get("type", ""), row.values.get("name", "")):
            count += 1
    return count


def _field_context(reading: Reading, field: Field) -> dict[str, Any]:
    """Return what the page shows of one field: its column, its default and three of its values."""
    rows = [row for row in reading.rows[:2000] if row.outcome != Outcome.SKIPPED]
    distinct = dict.fromkeys(row.values[field.name] for row in rows if field.name in row.values)
    labels = dict(field.reader.choices) if isinstance(field.reader, Codes) else {}
    return {
        "name": field.name,
        "label": field.label,
        "heading": reading.heading(field.name),
        "default": reading.options.defaults.get(field.name, ""),
        "choices": list(map(str, labels.values())),
        "samples": [_readable(labels.get(value, value)) for value in islice(distinct, 3)],
    }


def _readable(value: Any) -> Any:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if not isinstance(value, Decimal):
        return value
    in_cents = round(value, 2)
    return local_amount(in_cents if in_cents == value else value.normalize())


def _questions(reading: Reading) -> Iterator[tuple[Question, str]]:
    """Yield each question with its answer: open ones first, then answered ones to change."""
    asked = set()
    for question in reading.questions[:100]:
        # One answer settles the order of dates, or the decimal mark, for all columns.
        if question.option in ("values", "answers") or question.option not in asked:
            asked.add(question.option)
            yield question, ""
    for question in reading.answered:
        yield question, question.answer
    for reader, prompt in ((Dates, _("Order of dates")), (Numbers, _("Decimal mark"))):
        if answer := getattr(reading.options, reader.option):
            yield Question(reader.option, "", "", prompt, reader.choices), answer
    for field in reading.kind.fields:
        for text, answer in reading.options.values.get(field.name, {}).items():
            choices = [*field.reader.meanings(), (LEAVE_UNKNOWN, _("Leave it unknown"))]
            if isinstance(field.reader, Codes):
                answer = field.reader.meaning(answer) or answer
            if answer in dict(choices):
                prompt = _("“%(text)s” means") % {"text": text}
                yield Question("values", field.name, text, prompt, choices), answer
