"""What every method in the registry gets without a line of its own."""

import io
import json
import math

import openpyxl
import pypdf
import pytest
from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from assessments.models import Assessment, Run
from assessments.studies.document import document_of
from assessments.studies.initial_documents import worked_examples
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from engine.registry import METHODS, compute
from tests.helpers import OPERATOR, ROOT, reference_study, starter

pytestmark = pytest.mark.django_db
every_method = pytest.mark.parametrize("method", METHODS)


def worked_example(method):
    """A method with no example in the gallery is tried on its reference case."""
    return next(iter(worked_examples(method).values()), None) or reference_study(method)


def unchanged(form):
    values = {field.name: field.value() for field in form}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


@pytest.mark.parametrize("method", [method for method in METHODS if worked_examples(method)])
def test_its_example_opens_from_the_gallery_and_exports(method, pages, work):
    manager, viewer, name = pages("manager"), pages("viewer"), f"{method}.hospital"
    address = f"/studies/new/{method}/example/"
    assert f'value="{name}"' in manager.get("/studies/new/").text
    assert pages("engineer").post(address).status_code == 403
    address = manager.post(address, {"example": name}).url
    work()
    result = Run.of_studies.get().result
    assert result == compute(worked_examples(method)[name])
    filled = {table for table, rows in result["tables"].items() if rows}
    page = viewer.get(address)
    answer = page.context["answer"]
    assert not page.context["outdated"]
    # A diagonal needs a map that has learnt, and a scenario's chart has a title of its own.
    assert {title for title, _svg, _is_wide in page.context["charts"]} >= {
        chart.title
        for chart in METHODS[method].charts
        if chart.table in filled and chart.kind not in ("diagonal", "scenarios")
    }
    pdf = pypdf.PdfReader(io.BytesIO(viewer.get(f"{address}?export=pdf").content))
    printed = pdf.pages[0].extract_text().replace("•", "")
    assert "".join(answer.split()) in "".join(printed.split())
    book = openpyxl.load_workbook(io.BytesIO(viewer.get(f"{address}?export=xlsx").content))
    assert {each.title[:31] for each in METHODS[method].tables if each.id in filled} <= set(
        book.sheetnames
    )
    file = SimpleUploadedFile("study.json", viewer.get(f"{address}?document").content)
    manager.post("/studies/upload/", {"file": file})
    first, second = map(document_of, Assessment.studies.all())
    assert first == second


@pytest.mark.parametrize(
    "name", [name for each in METHODS for name in worked_examples(each) if "hospital" not in name]
)
def test_its_other_examples_are_stored_whole_and_shown(name, pages, work):
    method = name.split(".")[0]
    address = pages("manager").post(f"/studies/new/{method}/example/", {"example": name}).url
    work()
    assert Run.of_studies.get().result == compute(worked_examples(method)[name])
    assert pages("viewer").get(address).context["charts"]


@every_method
def test_its_forms_show_the_study_and_save_it_unchanged(method, pages):
    study, client = create_study(OPERATOR, worked_example(method)), pages("manager")
    before, items = compute(document_of(study))["tables"], list(study.items)
    forms = ["settings/", "edit/", *(f"items/edit/?item={each}" for each in (items[0], items[-1]))]
    forms += ["criteria/"] * bool(METHODS[method].own_criteria)
    forms += [f"scale/?criterion={each.id}" for each in study.criteria[:2]]
    for each in forms:
        address = f"{study.get_absolute_url()}{each}"
        response = client.post(address, unchanged(client.get(address).context["form"]))
        assert response.status_code == 302, (each, response.context["form"].errors)
    assert compute(document_of(Assessment.studies.get()))["tables"] == before
    assert client.get(study.get_absolute_url()).status_code == 200


@every_method
def test_it_starts_from_the_register_and_from_any_other_method(method, pages, work):
    client, pump, other = pages("manager"), starter("infusion-pump"), starter("stethoscope")
    study = client.post(
        f"/studies/new/{method}/from/register/", {"title": "Pump", "types": [pump.pk, other.pk]}
    ).url
    names = {each["name"] for each in Assessment.studies.get().items.values()}
    assert names >= set(map(str, pump.modes.all())) or names == {pump.name, other.name}
    assert client.get(f"{study}rate/1/", follow=True).status_code == 200
    unrated, source = (
        client.post(f"{study}run/").url,
        start_study_run(
            OPERATOR, create_study(OPERATOR, worked_example(method))
        ).get_absolute_url(),
    )
    work()
    if method == "inspection-plan":
        # It shares hours among all its items, so it cannot leave one out.
        assert "give the hours of one inspection" in client.get(unrated).text
    else:
        assert client.get(unrated).context["answer"] == "No item could be ranked yet."
    for follower in METHODS:
        response = client.post(f"{source}follow-up/", {"method": follower})
        [*said] = get_messages(response.wsgi_request)
        assert response.url.startswith("/studies/") or "relates at most" in str(said[-1]), follower


@every_method
def test_the_api_declares_it_and_creates_rates_runs_and_reads_a_study(method, api, work):
    client, example = api("manager"), worked_example(method)
    [declared] = [
        each for each in api("viewer").get("/api/v1/methods/").json() if each["id"] == method
    ]
    assert [each["id"] for each in declared["settings"]] == [
        each.id for each in METHODS[method].settings
    ]
    assert api("engineer").post("/api/v1/studies/", example).status_code == 403
    study = client.post("/api/v1/studies/", example).json()
    for seat in study["panel"][:1] if example.get("pairs") else []:
        item, cells = next(iter(example["pairs"][seat["name"]].items()))
        other = next(iter(cells))
        cells[other] = 1.25
        answer = {"panelist": seat["id"], "item": item, "other": other, "value": 1.25}
        assert client.post("/api/v1/ratings/", answer).status_code == 200
    for seat in study["panel"][:1] if example.get("ratings") else []:
        item, cells = next(iter(example["ratings"][seat["name"]].items()))
        criterion = next(iter(cells))
        cells[criterion] = next(
            each.scale.high for each in Assessment.studies.get().criteria if each.id == criterion
        )
        answer = {
            "panelist": seat["id"],
            "item": item,
            "criterion": criterion,
            "value": cells[criterion],
        }
        assert client.post("/api/v1/ratings/", answer).status_code == 200
    run = client.post("/api/v1/study-runs/", {"study": study["id"]}).data["id"]
    work()
    assert api("viewer").get(f"/api/v1/study-runs/{run}/").json()["result"] == compute(example)


def test_no_page_names_a_method():
    sources = [
        *(ROOT / "assessments/studies").rglob("*.py"),
        *(ROOT / "assessments/weights").glob("*.py"),
        *(ROOT / "templates/studies").iterdir(),
    ]
    assert not [
        (path.name, each)
        for path in sources
        for each in METHODS
        if each in path.read_text(encoding="utf-8")
    ]


@pytest.mark.parametrize(
    ("name", "path", "value", "form", "field"),
    [
        ("fuzzy-rpn", "ratings panel T1 O", "HH", "rate/1/", "iT1:O"),
        ("classic-rpn", "ratings panel T1 O", 11, "rate/1/", "iT1:O"),
        ("fuzzy-rpn", "scales", {"O": {"R": [2, 0, 1.5]}}, "scale/?criterion=O", "levels.0.2=2"),
        ("weighted-fmea", "criteria 0 weight", -1, "criteria/", "criteria.0.3"),
        ("weighted-fmea", "criteria 1 id", "O1", "criteria/", "criteria.1.0"),
        ("hfmea", "items 0 shape", math.nan, "items/edit/?item=FM1", "shape"),
        ("monte-carlo", "settings iterations", 10**7, "settings/", "iterations"),
        ("bwm", "pairs panel O1 O2", "HH", "pairs/comparisons/", "p2:O1:O2:pair"),
        ("bwm", "settings worst", "O1", "settings/", "worst"),
        ("risk-map", "settings anchor", 2, "settings/", "anchor"),
        (
            "risk-map",
            "settings ranges",
            {"R1": [0.5, 0.25]},
            "settings/",
            "ranges.0.0=0.5 ranges.0.1=0.25",
        ),
        ("topsis", "criteria 0 weight", -1, "criteria/", "criteria.0.2"),
        ("ahp", "pairs DM1 D S", 12, None, None),
        ("weighted-fmea-chains", "items 0 transitions 2", [1], None, None),
        ("action-plan-27", "settings bugdet", 1, None, None),
    ],
)
def test_wrong_input_is_told_alike_by_command_api_and_form(
    name, path, value, form, field, users, pages, api, tmp_path
):
    study = create_study(OPERATOR, reference_study(name))
    study.panel.update(user=users["manager"] if study.panel.count() == 1 else None)
    wrong = holder = reference_study(name)
    *steps, last = (int(each) if each.isdecimal() else each for each in path.split())
    for step in steps:
        holder = holder[step]
    holder[last] = value
    (tmp_path / "s.json").write_text(text := json.dumps(wrong))
    with pytest.raises(CommandError) as error:
        call_command("study", tmp_path / "s.json")
    message, client = str(error.value).removeprefix("s.json: "), pages("manager")
    assert (
        api("manager")
        .post("/api/v1/studies/", text, content_type="application/json")
        .data["detail"]
        == message
    )
    uploaded = client.post(
        "/studies/upload/", {"file": SimpleUploadedFile("s.json", text.encode())}
    )
    assert uploaded.context["form"].errors["__all__"] == [message]
    if form in ("rate/1/", "pairs/comparisons/"):
        sent = client.post(
            f"{study.get_absolute_url()}{form}",
            {field: value},
            headers={"Accept": "application/json"},
        )
        assert sent.json()["fault"] == message
    elif form:
        address = f"{study.get_absolute_url()}{form}"
        typed = dict(each.split("=") for each in field.split()) if "=" in field else {field: value}
        sent = client.post(address, unchanged(client.get(address).context["form"]) | typed)
        [[shown]] = sent.context["form"].errors.values()
        # A form names the field by its label, and gives the same reason.
        assert shown.lower().removesuffix(".").endswith(message.split(": ", 1)[1].lower())
    assert Assessment.studies.count() == 1


def test_a_run_stays_readable_when_its_method_gains_a_table(pages, work):
    start_study_run(OPERATOR, create_study(OPERATOR, worked_example("monte-carlo")))
    work()
    run = Run.of_studies.get()
    run.result["tables"] = {"ranking": run.result["tables"]["ranking"]}
    run.save()
    for query in ("", "?export=xlsx"):
        assert pages("viewer").get(run.get_absolute_url() + query).status_code == 200
