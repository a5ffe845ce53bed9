import pytest
from django.core.exceptions import ValidationError

from devices.types.services import merge_types, save_type, split_type
from tests.helpers import OPERATOR, device, rate, register, result, seat, starter

pytestmark = pytest.mark.django_db


def test_a_new_type_takes_the_waiting_devices_that_bear_its_names():
    device("Bagger")
    save_type(
        OPERATOR, None, {"name": "Excavator", "function_class": "other", "aliases": ["bagger"]}
    )
    assert register("device_type__name") == ["Excavator"]


@pytest.mark.parametrize(
    "values", [{"name": "VENTILATOR"}, {"name": "Mine", "aliases": ["respirador"]}]
)
def test_a_name_means_one_type(values):
    with pytest.raises(ValidationError, match="already means the type “Ventilator”"):
        save_type(OPERATOR, None, {"function_class": "other", **values})


def test_a_type_in_use_cannot_be_retired():
    device("Stethoscope")
    with pytest.raises(ValidationError, match="still has devices"):
        save_type(OPERATOR, starter("stethoscope"), {"retired": True})


def test_a_split_keeps_the_scores_until_the_new_type_is_rated_apart():
    staying, moving = device("Ventilator", site="A"), device("Ventilator", site="B")
    source, expert = starter("ventilator"), seat()
    rate(expert, mode=source.modes.first(), O1="VH", O2="VH", D1="AU")
    rate(expert, mode=source.modes.first(), unit=moving, D2="VH")
    rate(expert, of_type=source, use_hazards="L")
    before = result(moving)
    copy = split_type(OPERATOR, source, "Neonatal ventilator", [moving.pk])
    after = result(moving)
    assert (after.type_name, after.rpi, after.ti, after.guard) == (
        copy.name,
        before.rpi,
        before.ti,
        "life-support",
    )
    assert result(staying).type_name == "Ventilator"
    assert device("NEONATAL VENTILATOR").device_type == copy


def test_a_merge_moves_units_names_modes_and_ratings():
    source, target = starter("stethoscope"), starter("film-viewer")
    unit = device("Stethoscope")
    rate(seat(), mode=source.modes.first(), S1="VH")
    merge_types(OPERATOR, source, target)
    assert (result(unit).type_name, result(unit).guard) == (target.name, "patient-harm")
    assert device("Estetoscopio").device_type == target
    assert starter("stethoscope").retired


@pytest.mark.parametrize("difference", ["rating", "retired", None])
def test_a_mode_of_the_same_name_stands_in_only_if_it_is_judged_alike(difference):
    source, panelist = starter("stethoscope"), seat()
    unit, other = device("Stethoscope"), device("Stethoscope")
    rate(panelist, mode=source.modes.first(), S1="VH")
    target = split_type(OPERATOR, source, name="Other", units=[other.pk])
    if difference == "rating":
        rate(panelist, mode=target.modes.first(), S1="L")
    target.modes.filter(pk=target.modes.first().pk).update(retired=difference == "retired")
    before = result(unit)
    merge_types(OPERATOR, source, target)
    assert (result(unit).rpi, result(unit).guard) == (before.rpi, "patient-harm")
    assert target.modes.count() == source.modes.count() + bool(difference)


def test_a_change_of_names_shows_in_the_history(pages):
    changed = save_type(OPERATOR, starter("stethoscope"), {"aliases": ["Horn"]})
    for address in (changed.get_absolute_url(), "/audit/changes/"):
        assert "Other names" in pages("administrator").get(address).text


def test_a_merge_never_drops_a_guard():
    with pytest.raises(ValidationError, match="would lose a guard"):
        merge_types(OPERATOR, starter("ventilator"), starter("stethoscope"))


def test_the_pages_add_split_and_merge(pages):
    client, unit = pages("manager"), device("Stethoscope")
    added = client.post(
        "/types/new/", {"name": "Horn", "function_class": "other", "aliases": "A\nB"}, follow=True
    )
    split = client.post(
        f"/types/{unit.device_type_id}/split/", {"name": "Other", "units": [unit.pk]}
    )
    assert register("device_type__name") == ["Other"]
    client.post(f"{split.url}merge/", {"target": added.context["type"].pk})
    assert register("device_type__name") == ["Horn"]
