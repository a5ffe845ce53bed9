"""Files, the dashboard and the ranking say the same of a device's guards."""

import pytest

from devices.units.services import save_device
from tests.assessments.mild_devices import mild_pump
from tests.helpers import (
    OPERATOR,
    counts,
    device,
    exported,
    imported,
    run,
    table,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def pump():
    return mild_pump()


def test_the_export_leaves_empty_what_a_unit_takes_from_its_type():
    device("Ventilator", asset_tag="V1")
    device("Gadget", asset_tag="G1", life_support=True, calibrated=True)
    text = exported()
    marks = [(row["life_support"], row["calibrated"]) for row in table(text)]
    assert marks == [("", ""), ("yes", "yes")]
    assert counts(imported(text)) == {"unchanged": 2}


def test_a_file_can_say_that_a_unit_needs_calibration():
    rows = "A,1,Sí\nB,2,No\nC,3,\nD,4,2024-12-20\n"
    imported(f"Equipo,Placa,¿Requiere calibración?\n{rows}")
    assert [row["calibrated"] for row in table(exported())] == ["yes", "", "", "yes"]


def test_the_dashboard_counts_by_the_final_strategy_and_groups_like_units(pump, pages):
    device("Mild pump", device_type=pump.device_type, calibrated=True)
    for _unit in range(12):
        device("Defibrillator")
    device("Gadget")
    finished = run()
    browser = pages("viewer")
    context = browser.get("/").context
    tiles = {tile["code"]: tile["count"] for tile in context["strategies"]}
    assert tiles == {
        "predictive": 12,
        "condition-based": 0,
        "time-based": 1,
        "corrective": 1,
        "": 1,
    }
    highest = [(row.record.type_name, row.record.like_units) for row in context["table"].rows]
    assert highest == [("Defibrillator", 12), ("Mild pump", 1), ("Mild pump", 1)]
    for code, count in tiles.items():
        listed = browser.get(f"/runs/{finished.pk}/ranking/?strategy={code or 'none'}&export=csv")
        assert len(table(listed.text)) == count


def test_the_ranking_finds_a_guard_that_is_not_the_first_and_says_unknown(pump, pages):
    save_device(OPERATOR, pump, {"life_support": True, "calibrated": True})
    device("Gadget")
    run()
    [row] = table(pages("viewer").get("/ranking/?guards=calibration&export=csv").text)
    assert (row["guard"], row["guards"]) == ("life-support", "life-support calibration")
    rows = table(pages("viewer").get("/ranking/?export=csv").text)
    assert [row["high_risk"] for row in rows] == ["yes", "unknown"]
