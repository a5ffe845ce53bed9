"""What the preview page shows of a reading."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from devices.importing.cells import Codes, Dates, Numbers, Question
from devices.importing.kinds import Field
from devices.importing.reading import Reading
from devices.importing.services import import_blockers
from devices.models import Outcome
from devices.type_names import KnownNames


def preview(reading: Reading) -> dict[str, Any]:
    records = [row for row in reading.rows if row.outcome is None]
    needed = {name for group in reading.kind.needs for name in group}
    fields = [_field(reading, each) for each in reading.kind.fields]
    shown = reading.mapping.keys() | reading.options.defaults.keys() | needed
    headings = reading.table.header_cells
    context = {
        "reading": reading,
        "header_row": reading.table.header + 1,
        "fields": [each for each in fields if each["name"] in shown],
        "other_fields": [each for each in fields if each["name"] not in shown],
        "unused": [
            text for n, text in enumerate(headings) if text and n not in reading.mapping.values()
        ],
        "questions": list(_questions(reading)),
        "missing": reading.missing and import_blockers(reading),
        "records": len(records),
        "doubts": Counter(
            (reading.heading(each.field), each.reason) for row in records for each in row.remarks
        ).most_common(3),
        "skipped": sum(row.outcome == Outcome.SKIPPED for row in reading.rows),
        "refused": sum(row.outcome == Outcome.REFUSED for row in reading.rows),
    }
    if reading.kind.key == "devices" and reading.mapping.keys() & {"name", "type"}:
        known = KnownNames()
        names = ((row.values.get("type", ""), row.values.get("name", "")) for row in records)
        context["typed"] = sum(known.type_of(*each) is not None for each in names)
    return context


def _field(reading: Reading, field: Field) -> dict[str, Any]:
    distinct = dict.fromkeys(
        row.values[field.name] for row in reading.rows[:2000] if field.name in row.values
    )
    labels = dict(field.reader.choices) if isinstance(field.reader, Codes) else {}
    return {
        "name": field.name,
        "label": field.label,
        "heading": reading.heading(field.name),
        "default": reading.options.defaults.get(field.name, ""),
        "choices": list(map(str, labels.values())),
        "samples": [labels.get(value, value) for value in islice(distinct, 3)],
    }


def _questions(reading: Reading) -> Iterator[tuple[Question, str]]:
    """Open questions, then those already answered, so that an answer can be changed."""
    asked = set()
    for question in reading.questions[:100]:
        if question.option == "values" or question.option not in asked:
            asked.add(question.option)
            yield question, ""
    for reader, prompt in ((Dates, _("Order of dates")), (Numbers, _("Decimal mark"))):
        if answer := getattr(reading.options, reader.option):
            yield Question(reader.option, "", "", prompt, reader.choices), answer
    for field in reading.kind.fields:
        if isinstance(field.reader, Codes):
            for text, answer in reading.options.values.get(field.name, {}).items():
                prompt = _("“%(text)s” means") % {"text": text}
                question = Question("values", field.name, text, prompt, field.reader.choices)
                yield question, field.reader.meaning(answer) or ""
