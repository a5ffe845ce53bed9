"""Mail and webhooks, against servers on loopback."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import standardwebhooks
import time_machine
from django.core.exceptions import ValidationError
from django.db import transaction
from django.test import Client
from django.utils import timezone

from devices.models import Site
from maintenance.alerts.answers import answer_alert
from riskweb.accounts.access import Actor
from riskweb.accounts.models import User
from riskweb.notices import courier
from riskweb.notices.models import Delivery, WebhookEvent
from riskweb.notices.services import announce, save_webhook, send_test
from riskweb.people.services import invite, save_user
from tests.helpers import OPERATOR, PASSWORD, device, order, run
from tests.maintenance.helpers import alerts, approved, days_ago, rated
from tests.receivers import mail_server, webhook_server
from tests.servers import (
    Api,
    administrators_token,
    free_port,
    own_environment,
    riskweb,
    serving,
    wait_for,
)

pytestmark = pytest.mark.django_db
HOSTILE = "Pump\r\nBcc: thief@example.org\r\n\r\n.\r\n<script>é</script> =?utf-8?q?x?= %(n)s"
ADDRESS = "https://riskweb.example.org"


@pytest.fixture
def mail_is_on(settings):
    settings.SENDS_MAIL = True
    settings.PUBLIC_URL = ADDRESS
    settings.DEFAULT_FROM_EMAIL = "riskweb@example.org"
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST = "127.0.0.1"
    settings.EMAIL_PORT = free_port()


@pytest.fixture
def mailbox(mail_is_on, settings):
    with mail_server(settings.EMAIL_PORT) as box:
        yield box


@pytest.fixture
def receiver(settings):
    with webhook_server() as server:
        settings.WEBHOOK_HOSTS = [server.host]
        yield server


@pytest.fixture
def webhook(receiver):
    return save_webhook(
        OPERATOR, None, {"url": f"http://{receiver.host}/hook", "events": WebhookEvent.values}
    )


def deliver(after=timedelta()):
    with time_machine.travel(timezone.now() + after):
        for destination in courier.destinations_due():
            courier.deliver_to(destination)


def with_mail(user, **choices):
    return save_user(OPERATOR, user, {"email": f"{user.username}@example.org", **choices})


def link_in(mail):
    return re.search(rf"{ADDRESS}(/join/\S+)", mail.get_content())[1]


def test_nothing_is_queued_until_it_is_configured(users, client):
    with_mail(users["manager"], mails_due_list=True)
    invite(OPERATOR, role="viewer", email="new@example.org")
    client.post("/sign-in/forgotten/", {"who": "manager"})
    order(device(), days_ago(1), patient_harm=True)
    run()
    assert alerts() and not Delivery.objects.exists()


def test_a_mailed_invitation_makes_one_account_and_its_link_is_not_stored(mailbox, client):
    invite(OPERATOR, role="engineer", name=HOSTILE.split()[0], email="new@example.org")
    deliver()
    link = link_in(mailbox.mails[0])
    assert link.split("/")[2] not in str(list(Delivery.objects.values()))
    client.post(
        link, {"username": "new", "name": "New", "password1": PASSWORD, "password2": PASSWORD}
    )
    assert User.objects.get(username="new", role="engineer").email == "new@example.org"
    assert Client().get(link).status_code == 410


def test_a_forgotten_password_gives_one_mail_and_tells_no_stranger_anything(mailbox, users, client):
    with_mail(users["viewer"])
    pages = [
        client.post("/sign-in/forgotten/", {"who": who}).text
        for who in ("viewer", "VIEWER@example.org", "nobody")
    ]
    assert len({re.sub(r'csrfmiddlewaretoken" value="\w+', "", page) for page in pages}) == 1
    deliver()
    [mail] = mailbox.mails
    assert client.get(link_in(mail)).status_code == 200
    with time_machine.travel(timezone.now() + timedelta(hours=3)):
        assert client.get(link_in(mail)).status_code == 410


def test_a_link_to_an_earlier_address_stops_working(mailbox, users, client):
    user = with_mail(users["viewer"])
    client.post("/sign-in/forgotten/", {"who": "viewer"})
    deliver()
    save_user(OPERATOR, user, {"email": "other@example.org"})
    assert client.get(link_in(mailbox.mails[0])).status_code == 410


def test_changing_ones_own_address_takes_the_password(users, pages):
    client = pages("viewer")
    assert "Give your password" in client.post("/account/mail/", {"email": "a@example.org"}).text
    client.post("/account/mail/", {"email": "a@example.org", "password": PASSWORD})
    assert User.objects.get(username="viewer").email == "a@example.org"


def test_an_alert_goes_to_its_sites_people_and_text_stays_text(mailbox, users):
    order(device(HOSTILE, site="North"), days_ago(1), patient_harm=True)
    device(site="South")
    with_mail(users["viewer"])
    with_mail(users["manager"])
    with_mail(users["engineer"], site_ids=[Site.objects.get(name="South").pk])
    with_mail(users["administrator"], mails_alerts=False)
    [alert] = alerts()
    deliver()
    [mail] = mailbox.mails
    assert mailbox.recipients == ["manager@example.org"]
    assert (mail["Subject"], mail["Bcc"], mail.get_content_type()) == (
        "RiskWeb: 1 new alert",
        None,
        "text/plain",
    )
    assert " ".join(HOSTILE.split()) in mail.get_content()
    assert f"{ADDRESS}/alerts/{alert.pk}/" in mail.get_content()


def test_an_address_with_a_line_break_is_refused(users):
    with pytest.raises(ValidationError):
        save_user(OPERATOR, users["viewer"], {"email": "a@example.org\nBcc: thief@example.org"})


def test_the_due_list_comes_once_a_week_for_ones_own_sites(mailbox, users):
    for site in ("North", "South"):
        device(f"{site} {HOSTILE}", site=site, last_inspected_on=days_ago(400))
    with_mail(users["engineer"], mails_due_list=True, site_ids=[Site.objects.get(name="South").pk])
    # The tests' day is a Tuesday.
    for days, mails in ((0, 1), (5, 1), (6, 2)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            alerts()
            deliver()
        assert len(mailbox.mails) == mails
    text = mailbox.mails[0].get_content()
    assert f"South {' '.join(HOSTILE.split())}" in text and "North" not in text
    assert mailbox.mails[0]["Subject"].endswith("1 overdue")


def test_mail_waits_for_a_server_that_is_down_and_goes_once(mail_is_on, settings, users):
    send_test(Actor(with_mail(users["administrator"]), "page"), None)
    for days in range(3):
        deliver(timedelta(days=days))
    assert Delivery.objects.values_list("state", "attempts").get() == ("waiting", 3)
    with mail_server(settings.EMAIL_PORT) as mailbox:
        deliver(timedelta(days=3))
        deliver(timedelta(days=4))
    assert len(mailbox.mails) == 1


def test_a_refused_address_holds_up_no_other_mail_and_is_shown(mailbox, pages):
    for name in ("gone", "here"):
        invite(OPERATOR, role="viewer", name=name, email=f"{name}@example.org")
    deliver()
    assert mailbox.recipients == ["here@example.org"]
    assert "550 No such person" in pages("administrator").get("/notices/").text


def test_each_event_arrives_signed(webhook, receiver):
    order(device("Stethoscope"), days_ago(1), patient_harm=True)
    rated("stethoscope")
    approved()
    answer_alert(OPERATOR, alerts()[0], "acted", "Done")
    deliver()
    verifier = standardwebhooks.Webhook(webhook.secret)
    events = [verifier.verify(body, headers)["type"] for _path, body, headers in receiver.calls]
    assert events == WebhookEvent.values
    _path, body, headers = receiver.calls[0]
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        verifier.verify(body + b" ", headers)


@pytest.mark.parametrize("status", [500, 404, 307])
def test_a_call_that_fails_is_made_again_under_the_same_id(webhook, receiver, status):
    receiver.status = status
    send_test(OPERATOR, webhook)
    deliver()
    deliver(timedelta(seconds=5))
    receiver.status = 200
    deliver(timedelta(minutes=1))
    deliver(timedelta(days=1))
    assert [path for path, _body, _headers in receiver.calls] == ["/hook", "/hook"]
    assert len({headers["webhook-id"] for _path, _body, headers in receiver.calls}) == 1


def test_what_is_rolled_back_is_not_announced(webhook):
    with transaction.atomic():
        announce(WebhookEvent.APPROVED, {})
        assert Delivery.objects.exists()
        transaction.set_rollback(True)
    assert not Delivery.objects.exists()


@pytest.mark.parametrize(
    "address",
    [
        "https://other.invalid/",
        "https://hooks.invalid:8443/",
        "https://hooks.invalid.other.invalid/",
        "https://hooks.invalid@other.invalid/",
        "https://other.invalid\\@hooks.invalid/",
        "ftp://hooks.invalid/",
    ],
)
def test_only_an_allowed_host_can_be_saved(settings, address):
    settings.WEBHOOK_HOSTS = ["hooks.invalid"]
    save_webhook(OPERATOR, None, {"url": "https://HOOKS.invalid/a", "events": ["run.finished"]})
    with pytest.raises(ValidationError):
        save_webhook(OPERATOR, None, {"url": address, "events": ["run.finished"]})


def test_a_host_that_is_no_longer_allowed_is_not_called(webhook, receiver, settings):
    send_test(OPERATOR, webhook)
    settings.WEBHOOK_HOSTS = []
    deliver()
    assert (receiver.calls, Delivery.objects.get().state) == ([], "waiting")


def test_the_secret_is_shown_once(receiver, api, pages):
    made = api("administrator").post(
        "/api/v1/webhooks/", {"url": f"http://{receiver.host}/", "events": ["run.finished"]}
    )
    later = [api("administrator").get(f"/api/v1/{path}/") for path in ("webhooks", "audit/changes")]
    later += [
        pages("administrator").get(path) for path in ("/notices/", f"/webhooks/{made.data['id']}/")
    ]
    assert all(
        reply.status_code == 200 and made.data["secret"] not in reply.text for reply in later
    )


def test_with_a_real_worker_what_is_down_delays_nothing_and_loses_nothing(tmp_path, real_time):
    port = free_port()
    with (
        own_environment(tmp_path, migrated=True) as environment,
        webhook_server() as hung,
        webhook_server() as well,
    ):
        hung.may_answer.clear()
        environment |= {
            "RISKWEB_URL": ADDRESS,
            "RISKWEB_SMTP_URL": f"smtp://127.0.0.1:{port}",
            "RISKWEB_MAIL_FROM": "riskweb@example.org",
            "RISKWEB_WEBHOOK_HOSTS": f"{hung.host},{well.host}",
        }
        with serving(environment) as server:
            client = Api(server.address, administrators_token(environment))
            for receiver in (hung, well):
                client.call(
                    "webhooks/",
                    {"url": f"http://{receiver.host}/", "events": ["alert.raised", "run.finished"]},
                )
            client.call("invitations/", {"role": "viewer", "email": "new@example.org"})
            unit = client.call("devices/", {"name": "Ventilator"})
            assert client.ending(client.start_run())["state"] == "done"
            wait_for(lambda: hung.calls)
            fault = {
                "device": unit["id"],
                "key": "k",
                "result": "fault",
                "note": "Stopped",
                "patient_harm": True,
            }
            with ThreadPoolExecutor(4) as taps:
                made = set(
                    taps.map(lambda _tap: client.call("inspections/", fault)["id"], range(4))
                )
            assert len(made) == client.call("work-orders/")["count"] == 1
            wait_for(lambda: len(well.calls) == 2)
            assert json.loads(well.calls[1][1])["data"]["kind"] == "harm"
            assert len(hung.calls) == 1, "All this happened while its first call was hanging"

            hung.may_answer.set()
            with mail_server(port) as mailbox:
                wait_for(lambda: not client.call("deliveries/?state=waiting")["count"])
    assert (len(hung.calls), mailbox.recipients) == (2, ["new@example.org"])


def test_mail_that_is_half_configured_is_refused_at_the_start(tmp_path):
    with own_environment(tmp_path) as environment:
        started = riskweb(environment | {"RISKWEB_SMTP_URL": "smtp://mail.invalid"}, "check")
    assert "needs RISKWEB_MAIL_FROM" in started.stderr
