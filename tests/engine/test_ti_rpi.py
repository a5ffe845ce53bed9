import numpy as np
import pytest

from engine.document import parse_json
from engine.errors import InputError
from engine.fleet.criteria import MODE_IDS
from engine.ranks import rank
from engine.registry import compute


def study(mode=(), device=(), item=(), **sections):
    return {
        "method": "ti-rpi",
        "experts": {"E1": 1},
        "items": [{"id": "pump", **dict(item)}, {"id": "leak", "parent": "pump"}],
        "ratings": {
            "E1": {
                "leak": dict.fromkeys(MODE_IDS, "M") | dict(mode),
                "pump": {"function": 50, **dict(device)},
            }
        },
        **sections,
    }


def row(document):
    return compute(document)["tables"]["ranking"][0]


def test_a_score_on_a_threshold_belongs_to_the_band_above():
    assert (row(study())["rpi"], row(study())["ti"], row(study())["zone"]) == (125, 0.5, 4)


def test_an_unrated_cell_is_never_zero():
    result = compute(study(mode={"O2": None}))
    [pump] = result["tables"]["ranking"]
    assert (pump["rank"], pump["rpi"], pump["zone"], pump["strategy"]) == (None,) * 4
    assert "leak is incomplete: nobody rated O2." in result["warnings"]


def test_a_gap_in_a_factor_of_no_weight_is_still_a_gap():
    settings = {"factor_weights": {"occurrence": 0}}
    assert row(study(mode={"O2": None}, settings=settings))["rpi"] is None


def test_a_device_is_ranked_on_its_complete_modes_and_guarded_by_the_others():
    document = study()
    document["items"].append({"id": "fire", "parent": "pump"})
    document["ratings"]["E1"]["fire"] = {"S1": "VH"}
    pump = row(document)
    assert (pump["rpi"], pump["incomplete_modes"], pump["guard"]) == (125, 1, "patient-harm")


def test_an_unassessed_device_keeps_its_guard():
    pump = row(
        {"method": "ti-rpi", "experts": {"E": 1}, "items": [{"id": "v", "life_support": True}]}
    )
    assert (pump["rank"], pump["strategy"], pump["guard"]) == (None, "time-based", "life-support")


def test_the_manufacturers_schedule_can_be_turned_off():
    item = {"manufacturer_schedule": "imaging", "life_support": True}
    assert row(study(item=item))["guard"] == "manufacturer-schedule"
    assert (
        row(study(item=item, settings={"keep_manufacturer_schedule": False}))["guard"]
        == "life-support"
    )


def test_unknown_intensities_give_a_range_and_a_doubt():
    pump = row(study())
    assert (pump["ti_low"], pump["ti_high"]) == pytest.approx((0.225, 0.775))
    assert pump["zone_in_doubt"]
    assert not row(study(device={"function": 100, "use_hazards": "VH"}))["zone_in_doubt"]


def test_maintenance_is_pooled_over_experts_who_gave_all_three_parts():
    document = study(device={"tools": 3, "materials": 3, "skills": 1}, experts={"E1": 1, "E2": 9})
    document["ratings"]["E2"] = {"pump": {"tools": 1, "materials": 1}}
    assert compute(document)["tables"]["intensities"][0]["maintenance"] == pytest.approx(1 / 3)


def test_criterion_weights_shift_their_factor():
    settings = {"criterion_weights": {"O1": 2}}
    assert row(study(mode={"O1": "H"}, settings=settings))["occurrence"] == 6.25


def test_ties_share_the_lower_number_despite_rounding_noise():
    assert rank(np.array([0.3, 0.1 + 0.2, 0.5, np.nan, 0.1])).tolist() == [2, 2, 1, 0, 4]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (study(mode={"O1": "XL"}), "ratings.E1.leak.O1: unknown term 'XL'"),
        (study(mode={"O1": 11}), "ratings.E1.leak.O1: must be from 0 to 10"),
        (study(mode={"O1": [5, 4, 3]}), "l ≤ m ≤ u"),
        (study(mode={"O1": [1, 2]}), "three numbers"),
        (study(mode={"O1": float("nan")}), "finite"),
        (study(mode={"O1": True}), "expected a number"),
        (study(mode={"O9": "M"}), "unknown criterion 'O9'"),
        (study(device={"tools": 0}), "tools: must be from 1 to 3"),
        (study(device={"S1": "H"}), "ratings.E1.pump.S1: is rated on items with a parent"),
        (study(item={"life_suport": True}), "did you mean 'life_support'"),
        (study(item={"life_support": "no"}), "expected true or false"),
        (study(experts={"E1": -1}), "experts.E1: must be 0 or more"),
        (study(experts={"E1": 0}), "at least one weight"),
        (study(experts={"E2": 1}), "unknown expert 'E1'"),
        (study(items=[{"id": "a"}, {"id": "a"}]), "'a' is used twice"),
        (study(items=[{"id": "a", "parent": "b"}]), "items.a.parent: unknown item 'b'"),
        (study(items=[{"id": "a", "parent": "a"}]), "has a parent of its own"),
        (study(items=[]), "at least one item"),
        (study(settings={"rollup": "worst"}), "did you mean 'roll_up'"),
        (study(settings={"ti_threshold": 50}), "settings.ti_threshold: must be from 0 to 1"),
        (study(settings={"criterion_weights": {"D1": 0, "D2": 0}}), "one of D1, D2"),
        (study(scales={"O1": {"M": [0, 5, 20]}}), "scales.O1.M"),
        (study(format=2), "reads format 1"),
        (study(method="ti_rpi"), "did you mean 'ti-rpi'"),
        ([], "expected an object"),
    ],
)
def test_wrong_input_is_refused_with_its_place(document, message):
    with pytest.raises(InputError) as refusal:
        compute(document)
    assert message in str(refusal.value)


def test_a_key_given_twice_is_refused():
    with pytest.raises(InputError, match="'E1' is given twice"):
        parse_json('{"experts": {"E1": 1, "E1": 2}}')
