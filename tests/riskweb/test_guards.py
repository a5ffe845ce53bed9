"""Lock-out, tokens, rate limits, the content security policy and the audit log."""

import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from riskweb.accounts.models import Token
from riskweb.people import services
from riskweb.web import limits
from tests.helpers import OPERATOR, PASSWORD, imported, table


@pytest.fixture
def one_minute(monkeypatch):
    monkeypatch.setattr(limits, "_clock", lambda: 45.0)


def sign_in(username, password=PASSWORD, **headers):
    form = {"username": username, "password": password}
    return Client().post("/sign-in/", form, headers=headers).status_code


def bearing(token):
    return APIClient(headers={"Authorization": f"Bearer {token}"})


@pytest.mark.parametrize("release", ["time", "link"])
def test_five_wrong_passwords_lock_that_account_alone(users, release):
    assert [sign_in(name, "wrong") for name in ("viewer", "Viewer") * 2] == [200] * 4
    assert [sign_in("viewer", "wrong"), sign_in("VIEWER"), sign_in("manager")] == [429, 429, 302]
    if release == "time":
        AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    else:
        link = services.invite_to_reset(OPERATOR, users["viewer"])
        Client().post(link, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert sign_in("viewer") == 302


def test_a_token_is_stored_hashed_and_ends_by_expiry_or_revocation(users, pages):
    texts = [services.create_token(users["viewer"], name, 1) for name in ("old", "lost", "good")]
    assert not any(each in str(list(Token.objects.values())) for each in texts)
    Token.objects.filter(name="old").update(expiry=timezone.now())
    revoke = f"/account/tokens/{Token.objects.get(name='lost').token_key}/revoke/"
    pages("manager").post(revoke)
    assert bearing(texts[1]).get("/api/v1/me/").status_code == 200
    pages("administrator").post(revoke)
    assert [bearing(each).get("/api/v1/me/").status_code for each in texts] == [401, 401, 200]


def test_someone_who_is_let_back_in_starts_without_their_sessions_and_tokens(users, pages, api):
    browser, script = pages("viewer"), api("viewer")
    for is_active in (False, True):
        services.save_user(OPERATOR, users["viewer"], {"is_active": is_active})
    assert (browser.get("/").status_code, script.get("/api/v1/me/").status_code) == (302, 401)


def test_a_read_only_token_writes_nothing(users):
    client = bearing(services.create_token(users["administrator"], "board", 1, read_only=True))
    assert client.get("/api/v1/devices/").status_code == 200
    refused = client.post("/api/v1/devices/", {"name": "Pump"})
    assert (refused.status_code, refused.data["detail"]) == (403, "This token is read-only.")


def test_each_token_has_its_own_rate(api, settings, one_minute):
    settings.API_RATE, busy = 2, api("viewer")
    *_allowed, refused = (busy.get("/api/v1/me/") for _each in range(3))
    assert (refused.status_code, refused.data["code"]) == (429, "throttled")
    assert (refused["Retry-After"], api("viewer").get("/api/v1/me/").status_code) == ("15", 200)


def test_a_forged_header_does_not_escape_the_sign_in_rate(users, settings, one_minute):
    settings.SIGN_IN_RATE, settings.PROXIES = 2, 1
    forged = [
        sign_in(f"n{each}", x_forwarded_for=f"192.0.2.{each}, 192.0.2.9") for each in range(3)
    ]
    assert (forged, sign_in("viewer", x_forwarded_for="192.0.2.8")) == ([200, 200, 429], 302)


def test_the_policy_allows_nothing_inline_or_foreign(pages):
    policy = pages("viewer").get("/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert set(re.findall(r"(?<=[\w'] )[^ ;]+", policy)) == {"'none'", "'self'", "data:"}


def test_the_audit_log_has_sign_ins_imports_tasks_downloads_and_changes(users, pages, api, work):
    sign_in("viewer", "my secret typed wrongly")
    sign_in("my secret as a name")
    imported("Name,Tag\nVentilator,1\n")
    api("manager").post("/api/v1/runs/", {})
    work()
    pages("viewer").get("/devices/?export=csv")
    log = pages("administrator").get("/audit/?export=csv").text
    assert {(each["action"], each["user"]) for each in table(log)} >= {
        ("sign-in-failed", "viewer"),
        ("imported", ""),
        ("token-made", "manager"),
        ("job-ended", "manager"),
        ("downloaded", "viewer"),
        ("signed-in", "administrator"),
    }
    assert "my secret" not in log
    changes = api("administrator").get("/api/v1/audit/changes/?page_size=5").data["results"]
    assert "devices.device" in {each["subject"] for each in changes}
