from datetime import date, timedelta

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assessments.models import Assessment, Run, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.services import save_panelist
from assessments.studies.autofill import autofill_items
from assessments.studies.document import document_of
from assessments.studies.initial_documents import from_register, from_run, worked_example
from assessments.studies.runs import start_study_run
from assessments.studies.services import add_items, change_items, change_study, create_study
from assessments.studies.worksheets.importing import from_worksheet
from devices.importing.options import Options
from engine.registry import METHODS, compute
from riskweb.accounts.access import Actor
from tests.helpers import (
    OPERATOR,
    device,
    failures,
    history_covers,
    order,
    reference_study,
    starter,
    table,
    workbook,
)

pytestmark = pytest.mark.django_db


def fresh(study):
    return Assessment.studies.get(pk=study.pk)


@pytest.fixture
def computed(work):
    def run(study):
        started = start_study_run(OPERATOR, study)
        work()
        return Run.of_studies.get(pk=started.pk)

    return run


def test_studies_stay_out_of_the_fleets_pages(pages, api, computed):
    run = computed(create_study(OPERATOR, worked_example("ti-rpi")))
    assert "Three steps to a first ranking" in pages("viewer").get("/").text
    assert [
        api("viewer").get(f"/api/v1/{each}/").data["count"] for each in ("assessments", "runs")
    ] == [0, 0]
    assert pages("viewer").get(f"/runs/{run.pk}/").status_code == 404


def test_a_worksheet_is_found_under_its_title_with_its_actions():
    rows = [
        ["Process FMEA, rev. 3"],
        [],
        [
            "Process Step",
            "Potential Failure Mode",
            "Potential Effect(s) of Failure",
            "SEV",
            "Potential Cause(s)",
            "OCC",
            "DET",
            "RPN",
            "Recommended Action(s)",
            "Responsibility",
            "Target date",
            "Status",
            "SEV",
            "OCC",
            "DET",
        ],
        [
            "Priming",
            "Air in line",
            "Embolism",
            9,
            "Haste",
            3,
            "4,5",
            121,
            "=Checklist",
            "Ward lead",
            date(2027, 3, 1),
            "In progress",
            9,
            1,
            2,
        ],
        ["Priming", "Leak", "", 4, "", "", 2],
    ]
    document, notes = from_worksheet(METHODS["classic-rpn"], workbook({"FMEA": rows}), Options())
    assert document["items"][0] == {
        "id": "1", "name": "Air in line", "group": "Priming",
        "cause": "Haste", "effect": "Embolism",
        "treatment": "=Checklist", "owner": "Ward lead", "due": "2027-03-01", "status": "under-way",
        "residual_S": 9, "residual_O": 1, "residual_D": 2,
    }  # fmt: skip
    assert document["ratings"]["Worksheet"] == {
        "1": {"O": 3, "S": 9, "D": 4.5},
        "2": {"S": 4, "D": 2},
    }
    assert notes[1:] == ["Row 5, OCC (F): There is no rating here."]


def test_a_second_cause_takes_its_step_and_failure_from_the_row_above():
    text = (
        "No,Step,Failure mode,Cause,S,O,D\nR1,Prescribe,Wrong dose,Typo,9,3,4\n"
        ",,,Weight,9,8.0E+00,8\n"
    )
    document, notes = from_worksheet(METHODS["classic-rpn"], text.encode(), Options())
    assert document["items"][1] == {
        "id": "2",
        "name": "Wrong dose",
        "cause": "Weight",
        "group": "Prescribe",
    }
    assert document["ratings"]["Worksheet"]["2"] == {"O": 8, "S": 9, "D": 8}
    assert "numbered anew" in notes[-1]


def test_a_worksheets_units_of_time_are_converted():
    text = "Failure mode,Shape,Scale (years),Downtime (days)\nLeak,2,2,2\n"
    [item] = from_worksheet(METHODS["hfmea"], text.encode(), Options())[0]["items"]
    assert (item["scale"], item["downtime_hours"]) == (24, 48)


def test_a_worksheet_with_a_rating_off_its_scale_names_row_and_column():
    text = "Modo de falla;Severidad;Ocurrencia;Detección\nFuga;4;3;2\nAire;14;3;2\n"
    with pytest.raises(ValidationError, match="Row 3, Severidad: must be from 1 to 10, not 14"):
        from_worksheet(METHODS["classic-rpn"], text.encode(), Options())


def test_counts_lives_and_costs_come_from_the_work_orders():
    pump, first = starter("infusion-pump"), date(2020, 1, 1)
    history_covers(first, date(2025, 12, 31))
    common, rare, *_others = pump.modes.all()
    random = np.random.default_rng(0)
    for _unit in range(6):
        unit = device(in_service_on=first)
        for day in np.cumsum(200 * random.weibull(2, 20)):
            if day < 2190:
                order(
                    unit,
                    first + timedelta(days=int(day)),
                    failure_mode=common,
                    cost=100,
                    downtime_hours=5,
                )
    failures(unit, 2, first, failure_mode=rare)
    items = {}
    for method, link in (("monte-carlo", "failures"), ("hfmea", "shape")):
        study = create_study(OPERATOR, from_register(METHODS[method], [pump]) | {"method": method})
        autofill_items(OPERATOR, study, link)
        items[link] = fresh(study).items
    assert items["failures"][f"M{rare.pk}"]["failures"] == 2
    fitted = items["shape"][f"M{common.pk}"]
    assert (fitted["shape"], fitted["scale"]) == pytest.approx((2, 200 / 30.44), rel=0.25)
    assert (fitted["fixed_cost"], fitted["downtime_hours"]) == (100, 5)
    assert "shape" not in items["shape"][f"M{rare.pk}"]


def test_a_history_of_zeros_leaves_a_typed_downtime_and_says_why_no_life_was_fitted():
    failures(device(), 2, date(2025, 1, 1), downtime_hours=0)
    item = {"id": "1", "name": "Infusion pump", "downtime_hours": 8}
    study = create_study(OPERATOR, {"method": "hfmea", "items": [item]})
    assert "enough times between failures" in autofill_items(OPERATOR, study, "shape")
    assert fresh(study).items["1"] == item


def test_transitions_are_counted_from_runs_with_different_ratings(computed):
    study = create_study(
        OPERATOR, {"method": "weighted-fmea", "items": [{"id": "a"}], "experts": {"E": 1}}
    )
    for grade in (1, 2, 2, 5):
        save_ratings(
            OPERATOR,
            study.panel.get(),
            [Answer(Subject(item="a"), each.id, grade) for each in study.criteria],
        )
        computed(study)
    autofill_items(OPERATOR, study, "transitions")
    assert np.argwhere(fresh(study).items["a"]["transitions"]).tolist() == [[0, 1], [1, 4]]


def test_an_action_plan_takes_its_priorities_from_an_fmea(computed):
    run = computed(create_study(OPERATOR, worked_example("classic-rpn")))
    assert {each["id"]: each["rpi"] for each in from_run(METHODS["action-plan"], run)["items"]}[
        "T2"
    ] == 0.432


def test_ratings_in_words_carry_into_a_simulation(computed):
    run = computed(create_study(OPERATOR, reference_study("fuzzy-rpn-panel")))
    assert from_run(METHODS["monte-carlo"], run)["ratings"]["TM1"] == {
        "T2": {"O": "M", "S": "VH", "D": "H"}
    }


def test_two_studies_of_the_same_items_stand_side_by_side(pages, computed):
    classic, _fuzzy, _unrelated = (
        computed(create_study(OPERATOR, worked_example(each)))
        for each in ("classic-rpn", "fuzzy-rpn", "hfmea")
    )
    page = pages("viewer").get(f"{classic.get_absolute_url()}compare/")
    assert (len(page.context["others"]), page.context["rows"][0]) == (
        1,
        ("Weak design specification", 1, 432, 3, pytest.approx(317.0625), -2),
    )


def test_an_engineer_keeps_the_actions_and_the_overdue_come_first(users, pages):
    study, client = create_study(OPERATOR, worked_example("classic-rpn")), pages("engineer")
    for item, due, status in (
        ("T1", "2999-01-01", "open"),
        ("T2", "2020-01-01", "under-way"),
        ("T3", "2020-01-01", "done"),
    ):
        action = {
            "treatment": "=1+1",
            "due": due,
            "status": status,
            "residual_O": 2,
            "residual_S": 3,
            "residual_D": 4,
        }
        client.post(f"{study.get_absolute_url()}items/action/?item={item}", action)
    rows = table(client.get("/actions/?export=csv").text)
    assert [(each["item"], each["overdue"], each["residual_rpn"]) for each in rows] == [
        ("Weak design specification", "yes", "24.0"),
        ("Requirements are not modelled", "no", "24.0"),
    ]
    with pytest.raises(PermissionDenied):
        change_items(Actor(users["engineer"], "page"), study, lambda item: item | {"name": "Mine"})


def test_a_removed_items_ratings_do_not_pass_to_a_new_one():
    document = {
        "method": "classic-rpn",
        "items": [{"id": "1"}],
        "experts": {"E": 1},
        "ratings": {"E": {"1": {"O": 5}}},
    }
    study = change_items(OPERATOR, create_study(OPERATOR, document), lambda item: None)
    study = add_items(OPERATOR, study, [{"name": "New"}])
    assert (list(study.items), document_of(study)["ratings"]) == (["2"], {})


def test_a_scale_keeps_the_levels_that_are_in_use():
    study = create_study(OPERATOR, reference_study("fuzzy-rpn-panel"))
    with pytest.raises(ValidationError, match=r"ratings\.TM1\.T2\.O: unknown term 'M'"):
        change_study(OPERATOR, study, {"scales": {"O": {"H": [6, 7, 8]}}})


def test_scales_cannot_be_used_to_probe_blind_ratings(users):
    manager = Actor(users["manager"], "page")
    study = create_study(
        OPERATOR, {"method": "fuzzy-rpn", "items": [{"id": "a"}], "experts": {"E": 1}}
    )
    save_ratings(OPERATOR, study.panel.get(), [Answer(Subject(item="a"), "O", "H")])
    for guess in ("H", "L"):
        with pytest.raises(ValidationError, match="the scales stay until the review opens"):
            change_study(manager, study, {"scales": {"O": {guess: 5}}})
    assert change_study(manager, study, {"scales": {"S": {"H": 5}}}).definition["scales"]


def test_cost_curves_follow_a_renamed_expert():
    study = create_study(OPERATOR, reference_study("grey-fmea-costs"))
    save_panelist(OPERATOR, study.panel.get(name="E1"), {"name": "E0"})
    renamed = compute(document_of(fresh(study)))["tables"]
    assert renamed["ranking"] == compute(reference_study("grey-fmea-costs"))["tables"]["ranking"]
    assert renamed["curves"][0]["name"] == "E0"


@pytest.mark.parametrize(
    "document",
    [
        [],
        {},
        {"method": "hfmea", "title": 5},
        {"method": "hfmea", "title": "a\x00"},
        {"method": "hfmea", "items": [{"id": "x" * 91}]},
        {"method": "hfmea", "items": [{"id": str(n)} for n in range(2001)]},
    ],
)
def test_what_cannot_be_stored_is_refused(document, api):
    assert api("manager").post("/api/v1/studies/", document).status_code == 400
