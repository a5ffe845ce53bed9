import csv
import io
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from assessments.forecasts import services
from assessments.forecasts.track_record import bias_of, verdict_on
from assessments.models import Forecast, UnitForecast
from devices.models import Device
from riskweb.jobs.models import Job
from riskweb.templatetags.pages import about_hours
from tests.helpers import device, failures, imported, order, run

pytestmark = pytest.mark.django_db


def ago(days):
    return timezone.localdate() - timedelta(days=days)


def printed(*arguments):
    out = io.StringIO()
    call_command("forecast", *arguments, stdout=out, stderr=io.StringIO())
    return {row["asset_tag"]: row for row in csv.DictReader(io.StringIO(out.getvalue()))}


@pytest.fixture
def ward():
    """Three years in which one ventilator failed every month, and little else did."""
    bad = device("Ventilator", asset_tag="BAD", department="ICU", site="North")
    for number in range(8):
        device("Stethoscope", asset_tag=f"S{number}", department="Clinic", site="South")
    device("Ventilator", asset_tag="GOOD", department="ICU", site="North")
    rows = [f"BAD,{ago(30 * month + 1)},corrective,200" for month in range(37)]
    rows.append(f"S0,{ago(100)},corrective,0")
    imported("\n".join(["Asset tag,Opened on,Kind,Cost", *rows]), "work-orders")
    return bad


def test_the_command_prints_every_device_that_is_not_retired(ward):
    device(asset_tag="GONE", status="retired")
    rows = printed()
    assert len(rows) == 10 and "GONE" not in rows
    assert list(rows["BAD"]) == [
        "asset_tag",
        "expected_failures",
        "chance_of_failure",
        "expected_cost",
    ]
    expected = float(rows["BAD"]["expected_failures"])
    assert 10 < expected < 13
    assert float(rows["BAD"]["expected_cost"]) == pytest.approx(200 * expected, abs=0.01)
    assert 0 < float(rows["S1"]["chance_of_failure"]) < float(rows["S0"]["chance_of_failure"])


def test_a_type_with_no_recorded_cost_has_an_unknown_cost(ward):
    assert printed()["S0"]["expected_cost"] == ""


def test_no_order_after_the_day_changes_a_forecast(ward):
    day = ago(200)
    before = printed("--as-of", str(day))
    good = Device.objects.get(asset_tag="GOOD")
    failures(good, 12, day + timedelta(days=1), cost=9000, downtime_hours=50)
    order(good.device_type, day + timedelta(days=1))
    order(good, day + timedelta(days=2), kind="planned", outcome="failed")
    assert printed("--as-of", str(day)) == before
    assert printed("--as-of", str(day + timedelta(days=1))) != before


def test_the_cost_of_an_order_that_was_still_open_is_not_yet_known(ward):
    order(Device.objects.get(asset_tag="S1"), ago(210), closed_on=ago(190), cost=500)
    assert printed("--as-of", str(ago(200)))["S1"]["expected_cost"] == ""
    assert printed("--as-of", str(ago(190)))["S1"]["expected_cost"] != ""


def test_devices_without_a_type_pool_by_their_name():
    for name, tag in [("Gizmo 1", "G1"), ("GIZMO 2", "G2"), ("gizmo", "G3"), ("Widget", "W")]:
        unit = device(name, asset_tag=tag)
        if tag in ("G1", "G2"):
            failures(unit, 20, ago(300))
    assert not Device.objects.exclude(device_type=None).exists()
    rows = printed()
    assert float(rows["G3"]["expected_failures"]) > float(rows["W"]["expected_failures"]) > 0
    assert UnitForecast.objects.values("group").distinct().count() == 2


def test_without_repairs_nothing_is_forecast_and_nothing_reads_as_zero(pages, work):
    order(device(asset_tag="A"), ago(5), kind="planned")
    assert printed()["A"] == {
        "asset_tag": "A", "expected_failures": "", "chance_of_failure": "", "expected_cost": "",
    }  # fmt: skip
    assert "needs repairs that name a known device" in pages("viewer").get("/forecast/").text


def test_the_page_starts_one_forecast_and_then_leads_with_it(ward, pages, work):
    viewer = pages("viewer")
    run()
    assert "Waiting for the worker" in viewer.get("/forecast/").text
    viewer.get("/forecast/")
    work()
    page = viewer.get("/forecast/")
    assert Forecast.objects.count() == 1
    assert "Expect about 13 repairs on today’s 10 devices" in page.text
    assert page.context["risky"][0].device == ward
    assert [line.name for line in page.context["departments"]] == ["ICU", "Clinic"]
    assert "Chance of a failure: <strong>over 99%" in viewer.get(ward.get_absolute_url()).text


def test_a_new_order_starts_another_while_the_last_stays_on_show(ward, pages):
    services.forecast_now()
    order(ward, ago(0))
    text = pages("viewer").get("/forecast/").text
    assert "Waiting for the worker" in text and "Expect about" in text


def test_a_failed_forecast_waits_to_be_tried_again(ward, pages, work):
    Job.objects.filter(pk=services.start_forecast(None).job_id).update(state="failed")
    viewer = pages("viewer")
    assert "Try again" in viewer.get("/forecast/").text
    viewer.post("/forecast/again/")
    work()
    assert "Expect about" in viewer.get("/forecast/").text


def test_the_worker_makes_one_a_day_by_itself(ward, work):
    for _sweep in range(2):
        services.forecast_daily()
        work()
        order(ward, ago(0))
    assert Forecast.objects.count() == 1
    Forecast.objects.update(as_of=ago(1))
    services.forecast_daily()
    assert Forecast.objects.count() == 2


def test_old_forecasts_go_but_never_the_current_one(ward):
    current = services.forecast_now()
    for days in range(1, 8):
        services.forecast_now(ago(days))
    assert Forecast.objects.current() == current
    assert (Forecast.objects.count(), UnitForecast.objects.count()) == (6, 60)


def test_a_device_still_to_come_has_a_row_and_is_in_no_total(ward, api):
    device("Ventilator", asset_tag="N-1", in_service_on=ago(10))
    forecast = services.forecast_now(ago(20))
    assert forecast.units.last().device.asset_tag == "N-1"
    assert (
        api("viewer").get(f"/api/v1/forecasts/{forecast.pk}/totals/").json()["total"]["units"] == 10
    )


def test_the_api_starts_a_forecast_and_gives_its_units_totals_and_record(ward, api, work):
    run()
    manager = api("manager")
    address = (
        f"/api/v1/forecasts/{manager.post('/api/v1/forecasts/', {}, format='json').json()['id']}/"
    )
    assert manager.get(f"{address}units/").status_code == 409
    work()
    units = manager.get(f"{address}units/").json()["results"]
    total = manager.get(f"{address}totals/").json()["total"]
    assert units[0]["asset_tag"] == "BAD"
    assert total["failures"]["value"] == pytest.approx(
        sum(unit["expected_failures"] for unit in units)
    )
    assert total["failures"]["low"] < total["failures"]["value"] < total["failures"]["high"]
    assert total["units_without_cost"] == 8
    record = manager.get(f"{address}record/").json()
    assert record["is_complete"] and len(record["backtests"]) >= 1
    assert record["backtests"][-1]["rules"].keys() == {
        "forecast", "last_year", "own_rate", "type_mean", "fennigkoh_smith", "ti_rpi",
    }  # fmt: skip


def test_someone_at_one_site_gets_its_totals_and_no_record(ward, users, pages):
    services.forecast_now()
    users["viewer"].site_ids = [Device.objects.get(asset_tag="S0").site_id]
    users["viewer"].save()
    viewer = pages("viewer")
    page = viewer.get("/forecast/")
    assert page.context["summary"].total.units == 8
    assert "Ventilator" not in page.text and "Track record" not in page.text
    assert viewer.get("/forecast/record/").status_code == 403


def record_of(own, other, actual=100, deviances=(1, 2)):
    rules = {
        name: {"top_fifth": share, "curve": [0, 1], "deviance": deviance}
        for name, share, deviance in zip(
            ("forecast", "type_mean"), (own, other), deviances, strict=True
        )
    }
    test = {"as_of": str(date(2024, 1, 1)), "expected": 100, "actual": actual, "rules": rules}
    return {"backtests": [test, test]}


@pytest.mark.parametrize(
    ("record", "words", "is_good"),
    [
        (record_of(0.45, 0.3), "had 45% of the repairs", True),
        (record_of(0.45, 0.445), "no better here than “The type’s mean”", False),
        (record_of(0.45, 0.3, deviances=(2, 1)), "counts were no closer", False),
        (record_of(0.9, 0.3, actual=4), "only 8 repairs", False),
        ({"backtests": []}, "untested", False),
    ],
)
def test_it_says_where_it_does_no_better(record, words, is_good):
    verdict = verdict_on(record)
    assert words in verdict.text and verdict.is_good == is_good


def test_it_says_when_it_has_always_been_too_low():
    assert "more repairs than forecast, by 20%" in bias_of(record_of(0.4, 0.3, actual=120))
    assert bias_of(record_of(0.4, 0.3, actual=103)) == ""


def test_an_estimate_of_downtime_shows_two_digits_of_its_unit():
    assert [about_hours(value) for value in (12.34, 701_234)] == ["12 h", "29,000 days"]


def test_orders_that_name_no_known_device_are_counted_on_the_page(ward, pages):
    imported(f"Asset tag,Opened on,Kind\nX-1,{ago(3)},corrective", "work-orders")
    services.forecast_now()
    assert "1 work order names no known device" in pages("viewer").get("/forecast/").text
