from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from rest_framework.test import APIClient

from riskweb.accounts.models import Invitation, Token, User
from riskweb.people import services
from tests.helpers import OPERATOR, PASSWORD

NEW = {"name": "Night engineer", "username": "night", "password1": PASSWORD, "password2": PASSWORD}


def test_a_new_instance_has_no_account(db):
    assert not User.objects.exists()


def test_an_invitation_makes_one_account_with_its_role(pages, client):
    link = pages("administrator").post("/people/", {"role": "engineer"}).context["link"]
    assert client.post(link, {**NEW, "role": "administrator"}).status_code == 302
    assert User.objects.get(username="night").role == "engineer"
    assert client.get("/devices/").status_code == 200
    assert client.post(link, {**NEW, "username": "second"}).status_code == 410


def test_a_link_is_not_stored_and_expires(db, client):
    link = services.invite(OPERATOR, role="viewer")
    assert Invitation.objects.get().digest not in link
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get(link).status_code == 410


@pytest.mark.parametrize(
    "fault", [{"password1": "password", "password2": "password"}, {"username": "Viewer"}]
)
def test_a_refused_form_does_not_use_up_the_link(users, client, fault):
    link = services.invite(OPERATOR, role="viewer")
    assert client.post(link, NEW | fault).context["form"].errors
    assert client.post(link, NEW).status_code == 302


def test_a_password_link_replaces_the_password(users, client):
    link = services.invite_to_reset(OPERATOR, users["viewer"])
    client.post(link, {"new_password1": "another long one", "new_password2": "another long one"})
    old, new = (
        client.post("/sign-in/", {"username": "Viewer", "password": each}).status_code
        for each in (PASSWORD, "another long one")
    )
    assert (old, new) == (200, 302)


@pytest.mark.parametrize("change", [{"role": "manager"}, {"is_active": False}])
def test_the_last_administrator_stays(users, change):
    with pytest.raises(ValidationError, match="someone else"):
        services.save_user(OPERATOR, users["administrator"], change)
    assert User.objects.filter(role="administrator", is_active=True).exists()


def test_someone_who_may_not_sign_in_loses_session_and_token(users, pages, api):
    browser, program = pages("engineer"), api("engineer")
    services.save_user(OPERATOR, users["engineer"], {"is_active": False})
    assert browser.get("/devices/").status_code == 302
    assert program.get("/api/v1/devices/").status_code == 401


def test_a_token_is_shown_once_and_only_its_owner_revokes_it(pages):
    owner = pages("viewer")
    text = owner.post("/account/", {"name": "CMMS", "days": 30}).context["new_token"]
    program = APIClient(headers={"Authorization": f"Bearer {text}"})
    assert text not in owner.get("/account/").text
    revoke = f"/account/tokens/{Token.objects.get().token_key}/revoke/"
    pages("manager").post(revoke)
    assert program.get("/api/v1/devices/").status_code == 200
    owner.post(revoke)
    assert program.get("/api/v1/devices/").status_code == 401
