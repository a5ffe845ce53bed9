"""People read their own language. Programs, and what is stored for all, get English."""

import os
import subprocess
import sys
from datetime import date, timedelta

import pypdfium2
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone, translation
from django.utils.formats import date_format

from assessments.models import Report
from assessments.reports.services import request_report
from devices.models import RecordSettings
from maintenance.inspections.forms import ReadingField
from maintenance.monitoring.due_list import mail_due_lists
from maintenance.monitoring.refreshing import refresh_monitoring
from riskweb.accounts.access import Actor
from riskweb.accounts.models import User
from riskweb.documents.model import Column, Document, Section, Table
from riskweb.documents.pdf import as_pdf
from riskweb.jobs.models import Job
from riskweb.languages.numbers import local_number
from riskweb.languages.stored import stored_text
from riskweb.notices.models import Delivery
from riskweb.people.services import invite_to_reset
from riskweb.web.charts import inline_svg
from tests.english import english_in
from tests.helpers import OPERATOR, PASSWORD, device, order
from tests.maintenance.helpers import approved, rated
from tests.routes import text_of


def speaking(language):
    return {"headers": {"Accept-Language": language}}


@pytest.mark.parametrize(
    ("asked", "given"),
    [("es-CO,es;q=0.9", "es"), ("pt-BR", "pt-br"), ("pt-PT", "pt-br"), ("fr,es;q=0.5", "es"),
     ("de", "en"), ("", "en")],
)  # fmt: skip
def test_the_browsers_language_is_the_default(db, client, asked, given):
    page = client.get("/sign-in/", **speaking(asked))
    assert f'<html lang="{given}">' in page.text
    assert ("modelo de" in page.text) == (given != "en"), "A translation says who made it"


def test_a_choice_stays_with_the_account_and_not_with_the_workstation(pages):
    client = pages("engineer")
    chosen = client.post("/language/", {"language": "es", "next": "/devices/"})
    assert (chosen.url, dict(chosen.cookies)) == ("/devices/", {})
    assert pages("engineer").get("/", **speaking("pt"))["Content-Language"] == "es"
    assert pages("viewer").get("/", **speaking("pt"))["Content-Language"] == "pt-br"


def test_a_language_that_is_not_offered_or_a_foreign_address_is_ignored(pages):
    chosen = pages("viewer").post("/language/", {"language": "de", "next": "https://a.invalid/"})
    assert (chosen.url, User.objects.get(username="viewer").language) == ("/", "")


def test_a_choice_before_sign_in_holds_for_pages_and_mail(users, client):
    client.post("/language/", {"language": "pt-br"})
    client.post("/sign-in/", {"username": "viewer", "password": PASSWORD})
    assert client.get("/")["Content-Language"] == "pt-br"
    assert User.objects.get(username="viewer").reads == "pt-br"


def test_the_api_is_english_for_everyone(pages):
    device()
    client = pages("manager")
    client.post("/language/", {"language": "es"})
    assert client.get("/api/v1/devices/").json()["results"][0]["type_name"] == "Infusion pump"
    refused = client.post("/api/v1/runs/", {"as_of": "x"}, "application/json", **speaking("es"))
    assert "wrong format" in refused.text


@pytest.mark.parametrize(
    ("language", "number", "day", "money"),
    [
        ("en", "1,234.5", "5 Aug 2027", "R$1,234"),
        ("es", "1.234,5", "5 ago 2027", "R$\xa01.234"),
        ("pt-br", "1.234,5", "5 ago 2027", "R$\xa01.234"),
    ],
)
def test_numbers_dates_and_money(language, number, day, money):
    with translation.override(language):
        assert local_number(1234.5) == number
        assert date_format(date(2027, 8, 5)) == day
        assert RecordSettings(currency="R$").money(1234) == money


def test_spanish_may_have_a_decimal_point(tmp_path):
    program = (
        "from django.utils import translation; translation.activate('es');"
        "from riskweb.languages.numbers import local_number; print(local_number(1234.5))"
    )
    settings = {"RISKWEB_SPANISH_DECIMAL_POINT": "1", "RISKWEB_HOME": str(tmp_path)}
    command = [sys.executable, "-m", "riskweb", "shell", "--no-imports", "--command", program]
    printed = subprocess.check_output(command, env=os.environ | settings, text=True)
    assert printed.strip() == "1,234.5"


def test_a_charts_axis_has_the_readers_marks():
    axis = {"field": "x", "type": "quantitative", "axis": {"format": ",.1f", "values": [1234.5]}}
    spec = {"data": {"values": [{"x": 2000}]}, "mark": "bar", "encoding": {"x": axis}}
    assert ">1,234.5<" in inline_svg(spec, "")
    with translation.override("es"):
        assert ">1.234,5<" in inline_svg(spec, "")


def test_a_stored_sentence_is_translated_around_peoples_words():
    with translation.override("es"):
        shown = stored_text(
            "“Battery 1.5” scores low, but could be severe. Decide on it separately."
        )
        assert "“Battery 1.5”" in shown
        assert english_in(shown.replace("Battery", ""), "es") == []
        assert "1.000,5" in stored_text(
            "No hours are given, so the plan has today’s 1,000.5 a year."
        )
        assert stored_text("One of the pumps fell") == "One of the pumps fell"


def test_what_a_job_stores_for_all_is_english_whoever_starts_it(pages, work):
    device()
    client = pages("manager")
    client.post("/runs/start/", **speaking("es"))
    work()
    assert Job.objects.get(handler="run").language == "en"
    assert "Fleet assessment" in client.get("/").text
    assert "Fleet assessment" not in client.get("/", **speaking("pt")).text


def test_each_mail_is_in_its_readers_language(users, work, settings):
    settings.SENDS_MAIL = True
    for role, language in (("engineer", "es"), ("manager", "pt-br")):
        User.objects.filter(username=role).update(
            language=language, email=f"{language}@example.org", mails_due_list=True
        )
    today = timezone.localdate()
    order(device("Bomba de infusão"), today - timedelta(days=1), patient_harm=True)
    refresh_monitoring()
    mail_due_lists(today)
    invite_to_reset(OPERATOR, User.objects.get(username="engineer"))
    for address, locale, count in (("es@example.org", "es", 3), ("pt-br@example.org", "pt_BR", 2)):
        mails = Delivery.objects.filter(email=address)
        assert len(mails) == count
        text = "\n".join(f"{mail.subject}\n{mail.body}" for mail in mails)
        assert english_in(text.replace("“engineer”", ""), locale) == []


def test_a_signed_report_stays_and_another_language_is_another_report(users, pages, api, work):
    rated("infusion-pump")
    device("Bomba de infusão")
    approved()
    work()
    signed = Report.objects.get()
    asked = api("manager").post("/api/v1/reports/", {"run": signed.run_id, "language": "es"}).data
    work()
    manager = Actor(users["manager"], "page")
    assert request_report(manager, signed.run, language="es").pk == asked["id"] != signed.pk
    assert request_report(manager, signed.run) == signed
    assert bytes(Report.objects.get(pk=signed.pk).pdf) == bytes(signed.pdf)
    spanish = text_of(pages("viewer").get(f"/api/v1/reports/{asked['id']}/pdf/"))
    assert (asked["language"], "Bomba de infusión" in spanish) == ("es", True)
    refused = api("manager").post("/api/v1/reports/", {"run": signed.run_id, "language": "de"})
    assert "language" in refused.data["errors"]


@pytest.mark.parametrize(
    ("language", "refused", "decimal"), [("en", "1,600", "1.600"), ("es", "1.600", "1,600")]
)
def test_a_reading_with_the_languages_thousands_mark_is_refused(language, refused, decimal):
    with translation.override(language):
        assert ReadingField().clean(decimal) == 1.6
        with pytest.raises(ValidationError):
            ReadingField().clean(refused)


def test_a_narrow_column_of_a_pdf_grows_to_its_heading():
    columns = [Column("Periodicidade", 1), Column("Encontrado", 1), Column("Texto", 30)]
    document = Document("", "", "", [Section("", [Table("", columns, [["1", "2", "3"]])])])
    text = pypdfium2.PdfDocument(as_pdf(document))[0].get_textpage()
    first = text.get_text_range().index("Periodicidade") + len("Periodicidad")
    second = text.get_text_range().index("Encontrado")
    assert text.get_charbox(first)[2] < text.get_charbox(second)[0]
