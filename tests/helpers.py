import csv
import io
import json
from datetime import timedelta
from pathlib import Path

import xlsxwriter

from assessments.models import Subject
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.review.services import open_review
from assessments.runs.services import run_now
from assessments.services import ensure_current, save_panelist
from devices.importing import services
from devices.importing.kinds import KINDS
from devices.importing.options import Options
from devices.importing.reading import read
from devices.models import Device, DeviceType
from devices.orders.services import save_order
from devices.recalls.services import save_recall
from devices.reliability.services import save_record_settings
from devices.units.services import save_device
from riskweb.accounts.access import Actor
from riskweb.documents.tables import write_csv

ROOT = Path(__file__).resolve().parents[1]
OPERATOR = Actor.command()
PASSWORD = "a long test password"


def reference_study(name):
    return json.loads((ROOT / f"tests/reference/{name}.json").read_text())["study"]


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def reading(content, kind="devices", **options):
    return read(KINDS[kind], as_bytes(content), Options(**options))


def values(content, field, /, **options):
    rows = reading(content, **options).rows
    return [row.values.get(field) for row in rows if row.outcome is None]


def imported(content, kind="devices", actor=OPERATOR, **options):
    record = services.upload(actor, KINDS[kind], "list.csv", as_bytes(content))
    services.apply_import(actor, record, reading(content, kind, **options))
    return record


def counts(record):
    return {outcome: count for outcome, count in record.counts.items() if count}


def exported(kind="devices"):
    text = io.StringIO()
    write_csv(text, *KINDS[kind].export_table(OPERATOR))
    return text.getvalue()


def case(name):
    return (ROOT / "tests/cases" / name).read_bytes()


def topics(content, kind="devices", **options):
    """What the product asks about a file."""
    return [question.field for question in reading(content, kind, **options).questions]


def answer(topic, choice):
    return {"answers": {topic: {"": choice}}}


def table(text):
    return list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))


def workbook(sheets, adjust=None):
    content = io.BytesIO()
    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(content, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if adjust:
            adjust(book, sheet)
    return content.getvalue()


def starter(library_key):
    return DeviceType.objects.get(library_key=library_key)


def device(name="Infusion pump", **fields):
    return save_device(OPERATOR, None, {"name": name, **fields})


def register(*fields):
    return list(Device.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


def seat(name="Expert", **fields):
    assessment = ensure_current(OPERATOR)
    return save_panelist(OPERATOR, None, {"assessment": assessment, "name": name, **fields})


def rate(panelist, *, of_type=None, mode=None, unit=None, **answers):
    subject = Subject(*(each and each.pk for each in (of_type, mode, unit)))
    save_ratings(OPERATOR, panelist, [Answer(subject, *answer) for answer in answers.items()])


def rate_like_the_starter(panelist, library_key):
    of_type = starter(library_key)
    rate(panelist, of_type=of_type, **of_type.starter)
    for mode in of_type.modes.all():
        rate(panelist, mode=mode, **mode.starter)


def reviewed():
    return open_review(OPERATOR, ensure_current(OPERATOR))


def run(as_of=None):
    return run_now(OPERATOR, ensure_current(OPERATOR), as_of)


def result(unit, as_of=None):
    return run(as_of).results.get(device=unit)


def order(unit, opened_on, kind="corrective", **fields):
    named = {"device_type": unit} if isinstance(unit, DeviceType) else {"device": unit}
    return save_order(OPERATOR, None, {**named, "opened_on": opened_on, "kind": kind, **fields})


def failures(unit, count, first, **fields):
    """One every ten days."""
    return [order(unit, first + timedelta(days=10 * n), **fields) for n in range(count)]


def history_covers(first, last):
    save_record_settings(OPERATOR, {"history_from": first, "history_to": last})


def recall(**fields):
    return save_recall(
        OPERATOR, None, {"firm": "Acme Medical Inc.", "product": "P-100 pump", **fields}
    )


def column(result, name, table="ranking"):
    return {row["id"]: row[name] for row in result["tables"][table]}


def shuffled(document):
    """With its items and its experts in the opposite order."""
    experts = dict(reversed(document["experts"].items()))
    return document | {"items": document["items"][::-1], "experts": experts}
