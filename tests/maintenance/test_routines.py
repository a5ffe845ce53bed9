"""Routines: the starter library's, the hospital's own, their files, and splits and merges."""

import re

import pytest
from django.core.exceptions import ValidationError

from devices.library.catalogue import starter_types
from devices.modes.services import save_mode
from devices.types.services import merge_types, split_type
from maintenance.models import RoutineTask
from maintenance.routines.lookup import Routines
from maintenance.routines.services import add_model_routine, save_routine, save_task
from maintenance.routines.starter import install_routines, starter_routines
from tests.helpers import OPERATOR, counts, device, exported, imported, starter, table

pytestmark = pytest.mark.django_db


def routine(library_key="infusion-pump"):
    return starter(library_key).routines.get(model="")


def work(device_type, model_key=""):
    return Routines().work_of(device_type.pk, model_key)


def test_every_library_type_has_a_routine_tied_to_its_failure_modes():
    assert starter_routines().keys() == starter_types().keys()
    for library_key, entry in starter_routines().items():
        modes = {mode["name"] for mode in starter_types()[library_key]["modes"]}
        assert 3 <= len(entry["tasks"]) <= 8, library_key
        assert 1 <= entry["months"] <= 12 and entry["hours"] > 0, library_key
        for task in entry["tasks"]:
            assert task["modes"] and set(task["modes"]) <= modes, task
            assert task.get("months", entry["months"]) >= entry["months"], task


def test_a_starter_task_invents_no_limit():
    tasks = RoutineTask.objects.all()
    assert tasks.count() > 1000
    assert not [task for task in tasks if task.has_limits or re.search(r"(?<![\w-])\d", task.text)]
    assert not tasks.filter(modes=None).exists()


def test_a_starter_interval_is_never_the_manufacturers(pages):
    assert work(starter("ventilator")).manufacturer_months is None
    page = pages("viewer").get(routine("ventilator").get_absolute_url()).text
    assert re.search(r"Manufacturer’s interval</dt><dd>Not recorded", page)
    assert page.count("model-labelled") > routine("ventilator").tasks.count()


def test_an_upgrade_keeps_peoples_edits_and_follows_a_renamed_mode():
    task = save_task(OPERATOR, routine().tasks.first(), {"text": "Ours"})
    ventilator = starter("ventilator")
    mode = save_mode(OPERATOR, ventilator.modes.first(), {"name": "Renamed"})
    RoutineTask.objects.filter(routine__device_type=ventilator).delete()
    ventilator.routines.all().delete()

    install_routines()

    assert routine().tasks.first().text == task.text == "Ours"
    assert routine("ventilator").tasks.filter(modes=mode).exists()


def test_an_edited_task_is_no_longer_model_labelled_but_a_retired_one_is():
    first, second = routine().tasks.all()[:2]
    assert not save_task(OPERATOR, first, {"unit": "mL/h", "high": 105.0}).is_starter
    assert save_task(OPERATOR, second, {"retired": True, "text": second.text}).is_starter


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"low": 1.0}, "A limit needs a unit"),
        ({"unit": "J", "low": 5.0, "high": 4.0}, "below the lowest"),
        ({"unit": "J", "high": float("inf")}, "ordinary number"),
        ({"months": -1}, "greater than or equal to 0"),
    ],
)
def test_a_senseless_task_is_refused(values, message):
    with pytest.raises(ValidationError, match=message):
        save_task(OPERATOR, None, {"routine": routine(), "text": "Do", "kind": "test", **values})


def test_a_task_cannot_name_another_types_failure_mode():
    with pytest.raises(ValidationError, match="own type"):
        save_task(OPERATOR, routine().tasks.first(), {"modes": starter("ventilator").modes.all()})


def test_a_types_hours_and_interval_are_kept_in_one_place():
    save_routine(OPERATOR, routine(), {"hours": 2, "manufacturer_months": 24})
    pump = starter("infusion-pump")
    assert (pump.inspection_hours, pump.manufacturer_interval_months) == (2, 24)


def test_a_model_overrides_its_type_and_takes_the_rest_from_it():
    pump = starter("infusion-pump")
    save_routine(OPERATOR, routine(), {"hours": 2, "manufacturer_months": 12})
    own = add_model_routine(OPERATOR, pump, {"model": "P-100", "manufacturer_months": 6})
    save_task(OPERATOR, own.tasks.first(), {"retired": True})
    of_model = work(pump, "p100")
    assert (of_model.manufacturer_months, of_model.hours) == (6, 2)
    assert len(of_model.tasks) == len(work(pump, "other").tasks) - 1
    with pytest.raises(ValidationError, match="already has a routine"):
        add_model_routine(OPERATOR, pump, {"model": "p 100"})


def test_a_serious_mode_with_no_task_is_shown_until_a_task_covers_it(pages, api):
    pump = starter("infusion-pump")
    mode = save_mode(OPERATOR, None, {"device_type": pump, "name": "Catches fire"})
    engineer = pages("engineer")
    assert (
        "No task finds or prevents “Catches fire”"
        in engineer.get(routine().get_absolute_url()).text
    )
    assert [row[0] for row in engineer.get("/routines/?uncovered=true").context["rows"]] == [pump]
    listed = api("viewer").get(f"/api/v1/routines/?device_type={pump.pk}").json()["results"]
    assert listed[0]["uncovered_modes"] == [mode.pk]

    task = {"text": "Look for soot", "kind": "inspect", "modes": [mode.pk]}
    page = engineer.post(f"/types/{pump.pk}/routine/tasks/new/", task, follow=True).text
    assert "Look for soot" in page and "No task finds" not in page


def test_the_pages_save_a_types_routine_and_add_a_models(pages):
    address = f"/types/{starter('infusion-pump').pk}/routine/edit/"
    engineer = pages("engineer")
    assert "greater than or equal to 0" in engineer.post(address, {"hours": -1}).text
    engineer.post(address, {"hours": 3, "done_by": "contractor"})
    engineer.post(f"{address}?model=", {"model": "P100", "manufacturer_months": 24})
    of_model = work(starter("infusion-pump"), "p100")
    assert (of_model.hours, of_model.done_by, of_model.manufacturer_months) == (3, "contractor", 24)


def test_the_api_saves_a_routine_and_its_tasks(api):
    engineer = api("engineer")
    body = {"device_type": starter("defibrillator").pk, "model": "D1", "manufacturer_months": 6}
    made = engineer.post("/api/v1/routines/", body, format="json").json()
    task = {"routine": made["id"], "text": "Energy", "kind": "test", "unit": "J", "low": 170}
    assert engineer.post("/api/v1/routine-tasks/", task, format="json").status_code == 201
    assert [task["low"] for task in work(starter("defibrillator"), "d1").tasks] == [170]


CHECKLIST = (
    "Device type;Model;Task;Unit;Min;Max;Interval;Failure mode;Manufacturer interval;Source\n"
    "Defibrillator;D1;Measure the energy;J;170;230,5;;;6;Manual, p. 12\n"
    "Defibrillator;D1;Replace the battery;;;;every 2 years;;;\n"
    "Infusion pump;;Measure the leak;µA;;1,234;;Allows free flow;;\n"
)


def test_a_checklist_imports_and_importing_it_again_changes_nothing():
    assert counts(imported(CHECKLIST, "routines")) == {"created": 3}
    of_model = work(starter("defibrillator"), "d1")
    assert (of_model.manufacturer_months, of_model.manufacturer_source) == (6, "Manual, p. 12")
    assert [(task["kind"], task["high"], task["months"]) for task in of_model.tasks] == [
        ("test", 230.5, None),
        ("replace", None, 24),
    ]
    assert counts(imported(CHECKLIST, "routines")) == {"unchanged": 3}


def test_the_export_labels_starter_tasks_and_imports_back_unchanged():
    imported(CHECKLIST, "routines")
    text = exported("routines")
    assert {row["origin"] for row in table(text)} == {"", "model-labelled starter"}
    assert list(counts(imported(text, "routines"))) == ["unchanged"]
    assert exported("routines") == text


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("Ventilator,Check,Nothing like it,\n", "no failure mode “Nothing like it”"),
        ("Ventilator,Check,,1\nVentilator,Clean,,2\n", "Row 2 gives this routine another value"),
        ("Ventilator,Check,,\nVentilator,check,,\n", "Row 2 has the same task"),
        ("Ventilator,Check,,-2\n", "greater than or equal to 0"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(rows, reason):
    record = imported(f"type,task,failure_modes,hours\n{rows}", "routines")
    assert not record.saved
    assert reason in record.remarks.get().reason


def test_a_split_type_starts_with_the_same_routines():
    pump = starter("infusion-pump")
    add_model_routine(OPERATOR, pump, {"model": "P100", "hours": 3})
    copy = split_type(OPERATOR, pump, "Ward pump", [device().pk])
    assert work(copy, "p100").hours == 3
    for before, after in zip(work(pump).tasks, work(copy).tasks, strict=True):
        assert before | {"id": 0} == after | {"id": 0}
    linked = RoutineTask.objects.filter(routine__device_type=copy).values_list("modes__device_type")
    assert set(linked) == {(copy.pk,)}


def test_a_merge_loses_no_task_and_lengthens_no_interval():
    source, target = starter("syringe-pump"), starter("infusion-pump")
    save_routine(OPERATOR, routine("syringe-pump"), {"manufacturer_months": 6})
    texts = {task["text"] for each in (source, target) for task in work(each).tasks}
    merge_types(OPERATOR, source, target)
    assert {task["text"] for task in work(target).tasks} == texts
    assert work(target).manufacturer_months == 6


def test_a_merge_that_would_lengthen_an_assumed_interval_is_refused():
    save_routine(OPERATOR, routine("ventilator"), {"manufacturer_months": 24})
    with pytest.raises(ValidationError, match="every 24 months, and not every 6"):
        merge_types(OPERATOR, starter("transport-ventilator"), starter("ventilator"))
