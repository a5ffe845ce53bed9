"""The sync, against a stand-in for openFDA that the test starts on loopback."""

import json
import socket
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.utils import timezone

from devices.models import Recall, RecallSync
from devices.recalls import client
from devices.recalls.sync import start_sync, sync_if_due
from devices.reliability.services import save_record_settings
from riskweb.jobs.models import Job
from tests.helpers import OPERATOR, imported

pytestmark = pytest.mark.django_db
NO_MATCH = (404, {}, {"error": {"code": "NOT_FOUND"}})


def page(*numbers, total, **fields):
    results = [
        {"product_res_number": n, "recalling_firm": "Acme", "product_description": "Pump", **fields}
        for n in numbers
    ]
    return {"meta": {"results": {"total": total}}, "results": results}


@pytest.fixture
def openfda(settings, monkeypatch):
    """Gives its `replies` in order, and notes the requests and the client's pauses."""
    mock = SimpleNamespace(replies=[], requests=[], pauses=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            mock.requests.append({"path": address.path, **dict(parse_qsl(address.query))})
            status, headers, body = mock.replies.pop(0)
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        mock.address = settings.OPENFDA_URL = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(client, "time", SimpleNamespace(sleep=mock.pauses.append))
        yield mock
        server.shutdown()


@pytest.fixture
def sync(work):
    def to_its_end():
        started = start_sync(OPERATOR)
        work()
        return Job.objects.get(pk=started.job_id)

    return to_its_end


def test_it_is_off_by_default_and_then_runs_once_a_day():
    sync_if_due()
    assert not RecallSync.objects.exists()
    save_record_settings(OPERATOR, {"sync_recalls": True})
    for _sweep in range(2):
        sync_if_due()
        Job.objects.update(state="done")
    assert RecallSync.objects.count() == 1
    Job.objects.update(created_at=timezone.now() - timedelta(hours=25))
    sync_if_due()
    assert RecallSync.objects.latest("pk").since == timezone.localdate() - timedelta(days=90)


def test_it_follows_the_link_or_else_skips_and_joins_the_two_lists(openfda, sync):
    link = {"Link": f'<{openfda.address}/elsewhere?limit=1000&search_after=0%3D7>; rel="next"'}
    openfda.replies += [
        (200, link, page("Z-1", total=2, action="Stop using it")),
        (200, {}, page("Z-2", total=2)),
        (200, {}, page("Z-1", total=2, classification="Class I")),
        (200, {}, page("Z-3", total=2)),
    ]
    assert sync().state == "done"
    first, second, third, fourth = openfda.requests
    assert (first["limit"], "skip" in first, first["search"][:19]) == (
        "1000",
        False,
        "event_date_posted:[",
    )
    assert (second["path"], second["search_after"]) == ("/device/recall.json", "0=7")
    assert (third["path"], fourth["skip"]) == ("/device/enforcement.json", "1")
    assert Recall.objects.values_list("action", "classification").get(number="Z-1") == (
        "Stop using it",
        "I",
    )
    assert Recall.objects.count() == 3
    assert min(openfda.pauses) >= 60 / 240


def test_no_match_is_no_fault(openfda, sync):
    openfda.replies += [NO_MATCH, NO_MATCH]
    assert sync().state == "done"


def test_it_waits_as_told_and_tries_again(openfda, sync):
    openfda.replies += [
        (429, {"Retry-After": "30"}, {}),
        (503, {}, {}),
        (200, {}, page("Z-1", total=1)),
        NO_MATCH,
    ]
    assert (sync().state, Recall.objects.count(), openfda.pauses[1:3]) == ("done", 1, [30, 4])


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        ([(500, {}, {})] * 5, "HTTP 500"),
        ([(404, {}, {})], "HTTP 404"),
        ([(200, {}, "<html>")], "not the JSON"),
    ],
)
def test_a_fault_fails_the_job_with_its_cause_and_saves_nothing(openfda, sync, replies, cause):
    openfda.replies += [(200, {}, page("Z-1", total=1)), *replies]
    job = sync()
    assert (job.state, cause in job.message, Recall.objects.count(), openfda.replies) == (
        "failed",
        True,
        0,
        [],
    )
    assert start_sync(OPERATOR).since == RecallSync.objects.earliest("pk").since


def test_a_reply_that_breaks_off_is_asked_for_again(openfda, sync):
    cut_short = (200, {"Content-Length": "99999"}, page("Z-1", total=1))
    openfda.replies += [cut_short, (200, {}, page("Z-1", total=1)), NO_MATCH]
    assert (sync().state, Recall.objects.count()) == ("done", 1)


def test_tries_count_towards_the_daily_limit(openfda, sync, monkeypatch):
    monkeypatch.setattr(client, "_MOST_REQUESTS", 2)
    openfda.replies += [(503, {}, {})] * 3
    assert "daily limit" in sync().message
    assert len(openfda.requests) == 2


def test_a_refused_connection_is_named_without_the_key(openfda, sync, settings):
    settings.OPENFDA_KEY = "our-secret"
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        settings.OPENFDA_URL = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        message = sync().message
    assert "refused" in message
    assert "our-secret" not in message


def fetch_of(*records):
    """The replies of a fetch whose first list holds these records, and whose second is empty."""
    return [(200, {}, {"meta": {"results": {"total": len(records)}}, "results": records}), NO_MATCH]


def record(**fields):
    return page("Z-1", total=1, classification="Class I")["results"][0] | fields


@pytest.mark.parametrize(
    "fields",
    [
        {"code_info": "A1, A2, A3, A4, A5,\nA6, A7, A8, A9"},
        {"recalling_firm": None},
        {"product_description": ""},
        {"recalling_firm": "N/A", "product_description": None},
        {"recalling_firm": "Acme " * 200},
        {"product_res_number": "Z" * 101},
        {"product_res_number": "", "recalling_firm": "Total Medical: Ohio"},
        {"product_type": None},
        {"event_date_posted": "01/02/2026"},
        {"event_date_posted": "2099-01-01"},
        {"event_date_posted": "soon"},
        {"reason_for_recall": "A NUL \x00 and half a pair \udc00"},
    ],
    ids=lambda fields: ascii(fields)[:40],
)
def test_an_odd_record_is_stored(openfda, sync, fields):
    openfda.replies += fetch_of(record(**fields))
    assert sync().state == "done"
    assert Recall.objects.get().classification == "I"


def test_an_unknown_class_is_a_warning_and_stops_nothing(openfda, sync):
    openfda.replies += fetch_of(record(classification="Pending"))
    sync()
    assert Recall.objects.get().classification == ""
    assert RecallSync.objects.get().upload.remarks.get().cell == "Z-1 Pending"


def test_recalls_whose_number_is_a_placeholder_are_not_merged(openfda, sync):
    openfda.replies += fetch_of(
        record(product_res_number="N/A"),
        record(product_res_number="N/A", product_description="Bed"),
    )
    sync()
    assert Recall.objects.count() == 2


def test_the_serial_numbers_of_both_lists_are_kept(openfda, sync):
    openfda.replies += [
        (200, {}, page("Z-1", total=1, code_info="A100")),
        (200, {}, page("Z-1", total=1, code_info="A100", more_code_info="A200")),
    ]
    sync()
    assert Recall.objects.get().codes == "A100 A200"


def test_a_column_left_out_of_an_upload_is_still_fetched(openfda, sync):
    upload = json.dumps(page("Z-9", total=1))
    imported(upload, "recalls", mapping={"classification": ""})
    openfda.replies += fetch_of(record())
    sync()
    assert Recall.objects.get(number="Z-1").classification == "I"


@pytest.mark.parametrize("last_reply", [NO_MATCH, (200, {}, page(total=2))])
def test_a_list_that_ends_early_fails_the_fetch(openfda, sync, last_reply):
    openfda.replies += [(200, {}, page("Z-1", total=2)), last_reply, NO_MATCH]
    assert "only 1 of its 2" in sync().message


def test_the_page_and_the_api_count_the_recalls_and_lead_to_the_reasons(openfda, sync, pages, api):
    openfda.replies += fetch_of(record(), {"city": "Reading"}, None)
    sync()
    upload = RecallSync.objects.get().upload
    engineer = pages("engineer")
    text = engineer.get("/recalls/").text
    assert "3 fetched, 1 stored, 2 refused" in text
    assert f'href="{upload.get_absolute_url()}"' in text
    assert "has no recall number" in engineer.get(upload.get_absolute_url()).text
    assert api("manager").get("/api/v1/recalls/sync/").json() == {
        "state": "done",
        "message": "",
        "fetched": 3,
        "stored": 1,
        "refused": 2,
        "upload": upload.pk,
    }


def test_only_a_manager_is_led_to_the_daily_switch(pages):
    assert "/reliability/settings/" in pages("manager").get("/recalls/").text
    assert "/reliability/settings/" not in pages("engineer").get("/recalls/").text
