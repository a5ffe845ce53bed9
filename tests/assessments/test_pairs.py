"""Pairs and maps on the pages."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.models import Assessment, Run
from assessments.review.services import open_review
from assessments.services import save_panelist
from assessments.studies.document import document_of
from assessments.studies.initial_documents import worked_example
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from tests.helpers import OPERATOR

pytestmark = pytest.mark.django_db
HOSTILE = "<i>100%(first)s</i>"


def blind(users, method, **more):
    items = [{"id": each, "name": f"{each.upper()} {HOSTILE}"} for each in "abc"]
    study = create_study(OPERATOR, {"method": method, "items": items, **more})
    for role in ("engineer", "manager"):
        save_panelist(OPERATOR, None, {"assessment": study, "user": users[role], "name": role})
    return study


def answer(client, address, **cells):
    fields = {f"p1:{first}:{second}:pair": value for (first, second), value in cells.items()}
    return client.post(address, fields, headers={"Accept": "application/json"})


def pairs(study):
    return document_of(Assessment.studies.get(pk=study.pk))["pairs"]


def test_consistency_follows_each_answer_and_is_ones_own(users, pages):
    study, engineer = blind(users, "ahp"), pages("engineer")
    address = f"{study.get_absolute_url()}pairs/comparisons/"
    answer(engineer, address, ab="3", bc="3")
    assert engineer.get(address).context["consistency"] == {"ratio": None}
    answer(engineer, address, ac="9")
    assert "fit together" in engineer.get(address, headers={"HX-Request": "true"}).text
    answer(engineer, address, ac="1/9")
    assert "contradict each other" in engineer.get(address).text
    theirs = pages("manager").get(f"{address}?seat={study.panel.first().pk}")
    assert theirs.url == study.get_absolute_url()
    assert pages("manager").get(address).context["answered"] == 0
    assert pages("manager").get(f"{study.get_absolute_url()}?document").json()["pairs"] == {}


def test_an_answer_replaces_its_mirror_image(users, pages):
    study, client = blind(users, "ahp"), pages("engineer")
    address = f"{study.get_absolute_url()}pairs/comparisons/"
    answer(client, address, ab="3")
    answer(client, address, ba="5")
    assert pairs(study) == {"engineer": {"b": {"a": 5}}}
    assert 'value="5" selected>Column, clearly more' in client.get(f"{address}?grid").text


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [("ahp", "comparisons", "3"), ("dematel", "influences", "H"), ("risk-map", "arcs", "-H")],
)
def test_names_stay_text_on_every_page(method, name, value, users, pages, work):
    study, client = blind(users, method), pages("manager")
    address = f"{study.get_absolute_url()}pairs/{name}/"
    assert answer(client, address, ab=value, ac=value, bc=value).status_code == 200
    run = start_study_run(OPERATOR, open_review(OPERATOR, study)).get_absolute_url()
    work()
    for each in (address, f"{address}?grid&from=a", run, f"{study.get_absolute_url()}settings/"):
        assert "<i>" not in client.get(each).text
    assert "&lt;i&gt;100%(first)s" in client.get(address).text


def test_bwm_asks_only_about_the_best_and_the_worst_and_keeps_earlier_answers(users, pages):
    study, client = blind(users, "bwm"), pages("manager")
    page, address = study.get_absolute_url(), f"{study.get_absolute_url()}pairs/comparisons/"
    assert "settings that are not set yet" in client.get(page).text
    client.post(f"{page}settings/", {"best": "a", "worst": "c"})
    assert client.get(address).context["total"] == 3
    answer(client, address, ab="FI", ac="AI", bc="FI")
    assert client.get(address).context["consistency"]["ratio"] < 0.1
    client.post(f"{page}settings/", {"best": "b", "worst": "c"})
    assert pairs(study) == {"manager": {"a": {"c": "AI"}, "b": {"c": "FI"}}}


def test_scenarios_are_built_on_a_form_and_follow_a_removed_concept(users, pages):
    study, client = blind(users, "risk-map", settings={"anchor": 0.25}), pages("manager")
    page = study.get_absolute_url()
    address = f"{page}settings/?only=scenarios&from-map"
    assert client.post(address, {"scenarios.0.items": ["a"]}).context["form"].errors
    assert (
        client.post(address, {"scenarios.0": "Fire", "scenarios.0.items": ["a", "b"]}).url
        == f"{page}pairs/arcs/"
    )
    answer(client, f"{page}pairs/arcs/", ab="H", bc="-L")
    client.post(f"{page}items/remove/", {"item": "a"})
    assert Assessment.studies.get().settings == {"anchor": 0.25, "scenarios": {"Fire": ["b"]}}
    assert pairs(study) == {"manager": {"b": {"c": "-L"}}}


def test_learning_reports_progress_from_the_worker(work, monkeypatch):
    said = []
    monkeypatch.setattr(
        "riskweb.jobs.attempt.Attempt.report", lambda self, share, step: said.append((share, step))
    )
    document = worked_example("risk-map") | {
        "settings": {"ranges": {"R1": [0.62, 0.62]}, "generations": 60}
    }
    start_study_run(OPERATOR, create_study(OPERATOR, document))
    work()
    assert [round(60 * share) for share, step in said if "Learning" in step] == [0, 25, 50]
    assert "was not reached" in Run.of_studies.get().result["warnings"][0]


def kinds():
    return [(each["kind"], each["name"]) for each in Assessment.studies.latest("pk").items.values()]


def test_modes_and_causes_are_made_once_from_lines_or_a_worksheet(pages):
    client = pages("manager")
    page = client.post(
        "/studies/new/fcm-fmea/from/blank/", {"title": "T", "names": "Leak; Wear\nJam; Wear"}
    ).url
    client.post(f"{page}items/add/", {"names": "leak; Heat"})
    expected = [
        ("mode", "Leak"),
        ("cause", "Wear"),
        ("pair", "Leak: Wear"),
        ("mode", "Jam"),
        ("pair", "Jam: Wear"),
    ]
    assert kinds() == [*expected, ("cause", "Heat"), ("pair", "leak: Heat")]
    assert client.get(f"{page}rate/1/").context["total"] == 9
    [wear] = [key for key, name in Assessment.studies.get().names.items() if name == "Wear"]
    client.post(f"{page}items/remove/", {"item": wear})
    assert [name for _kind, name in kinds()] == ["Leak", "Jam", "Heat", "leak: Heat"]

    sheet = "Failure mode,Cause,Severity,Occurrence,Detection\nLeak,Wear,9,3,4\nJam,Wear,4,5,2\n"
    client.post(
        "/studies/new/fcm-fmea/from/worksheet/",
        {"title": "T", "file": SimpleUploadedFile("a.csv", sheet.encode())},
    )
    assert kinds() == expected
