"""An inventory without ages or prices still reaches a plan."""

import pytest

from assessments.models import Plan, Run
from assessments.plans.labels import reason_text
from tests.helpers import counts, imported, register, run, starter, table


@pytest.fixture
def address(db):
    imported("Placa,Equipo\n001,Ventilador\n002,Ventilador\n003,Estetoscopio\n")
    return f"/assessments/{run().assessment_id}/ages-and-prices/"


def estimate(library_key, year, price):
    pk = starter(library_key).pk
    return {f"{pk}-typical_year": year, f"{pk}-typical_price": price}


def test_a_new_plan_first_asks_for_them(address, pages):
    asked = pages("manager").get(f"/runs/{Run.objects.get().pk}/plans/new/", follow=True)
    assert asked.redirect_chain == [(address, 302)]
    assert "Of 3 devices, 3 lack an age and 3 a price" in asked.text


def test_an_estimate_by_type_counts_in_the_plan_and_not_in_the_ranking(address, pages, work):
    imported("Placa,Fecha de instalación,Precio\n002,2026-01-15,900\n")
    client, before = (
        pages("manager"),
        list(run().results.values_list("device", "ti", "ti_low", "rank")),
    )
    onward = client.post(address, estimate("ventilator", 2005, 30_000) | {"plan": ""}).url
    work()
    form = {
        "name": "One year",
        "starts_on": f"{Run.objects.first().as_of.year + 1}-01-01",
        "inflation": 0,
        "year_1": 50_000,
    }
    client.post(client.get(onward).url, form)
    work()
    plan = Plan.objects.get()
    lines = {each.result.asset_tag: each for each in plan.lines.all()}
    assert (lines["001"].standing, lines["001"].cost) == ("funded", 30_000)
    assert "estimate, from its type’s year 2005" in reason_text(lines["001"])
    assert "estimate" not in reason_text(lines["002"])
    assert (lines["003"].standing, plan.summary["funded_on_estimates"]) == ("needs-data", 1)
    assert list(plan.run.results.values_list("device", "ti", "ti_low", "rank")) == before


def test_one_bad_estimate_saves_none_and_keeps_what_was_typed(address, pages):
    page = pages("manager").post(
        address, estimate("ventilator", 2005, 30_000) | estimate("stethoscope", 3000, 5)
    )
    assert ("in the future" in page.text, 'value="30000"' in page.text) == (True, True)
    assert starter("ventilator").typical_price is None


def test_the_list_of_devices_that_lack_them_imports_back_filled(address, pages):
    listed = pages("manager").get(f"{address}?export=csv").text
    rows = [each | {"in_service_on": "2011", "replacement_cost": "70"} for each in table(listed)]
    text = "\n".join(map(",".join, [rows[0], *(each.values() for each in rows)]))
    assert counts(imported(text)) == {"updated": 3}
    assert set(register("in_service_on__year", "replacement_cost")) == {(2011, 70)}


def test_a_price_list_finds_a_tag_without_its_zeros_and_says_when_one_is_unknown(address):
    record = imported("Placa,Precio\n1,70\n999,80\n")
    assert (counts(record), register("asset_tag")[-1]) == ({"updated": 1, "skipped": 1}, "003")
    assert "No device has this number" in record.remarks.get().reason


def test_a_plan_on_a_run_from_before_the_new_prices_offers_to_run_again(address, pages, work):
    imported("Placa,Fecha de compra,Precio\n001,2001-01-15,70\n")
    stale, client = run(), pages("manager")
    assert "Run again first" not in client.get(f"/runs/{stale.pk}/plans/new/").text
    imported("Placa,Precio\n001,90\n")
    again = f"/assessments/{stale.assessment_id}/run/?then=plan"
    assert again in client.get(f"/runs/{stale.pk}/plans/new/").text
    onward = client.post(again).url
    work()
    assert client.get(onward).url.startswith(f"/runs/{Run.objects.latest('pk').pk}/plans/new/")
