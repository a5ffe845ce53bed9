"""What every method in the registry gets without a line of its own."""

import io
import json
import math

import openpyxl
import pypdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from assessments.models import Assessment, Run
from assessments.studies.document import document_of
from assessments.studies.services import create_study
from assessments.studies.starts import worked_example
from engine.registry import METHODS, compute
from tests.helpers import OPERATOR, ROOT, reference_study, starter

pytestmark = pytest.mark.django_db
every_method = pytest.mark.parametrize("method", METHODS)


def unchanged(form):
    values = {field.name: field.value() for field in form}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


@every_method
def test_its_example_opens_from_the_gallery_and_exports(method, pages, work):
    manager, viewer = pages("manager"), pages("viewer")
    address = f"/studies/new/{method}/example/"
    assert address in manager.get("/studies/new/").text
    assert pages("engineer").post(address).status_code == 403
    address = manager.post(address).url
    work()
    assert Run.of_studies.get().result == compute(worked_example(method))
    page = viewer.get(address)
    answer = page.context["answer"]
    assert (len(page.context["charts"]), page.context["outdated"]) == (
        len(METHODS[method].charts),
        False,
    )
    pdf = pypdf.PdfReader(io.BytesIO(viewer.get(f"{address}?export=pdf").content))
    assert "".join(answer.split()) in "".join(pdf.pages[0].extract_text().split())
    book = openpyxl.load_workbook(io.BytesIO(viewer.get(f"{address}?export=xlsx").content))
    assert {each.title[:31] for each in METHODS[method].tables} <= set(book.sheetnames)
    file = SimpleUploadedFile("study.json", viewer.get(f"{address}?document").content)
    manager.post("/studies/upload/", {"file": file})
    first, second = map(document_of, Assessment.studies.all())
    assert first == second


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
    client, pump = pages("manager"), starter("infusion-pump")
    study = client.post(
        f"/studies/new/{method}/from/register/", {"title": "Pump", "types": [pump.pk]}
    ).url
    assert {each["name"] for each in Assessment.studies.get().items.values()} <= {
        pump.name,
        *map(str, pump.modes.all()),
    }
    assert client.get(f"{study}rate/1/", follow=True).status_code == 200
    unrated, source = (
        client.post(f"{study}run/").url,
        client.post(f"/studies/new/{method}/example/").url,
    )
    work()
    assert client.get(unrated).context["answer"] == "No item could be ranked yet."
    for other in METHODS:
        assert client.post(f"{source}follow-up/", {"method": other}).url.startswith("/studies/"), (
            other
        )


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
    for seat in study["panel"][:1]:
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
        *(ROOT / "assessments/studies").glob("*.py"),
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
    if form == "rate/1/":
        sent = client.post(
            f"{study.get_absolute_url()}{form}",
            {field: value},
            headers={"Accept": "application/json"},
        )
        assert sent.json()["fault"] == message
    elif form:
        address, (field, _equals, typed) = f"{study.get_absolute_url()}{form}", field.partition("=")
        sent = client.post(
            address, unchanged(client.get(address).context["form"]) | {field: typed or value}
        )
        assert list(sent.context["form"].errors.values()) == [[message]]
    assert Assessment.studies.count() == 1
