"""Planned work that a file says was not carried out."""

import pytest

from tests.helpers import counts, device, exported, imported
from tests.maintenance.helpers import booking

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("heading", "cell", "reason"),
    [
        ("Result", "Unable to locate", "not-found"),
        ("Resultado", "Equipo en uso", "in-use"),
        ("Status", "Open", "open"),
        ("Estado", "No encontrado", "not-found"),
        ("Cause", "Não localizado", "not-found"),
        ("Status", "Closed", ""),
        ("Status", "In use", ""),
    ],
)
def test_work_that_was_not_done_is_no_visit(heading, cell, reason):
    unit = device(asset_tag="T1")
    imported(f"Tag,Kind,Opened,{heading}\nT1,planned,2026-12-01,{cell}\n", "work-orders")
    assert unit.orders.get().not_done == reason
    assert (booking(unit).last_on is None) == bool(reason)
    assert counts(imported(exported("work-orders"), "work-orders")) == {"unchanged": 1}


def test_a_later_file_closes_an_order_that_was_open():
    unit = device(asset_tag="T1")
    for status in ("Open", "Completed"):
        imported(
            f"Number,Tag,Kind,Opened,Status\n7,T1,planned,2026-12-01,{status}\n", "work-orders"
        )
    assert str(booking(unit).last_on) == "2026-12-01"
