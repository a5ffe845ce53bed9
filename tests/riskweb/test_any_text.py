"""Whatever characters a text has, each chart, document, calendar and mail is still made."""

import email
import email.policy
import io
import json
import signal
from datetime import date
from xml.etree import ElementTree

import icalendar
import openpyxl
import pypdf
import pytest
from django.core import mail
from django.utils import timezone
from hypothesis import example, given, settings
from hypothesis import strategies as st

from assessments.models import Run
from assessments.studies.charts import charts_of
from assessments.studies.initial_documents import worked_examples
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from devices.models import Device
from engine.registry import METHODS
from maintenance.calendar.exports import as_icalendar
from maintenance.models import Booking
from riskweb.documents import model
from riskweb.documents.pdf import as_pdf
from riskweb.documents.tables import workbook
from riskweb.documents.workbook import as_workbook
from riskweb.jobs.models import Job
from riskweb.notices.models import Delivery
from riskweb.notices.sending import send
from riskweb.text import tidy
from riskweb.web.charts import as_png, inline_svg
from riskweb.web.drawing import RENDERER, ChartError
from tests.everything import addresses_of, make_everything
from tests.helpers import OPERATOR, device
from tests.maintenance.helpers import approved, rated
from tests.routes import answer

NASTY = "Ease of\x0bdetection \ufffe\uffff \x1b\x85\u2028\u202e \U0010ffff 😀 ]]> '\"\\ #[$ _x000B_"
ON_ONE_LINE = "A\ufffe\uffff \U0010ffff 😀 ]]> '\"\\ #[$"
# No database stores a NUL or half a surrogate pair; the forms and the API refuse them.
STORABLE = st.text(
    st.characters(codec="utf-8", exclude_characters="\x00") | st.sampled_from(NASTY), max_size=30
)
ANY = st.text(st.characters() | st.sampled_from(f"{NASTY}\x00\ud800"), max_size=30)
NOT_EMPTY = st.text(st.characters() | st.sampled_from(NASTY), min_size=10, max_size=30)
FAILED = "could not be drawn"


def bars(text):
    return {
        "title": text,
        "data": {"values": [{"name": text, "size": 1}]},
        "mark": "bar",
        "encoding": {
            "y": {"field": "name", "title": text},
            "x": {"field": "size", "type": "quantitative"},
            "color": {"field": "name"},
            "description": {"field": "name"},
        },
    }


@settings(max_examples=40)
@given(ANY)
@example(NASTY)
def test_a_chart_is_drawn(text):
    assert ElementTree.fromstring(inline_svg(bars(text), text)).tag.endswith("svg")
    assert as_png(bars(text)).startswith(b"\x89PNG")


def test_a_crash_of_the_renderer_costs_only_that_chart():
    with pytest.raises(ChartError) as crash:
        RENDERER.draw("svg", json.dumps(bars("Ease of\x0bdetection")))
    assert f"status {-signal.SIGABRT}" in crash.value.cause
    assert "<svg" in inline_svg(bars("Next"), "Next")


def test_a_chart_that_cannot_be_drawn_leaves_a_notice_in_the_page():
    assert FAILED in inline_svg({"mark": "no such mark"}, "Broken")


def renamed(value, text):
    """A stored result, with the text added to every name, phase and group."""
    if isinstance(value, list):
        return [renamed(entry, text) for entry in value]
    if not isinstance(value, dict):
        return value
    named = {key for key in ("name", "phase", "group") if isinstance(value.get(key), str)}
    return {
        key: f"{text} {entry}" if key in named else renamed(entry, text)
        for key, entry in value.items()
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_chart_of_a_stored_study_is_drawn(method, work):
    study = create_study(OPERATOR, worked_examples(method)[f"{method}.hospital"])
    start_study_run(OPERATOR, study)
    work()
    run = Run.of_studies.get()
    stored = run.result

    @settings(max_examples=3)
    @given(NOT_EMPTY)
    @example(NASTY)
    def draw_with(text):
        run.result = renamed(stored, f"{text} Marker")
        charts = list(charts_of(run))
        assert "Marker" in str(charts) or method == "inspection-plan"  # Its chart has no names.
        for title, spec in charts:
            assert FAILED not in inline_svg(spec, title)

    draw_with()


def with_text_added(value, text):
    """A chart, with the text put inside each label that shows a user's words."""
    if isinstance(value, list):
        return [with_text_added(entry, text) for entry in value]
    if isinstance(value, dict):
        return {key: with_text_added(entry, text) for key, entry in value.items()}
    return value.replace("😀", text) if isinstance(value, str) else value


@pytest.mark.slow
def test_every_page_and_file_of_the_fleet_is_made(users, work, pages, monkeypatch):
    specs = []
    draw = RENDERER.draw

    def noting(kind, spec):
        specs.append(json.loads(spec))
        return draw(kind, spec)

    monkeypatch.setattr(RENDERER, "draw", noting)
    records = make_everything(users, work, ON_ONE_LINE, NASTY)
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}
    client = pages("administrator")
    charts = 0
    for name, address in addresses_of(records):
        if not name.startswith("api:"):
            content = answer(client, "get", address).content
            assert FAILED.encode() not in content, address
            charts += b"mark-group" in content
    assert charts >= 5
    with_names = [spec for spec in specs if with_text_added(spec, "") != spec]
    assert len(with_names) >= 3

    @settings(max_examples=3)
    @given(NOT_EMPTY)
    def draw_with(text):
        for spec in with_names:
            assert FAILED not in inline_svg(with_text_added(spec, text), text)

    draw_with()


def document_with(text):
    parts = [
        text,
        model.Headline(text),
        model.Tiles([(text, text)]),
        model.Facts([(text, text)], text),
        model.Points(text, [text]),
        model.Table(text, [model.Column(text)], [[text], ["The end"]]),
    ]
    return model.Document(text, text, text, [model.Section(text, parts)])


@settings(max_examples=25)
@given(STORABLE)
@example(NASTY)
def test_a_pdf_is_made(text):
    pdf = pypdf.PdfReader(io.BytesIO(as_pdf(document_with(text))))
    assert "The end" in pdf.pages[-1].extract_text()


@settings(max_examples=50)
@given(STORABLE)
@example(NASTY)
def test_a_workbook_opens(text):
    for content in (as_workbook(document_with(text)), workbook([text], [[text], ["The end"]])):
        sheet = openpyxl.load_workbook(io.BytesIO(content)).active
        assert "The end" in [cell.value for cell in sheet["A"]]
        assert "f" not in {cell.data_type for cell in sheet["A"]}


def test_a_calendar_keeps_text_inside_its_event(work):
    rated("infusion-pump")
    unit = device()
    approved()
    work()

    @settings(max_examples=50)
    @given(STORABLE)
    @example(f"{NASTY}\r\nEND:VEVENT\r\nBEGIN:VJOURNAL")
    def export_with(text):
        Device.objects.filter(pk=unit.pk).update(name=text, department=text)
        content = as_icalendar(Booking.objects.filter(device=unit), "calendar", date.today())
        calendar = icalendar.Calendar.from_ical(content)
        assert {(part.name, len(part)) for part in calendar.subcomponents} == {("VEVENT", 7)}
        # RFC 5545 allows no control code in a text but the tab.
        assert not set(content) & (set(range(32)) - set(b"\t\r\n"))

    export_with()


@settings(max_examples=50)
@given(text=STORABLE)
@example(text=NASTY)
def test_a_mail_arrives_with_its_text(settings, text):
    settings.SENDS_MAIL = True
    delivery = Delivery(
        email="team@example.org", subject="RiskWeb", body=tidy(text), created_at=timezone.now()
    )
    send(delivery)
    sent = mail.outbox.pop().message().as_bytes(linesep="\r\n")
    read = email.message_from_bytes(sent, policy=email.policy.default)
    assert read.get_content().strip() == tidy(text)
