"""Other people's worksheets import whole, and RiskWeb's own imports back unchanged."""

import io
from pathlib import Path

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.models import Assessment, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.services import save_panelist
from assessments.studies.document import document_of
from assessments.studies.services import create_study
from assessments.studies.worksheets.export import worksheet_file
from assessments.studies.worksheets.importing import from_worksheet
from devices.importing.options import Options
from engine.registry import METHODS, compute
from riskweb.text import tidy, tidy_lines
from tests.helpers import OPERATOR, reference_study

pytestmark = pytest.mark.django_db
CASES = Path(__file__).parents[1] / "cases"
CLASSIC = METHODS["classic-rpn"]
FIVE_POINTS = b"Failure mode,S,O,D,New severity\nLeak,5,3,1,4\n"
PANEL = {
    "method": "classic-rpn",
    "experts": {"Nurse": 2, "Pharmacist": 1, "Absent": 1},
    "items": [{"id": "a", "name": "Air"}, {"id": "b", "name": "Leak"}],
    "ratings": {
        "Nurse": {"a": {"S": 2, "O": 2, "D": 2}, "b": {"S": 3, "O": 3, "D": 3}},
        "Pharmacist": {"a": {"S": 10, "O": 7, "D": [5, 6, 8]}},
    },
}


def read(content, method=CLASSIC):
    return from_worksheet(method, content, Options())[0]


def exported(document):
    return worksheet_file(create_study(OPERATOR, document), None)


def preview_of(client, content):
    body = {"title": "Pumps", "file": SimpleUploadedFile("a.csv", content), "preview": ""}
    return client.post("/studies/new/classic-rpn/from/worksheet/", body).url


@pytest.mark.parametrize(
    ("name", "ratings"),
    [
        ("worksheet-three-row-heading.xlsx", [(7, 3, 4), (8, 4, 2)]),
        ("worksheet-misspelt.csv", [(7, 3, 4), (8, 4, 2)]),
        ("worksheet-plain-words.csv", [(9, 4, 2), (5, 6, 3)]),
    ],
)
def test_a_teams_own_worksheet_imports_whole(name, ratings):
    document = read((CASES / name).read_bytes())
    answers = document["ratings"]["Worksheet"].values()
    assert [(given["S"], given["O"], given["D"]) for given in answers] == ratings
    assert all(item["name"] for item in document["items"])


def test_two_columns_of_controls_are_joined():
    text = b"Failure mode,Prevention controls,Detection controls\nLeak,Training,Alarm\n"
    assert read(text)["items"][0]["controls"] == "Training; Alarm"


def test_a_total_loss_is_a_failure_and_a_total_is_not():
    text = b"Failure mode,S,O,D\nLeak,7,2,3\nTotal loss of power,9,2,3\nTotal,16,4,6\n"
    assert [item["name"] for item in read(text)["items"]] == ["Leak", "Total loss of power"]


def test_a_second_cause_shares_its_failures_effect_and_severity():
    document = read(b"Failure mode,Effect,S,Cause,O,D\nAir,Embolism,9,Haste,3,4\n,,,Leak,2,5\n")
    assert document["items"][1]["effect"] == "Embolism"
    assert document["ratings"]["Worksheet"]["2"] == {"S": 9, "O": 2, "D": 5}


def test_the_preview_asks_for_the_scale_before_it_starts_the_study(pages):
    manager = pages("manager")
    address = preview_of(manager, FIVE_POINTS)
    shown = {"shown_header_row": "1", "header_row": "1", "start": ""}
    assert "On which scale did the team rate?" in manager.post(address, shown).text
    assert not Assessment.studies.exists()
    manager.post(address, shown | {"answer:scale:": "5"})
    document = document_of(Assessment.studies.get(name="Pumps"))
    assert document["ratings"]["Worksheet"]["1"] == {"S": 10, "O": 6, "D": 2}
    assert document["items"][0]["residual_S"] == 8


def test_the_api_warns_of_another_scale_unless_it_is_told(api):
    def start(**more):
        file = SimpleUploadedFile("a.csv", FIVE_POINTS)
        body = {"method": "classic-rpn", "title": "Pumps", "file": file, **more}
        return " ".join(
            api("manager").post("/api/v1/studies/start/", body, "multipart").data["notes"]
        )

    assert "taken as rated from 1 to 10" in start()
    assert "multiplied by 2" in start(scale=5)


def test_a_column_chosen_on_the_preview_is_used_and_remembered(pages):
    manager = pages("manager")
    text = b"Mishap,S,O,D\nLeak,7,2,3\n"
    address = preview_of(manager, text)
    assert "No column is recognised as Failure mode" in manager.get(address).text
    chosen = {"shown_header_row": "1", "header_row": "1", "column:name": "Mishap", "start": ""}
    manager.post(address, chosen)
    manager.post(address, chosen)
    assert list(Assessment.studies.get().names.values()) == ["Leak"]
    assert read(text)["items"][0]["name"] == "Leak"


def test_an_uploaded_worksheet_is_only_its_uploaders(pages):
    address = preview_of(pages("manager"), FIVE_POINTS)
    colleague = pages("administrator")
    assert colleague.get(address).status_code == 302
    assert colleague.get(f"/imports/{address.split('/')[-2]}/").status_code == 404
    assert "a.csv" not in pages("manager").get("/imports/").text


@pytest.mark.parametrize("document", [PANEL, reference_study("fuzzy-rpn")])
def test_an_export_imports_back_with_each_experts_ratings(document):
    method = {"method": document["method"]}
    again = read(exported(document), METHODS[document["method"]])
    assert (again["experts"], again["ratings"]) == (document["experts"], document["ratings"])
    assert compute(again | method) == compute(document)


def test_a_rating_changed_in_excel_becomes_the_whole_panels():
    book = openpyxl.load_workbook(io.BytesIO(exported(PANEL)))
    assert book["Worksheet"]["G4"].value == pytest.approx(14 / 3, abs=0.005)
    book["Worksheet"]["G4"] = 9
    book.save(edited := io.BytesIO())
    ratings = read(edited.getvalue())["ratings"]
    assert ratings["Nurse"]["a"] == {"S": 9, "O": 2, "D": 2}
    assert ratings["Pharmacist"]["a"] == {"S": 9, "O": 7, "D": [5, 6, 8]}


AWKWARD = ["None", "-", "N/A", "Total", "=1+1", "'quoted", "007", "1E+5", "Failure mode", "a\nb"]
texts = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_categories=["Cn"]))
lines = texts.map(tidy).map(tidy).filter(bool)
items = st.fixed_dictionaries(
    {},
    optional={
        **dict.fromkeys(["name", "group", "phase"], lines),
        **dict.fromkeys(
            ["effect", "cause", "controls", "treatment", "owner", "note"],
            texts.map(tidy_lines).map(tidy_lines).filter(bool),
        ),
        "due": st.sampled_from(["2027-03-04", "2019-12-31", "2040-01-02"]),
        "status": st.sampled_from(["open", "under-way", "done", "dropped", "elsewhere"]),
        "residual_S": st.sampled_from([1, 2.5, 10]),
        "failures": st.integers(0, 5000),
    },
)


@settings(max_examples=40)
@given(st.lists(items, min_size=1, max_size=5))
def test_any_items_import_back_unchanged(listed):
    numbered = [{"id": f"0{number}", **item} for number, item in enumerate(listed)]
    assert read(exported({"method": "classic-rpn", "items": numbered}))["items"] == numbered


def test_a_blind_export_holds_only_ones_own_ratings_and_is_nobody_elses(users, pages, work):
    study = create_study(OPERATOR, {"method": "classic-rpn", "items": [{"id": "a"}]})
    for role, severity in (("engineer", 9), ("manager", 2)):
        seat = save_panelist(OPERATOR, None, {"assessment": study, "user": users[role]})
        save_ratings(OPERATOR, seat, [Answer(Subject(item="a"), "S", severity)])
    address = pages("engineer").post(f"/studies/{study.pk}/worksheet/export/").url
    work()
    own = read(pages("engineer").get(f"{address}?download").content)
    assert own["ratings"] == {"engineer": {"a": {"S": 9}}}
    assert pages("manager").get(f"{address}?download").status_code == 302
