"""Seeded searches over every kind of import. `FILE_EXAMPLES=1000` searches longer."""

import csv
import io
import os
from contextlib import contextmanager, suppress
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from devices.importing.kinds import KINDS
from devices.models import FailureMode
from maintenance.models import Routine, RoutineTask
from riskweb.documents import tables
from tests.helpers import OPERATOR, counts, device, exported, imported, starter, workbook

pytestmark = pytest.mark.slow

searching = settings(max_examples=int(os.environ.get("FILE_EXAMPLES", 25)))
AWKWARD = (
    "=1+1|'=x|-|+33|@a|N/A|007|7|1,5|1.234|1e5|1.2E+11|-3|0|nan|inf|1e999|²|٣|1/2/2020|31/02/2020|"
    '2020-01-31|45000|9999-12-31|yes|no|?|Total|a;b|a,"b"|two\nlines|\t| |_x000D_|\\N|<b>|retired'
)
TEXTS = st.sampled_from(AWKWARD.split("|")) | st.text(max_size=12)
DAYS = st.dates(date(1990, 1, 1), date(2025, 1, 1)).map(str)
# Enough for a row to be taken, so that its other cells reach the database.
SOUND = {
    "inspections": {
        "asset_tag": st.just("1"),
        "done_on": DAYS,
        "result": st.sampled_from(["passed", "failed", "not found", ""]),
    },
    "devices": {"name": st.just("Ventilator")},
    "work-orders": {"asset_tag": st.just("1"), "kind": st.just("corrective"), "opened_on": DAYS},
    "recalls": {"firm": st.just("Acme"), "product": st.just("P100"), "posted_on": DAYS},
    "types": {"name": st.just("Stethoscope"), "typical_price": st.integers(2, 900)},
    "failure-modes": {"type": st.just("Stethoscope"), "failure_mode": TEXTS},
    "routines": {"type": st.just("Stethoscope"), "task": TEXTS},
    "ratings": {
        "expert": st.sampled_from(["First", "Second"]),
        "type": st.just("Stethoscope"),
        "failure_mode": st.just("Split"),
        "S1": st.sampled_from(["H", "2.5", "1; 2; 4", "?"]),
    },
}


@pytest.fixture(autouse=True)
def register(db):
    device(asset_tag="1")
    FailureMode.objects.exclude(device_type=starter("stethoscope")).delete()
    RoutineTask.objects.exclude(routine__device_type=starter("stethoscope")).delete()
    Routine.objects.exclude(device_type=starter("stethoscope")).delete()
    FailureMode.objects.create(device_type=starter("stethoscope"), name="Split")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@st.composite
def files(draw, kind):
    """With known headings, and the answers to whatever their cells may leave open."""
    fields = {each.name: each for each in KINDS[kind].fields}
    numbers = st.floats(allow_nan=False, allow_infinity=False, width=32) | st.integers(0, 50_000)
    columns = dict.fromkeys(
        draw(st.sets(st.sampled_from(sorted(fields)), max_size=6)), TEXTS | numbers | DAYS
    )
    columns = dict(
        sorted(
            (columns | SOUND[kind] if draw(st.integers(0, 4)) else SOUND[kind] | columns).items()
        )
    )
    rows = [list(columns), *draw(st.lists(st.tuples(*columns.values()), min_size=1, max_size=5))]
    if draw(st.booleans()):
        return workbook({"Sheet": rows})
    csv.writer(text := io.StringIO(), delimiter=draw(st.sampled_from(",;\t"))).writerows(rows)
    return text.getvalue()


def import_somehow(content, kind):
    with suppress(ValidationError):
        return imported(content, kind, skip_bad_rows=True, dates="dmy", decimal="point")
    return None


@pytest.mark.parametrize("kind", KINDS)
def test_arbitrary_cells_never_crash_and_what_they_store_exports_and_imports_unchanged(kind):
    stored = []

    @searching
    @given(files(kind))
    def check(content):
        with undone():
            if not (record := import_somehow(content, kind)):
                return
            stored.append(record.counts["created"] + record.counts["updated"])
            before = exported(kind)
            book = tables.workbook(*KINDS[kind].export_table(OPERATOR))
            for again in (before, book) if before.count("\n") > 1 else ():
                assert set(counts(imported(again, kind))) == {"unchanged"}
                assert exported(kind) == before

    check()
    assert sum(stored) > 5


@searching
@given(
    st.sampled_from([b"", b"Name,Tag\n", b"\xff\xfe", b"PK\x03\x04", b'{"results":']),
    st.binary(),
    st.sampled_from(list(KINDS)),
)
def test_arbitrary_bytes_are_accounted_for_or_refused_in_words(start, rest, kind):
    with undone():
        try:
            assert imported(start + rest, kind, skip_bad_rows=True).saved
        except ValidationError as error:
            assert all(each.rstrip().endswith((".", "?")) for each in error.messages)
