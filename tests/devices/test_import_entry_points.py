"""The same import through the command and through the pages."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from python_calamine import CalamineWorkbook

from devices.models import FailureMode, Import
from tests.helpers import counts, exported, imported, register, starter

pytestmark = pytest.mark.django_db
OPEN_QUESTIONS = "Tag,Name,Status,Installed\n1,Pump,On loan,1/2/2020\n"


@pytest.fixture
def command(tmp_path):
    def import_file(text, *flags):
        (tmp_path / "list.csv").write_text(text)
        output = io.StringIO()
        call_command("import_file", "devices", tmp_path / "list.csv", *flags, stdout=output)
        return output.getvalue()

    return import_file


def upload(client, text, kind="devices"):
    return client.post(
        "/imports/", {"kind": kind, "file": SimpleUploadedFile("list.csv", text.encode())}
    )


def test_the_command_names_the_flags_that_answer_its_questions(command):
    with pytest.raises(CommandError) as refusal:
        command(OPEN_QUESTIONS)
    assert "--dates dmy or --dates mdy" in str(refusal.value)
    assert "--value 'status:On loan=VALUE'" in str(refusal.value)
    assert not Import.objects.exists()
    command(
        OPEN_QUESTIONS, "--dates=dmy", "--value=status:On loan=in-service", "--default=site=North"
    )
    assert register("status", "in_service_on__month", "site__name") == [("in-service", 2, "North")]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--map name=COLUMN"),
        (["--map=name=Nope"], "no column “Nope”"),
        (["--map=nome=Foo"], "no field “nome”"),
        (["--map=name"], "equals sign"),
        (["--map=name=Foo", "--value=status:x=fine"], "no value of status"),
        (["--map=name=Foo", "--default=in_service_on=soon"], "cannot be read as the default"),
    ],
)
def test_the_command_names_the_cause_of_a_fault(command, flags, cause):
    with pytest.raises(CommandError, match=cause):
        command("Foo,Bar\nPump,1\n", *flags)


def test_a_dry_run_reports_and_writes_nothing(command):
    assert "1 created" in command("Name\nPump\n", "--dry-run")
    assert (register("name"), Import.objects.count()) == ([], 0)


def test_the_preview_asks_before_the_worker_imports(pages, work):
    client = pages("engineer")
    preview = upload(client, OPEN_QUESTIONS).url
    form = {"shown_header_row": 1, "header_row": 1, "start": ""}
    assert "Answer the questions below first" in client.post(preview, form).text
    started = client.post(
        preview, form | {"dates": "mdy", "value:status:On loan": "missing"}, follow=True
    )
    assert "Waiting for the worker" in started.text
    work()
    assert register("status", "in_service_on__month") == [("missing", 1)]
    assert "Imported." in client.get(started.request["PATH_INFO"]).text


def test_refused_rows_download_to_be_mended_and_the_rest_can_go_ahead(pages, work):
    client = pages("engineer")
    preview = upload(client, "Tag,Name\n1,Pump\n2,=Bed,stray\n").url
    result = client.post(preview, {"shown_header_row": 1, "header_row": 1, "start": ""}).url
    work()
    assert (Import.objects.get().job.state, register("name")) == ("refused", [])
    download = io.BytesIO(client.get(f"{result}rows/?refused").content)
    _headings, row = CalamineWorkbook.from_filelike(download).get_sheet_by_index(0).to_python()
    assert (row[:2], row[3:]) == ([3, "refused"], ["2", "=Bed", "stray"])
    client.post(f"{result}again/", {"skip_bad_rows": ""})
    work()
    assert register("name") == ["Pump"]


def test_an_unreadable_upload_is_refused_on_the_form(pages):
    assert "neither a spreadsheet" in upload(pages("engineer"), "%PDF-1.7").text
    assert not Import.objects.exists()


def test_failure_modes_import_by_any_name_of_their_type_and_round_trip():
    text = (
        "Equipo;Modo de falla;Causa\nRespirador;Rueda suelta;Desgaste\n"
        "Respirador;RUEDA SUELTA;\nWidget;Breaks;\n"
    )
    record = imported(text, "failure-modes", skip_bad_rows=True)
    assert counts(record) == {"created": 1, "refused": 2}
    assert starter("ventilator").modes.last().cause == "Desgaste"
    assert counts(imported(exported("failure-modes"), "failure-modes")) == {
        "unchanged": FailureMode.objects.count()
    }
