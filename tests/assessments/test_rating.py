import pytest
from django.core.exceptions import ValidationError

from assessments.models import Panelist, Rating
from assessments.ratings.queue import queue
from assessments.services import remove_panelist
from engine.fleet.criteria import MODE_IDS
from riskweb.accounts.access import Actor
from tests.helpers import (
    OPERATOR,
    counts,
    device,
    exported,
    imported,
    rate,
    reviewed,
    run,
    seat,
    starter,
)

pytestmark = pytest.mark.django_db


def stored():
    return dict(Rating.objects.values_list("criterion", "value"))


def test_the_queue_puts_life_support_then_high_ranks_first_and_finished_types_last():
    for name in ("Stethoscope", "Stethoscope", "Infusion pump", "Defibrillator"):
        device(name)
    expert, finished = seat(), starter("defibrillator")
    run()

    def order():
        return [entry.device_type.library_key for entry in queue(expert)]

    assert order() == ["defibrillator", "infusion-pump", "stethoscope"]
    for mode in finished.modes.all():
        rate(expert, mode=mode, **dict.fromkeys(MODE_IDS))
    rate(expert, of_type=finished, use_hazards="H", tools=1, materials=1, skills=None)
    assert order() == ["infusion-pump", "stethoscope", "defibrillator"]


def test_the_screen_saves_changes_and_clears_single_answers(pages, users):
    expert, pump, client = seat(user=users["engineer"]), starter("infusion-pump"), pages("engineer")
    address = f"/assessments/{expert.assessment_id}/rate/types/{pump.pk}/"
    mode = f"m{pump.modes.first().pk}"

    def send(answers):
        return client.post(address, answers, headers={"Accept": "application/json"})

    send({f"{mode}:O1": "H", f"{mode}:S1": "cannot judge", f"t{pump.pk}:tools": "2"})
    assert stored() == {"O1": "H", "S1": None, "tools": 2}
    assert client.get(address).context["answered"] == 3
    send({f"{mode}:O1": "L", f"{mode}:S1": ""})
    assert send({f"{mode}:O1": "XL"}).status_code == 400
    assert stored() == {"O1": "L", "tools": 2}
    assert "Every 3 to 6 months" in client.get(address).text


def test_an_engineer_writes_only_their_own_ratings(api, users):
    own, other = seat("Own", user=users["engineer"]), seat("Other")
    answer = {
        "failure_mode": starter("ventilator").modes.first().pk,
        "criterion": "S1",
        "value": "VL",
    }
    client = api("engineer")
    assert client.post("/api/v1/ratings/", answer | {"panelist": other.pk}).status_code == 403
    created = client.post("/api/v1/ratings/", answer | {"panelist": own.pk})
    assert (created.status_code, created.data["value"]) == (201, "R")
    assert (
        client.post("/api/v1/ratings/", answer | {"panelist": own.pk, "value": None}).status_code
        == 200
    )
    theirs = api("manager").post("/api/v1/ratings/", answer | {"panelist": other.pk}).data
    reviewed()
    assert client.delete(f"/api/v1/ratings/{theirs['id']}/").status_code == 403
    record = imported(
        "Expert,Type,Tools\nOther,Ventilator,1\n", "ratings", Actor(users["engineer"], "import")
    )
    assert counts(record) == {"refused": 1}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"criterion": "tools", "value": 4}, "must be from 1 to 3"),
        ({"criterion": "S1", "value": "H"}, "rated on a failure mode"),
        ({"criterion": "nope", "value": 1}, "unknown criterion"),
        ({"criterion": "tools", "value": {"a": 1}}, "expected a number"),
        ({"criterion": "tools", "value": 1, "device_type": None}, "Rate a type"),
    ],
)
def test_the_api_refuses_a_wrong_answer(api, fields, message):
    answer = {"panelist": seat().pk, "device_type": starter("ventilator").pk, **fields}
    assert message in api("manager").post("/api/v1/ratings/", answer).data["detail"]


def test_a_seat_with_ratings_cannot_be_removed():
    expert = seat()
    rate(expert, of_type=starter("ventilator"), tools=1)
    with pytest.raises(ValidationError, match="weight to 0"):
        remove_panelist(OPERATOR, expert)


def test_ratings_import_as_terms_words_numbers_and_triangles():
    mode = starter("ventilator").modes.first()
    text = (
        "Expert\tWeight\tType\tFailure mode\tD1\tO1\tO2\tO3\tS1\tS2\n"
        f"Visitor\t2\tRespirador\t{mode}\tvery high\tEvery 3 to 6 months\t4,5\t1; 2; 3\t?\tvl\n"
    )
    assert counts(imported(text, "ratings")) == {"created": 1}
    assert stored() == {"D1": "VH", "O1": "H", "O2": 4.5, "O3": [1, 2, 3], "S1": None, "S2": "R"}
    assert list(Panelist.objects.values_list("name", "weight")) == [("Visitor", 2)]


def test_a_long_file_has_one_answer_in_each_row_and_wrong_rows_name_their_column():
    text = (
        "Expert,Type,Criterion,Rating\nA,Ventilator,tools,2\nA,Ventilator,Tools,3\n"
        "A,Ventilator,skills,9\nA,Widget,skills,1\nA,Ventilator,x,1\n"
    )
    record = imported(text, "ratings", skip_bad_rows=True)
    refused = record.remarks.filter(outcome="refused").order_by("number")
    assert list(refused.values_list("number", "column")) == [
        (3, ""),
        (4, "Rating"),
        (5, "Type"),
        (6, "Criterion"),
    ]
    assert stored() == {"tools": 2}


def test_the_export_imports_back_unchanged():
    expert, pump = seat("=Expert"), starter("infusion-pump")
    rate(expert, of_type=pump, tools=2, use_hazards=None)
    rate(expert, mode=pump.modes.first(), O1=[1, 2.5, 4], S1=7.25)
    for unit in (device(asset_tag="1"), device(asset_tag="1"), device()):
        rate(expert, unit=unit, age=unit.pk % 100)
        rate(expert, unit=unit, mode=pump.modes.first(), S1="VH")
    before = exported("ratings")
    assert counts(imported(before, "ratings")) == {"unchanged": 8}
    Rating.objects.all().delete()
    imported(before, "ratings")
    assert exported("ratings") == before
