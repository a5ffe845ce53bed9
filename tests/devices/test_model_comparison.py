from datetime import date

import pytest

from tests.helpers import device, failures, history_covers

pytestmark = pytest.mark.django_db


def units(model, count, failures_each, price=1000):
    for _unit in range(count):
        unit = device(manufacturer="Acme", model=model, replacement_cost=price)
        failures(unit, failures_each, date(2023, 2, 1), cost=100, downtime_hours=5)
    return unit.device_type


@pytest.fixture
def compared(api):
    history_covers(date(2023, 1, 1), date(2024, 12, 31))
    return lambda pump: api("viewer").get(f"/api/v1/types/{pump.pk}/models/").json()


def test_models_are_compared_by_the_unit_and_the_year(compared):
    units("Weak", 4, 8)
    units("Rare", 1, 0)
    pump = units("Sound", 6, 1, price=4000)
    found = compared(pump)
    sound, weak, rare = found["models"]
    assert found["answer"] == "Acme Sound has failed least, and clearly less often than Acme Weak."
    figures = [weak[name]["value"] for name in ("rate", "downtime_hours", "repair_cost")]
    assert figures == pytest.approx([4, 20, 400], rel=0.002)
    owning = 4000 / float(pump.expected_life_years) + 50
    assert sound["ownership_cost"]["value"] == pytest.approx(owning, rel=0.001)
    assert (rare["name"], rare["rate"], rare["ownership_cost"]) == ("Acme Rare", None, None)


def test_a_difference_that_may_be_chance_names_no_winner(compared):
    units("One", 3, 2)
    assert compared(units("Other", 3, 3))["answer"].startswith("No model has clearly failed less")


def test_a_price_of_zero_gives_no_cost_of_ownership(compared, pages):
    pump = units("Free", 3, 2, price=0)
    [model] = compared(pump)["models"]
    assert (model["price"], model["ownership_cost"]) == (None, None)
    assert "fewer than two models" in pages("viewer").get(f"/types/{pump.pk}/models/").text
