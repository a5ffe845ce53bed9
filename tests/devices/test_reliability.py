from datetime import date, timedelta

import pytest

from devices.reliability.figures import Figures
from devices.reliability.records import load_records
from tests.helpers import device, failures, history_covers, order, starter

pytestmark = pytest.mark.django_db
FIRST, LAST = date(2020, 1, 1), date(2023, 12, 31)


def figures():
    return Figures(load_records(date(2026, 1, 1)))


def of_pumps():
    return figures().types[starter("infusion-pump").pk]


def test_exposure_is_the_time_in_service_inside_the_whole_history():
    other = device("Ventilator")
    order(other, FIRST, "planned"), order(other, LAST, "other")
    units = [
        device(),
        device(in_service_on=date(2023, 1, 1)),
        device(status="retired", retired_on=date(2022, 1, 1)),
        device(status="retired"),
        device(in_service_on=date(2025, 1, 1)),
    ]
    assert [figures().units[each.pk]["unit_years"] for each in units] == pytest.approx(
        [4, 1, 2, 0, 0], abs=0.01
    )
    history_covers(date(2023, 1, 1), LAST)
    assert of_pumps()["unit_years"] == pytest.approx(2, abs=0.01)


def test_only_real_faults_count_as_failures():
    unit = device()
    history_covers(FIRST, LAST)
    order(unit, FIRST, downtime_hours=10, cost=100)
    order(
        unit,
        FIRST,
        "planned",
        fault_found=True,
        closed_on=FIRST + timedelta(days=1),
        labour_cost=150,
        parts_cost=150,
    )
    order(unit.device_type, FIRST)
    for kind, fields in (
        ("planned", {}),
        ("other", {}),
        ("corrective", {"no_fault_found": True}),
        ("corrective", {"void": True}),
    ):
        order(unit, FIRST, kind, cost=9999, **fields)
    found = of_pumps()
    assert [
        found[name] for name in ("failures", "hidden_failures", "repair_hours", "cost", "enough")
    ] == [3, 1, 17, 200, False]
    assert (found["rate"], found["mtbf_months"]) == pytest.approx((0.75, 16))
    assert found["mtbf_low"] < 16 < found["mtbf_high"]


def test_the_pages_name_the_unit_that_keeps_breaking_and_admit_too_little_data(pages, api):
    history_covers(FIRST, LAST)
    bad, *others = (
        device(
            asset_tag=f"T{n}", manufacturer="Acme", model=f"M{n % 2}", inspection_interval_months=12
        )
        for n in range(6)
    )
    failures(bad, 20, date(2023, 3, 1))
    for n, each in enumerate(others):
        order(each, date(2021, 1 + n, 1), "planned", fault_found=True)
    client, pump = pages("viewer"), starter("infusion-pump")
    assert [row["record"] for row in client.get("/reliability/").context["outliers"]] == [bad]
    page = client.get(f"/types/{pump.pk}/reliability/")
    assert "Failures have grown more frequent" in page.text
    assert page.context["inspection"]["advised_months"] == pytest.approx(2 * 0.05 * 12 * 5 / 5)
    assert page.context["inspection"]["recorded_months"] == 12
    assert (
        client.get(f"/types/{pump.pk}/reliability/?model=acme-m1").context["row"]["failures"] == 3
    )
    assert "Too little data" in client.get(f"/devices/{others[0].pk}/reliability/").text
    by_api = api("viewer").get(f"/api/v1/types/{pump.pk}/reliability/").data
    assert (by_api["overall"]["failures"], by_api["life"]["shape"]) == (
        25,
        page.context["life"].shape,
    )
