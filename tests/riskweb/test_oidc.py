"""Against a small OpenID Connect provider on loopback."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.test import Client

from riskweb.accounts.models import User
from riskweb.people.services import invite, invite_to_reset
from tests.helpers import OPERATOR, device
from tests.servers import free_port

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _each in range(2))


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        if self.path == "/keys":
            public = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
            return self.reply({"keys": [public | {"kid": "1", "alg": "RS256"}]})
        if self.path == "/userinfo":
            is_known = self.headers["Authorization"] == "Bearer for-userinfo"
            return self.reply(self.server.userinfo, 200 if is_known else 401)
        endpoints = {name: f"{issuer}/{path}" for name, path in self.server.paths.items()}
        return self.reply({"issuer": issuer} | endpoints | self.server.offers)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        challenge = base64.urlsafe_b64encode(digest).decode().rstrip("=")
        in_header = f"Basic {base64.b64encode(b'riskweb:se%2Bcret').decode()}"
        sent = (self.headers["Authorization"], form.get("client_secret"))
        if sent != ((in_header, None) if self.server.wants_header else (None, "se+cret")):
            return self.reply({"error": "invalid_client"}, 401)
        if challenge != self.server.challenge:
            return self.reply({"error": "invalid_grant"}, 400)
        return self.reply({"id_token": self.server.token, "access_token": "for-userinfo"})

    def reply(self, body, status=200):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *line):
        pass


@pytest.fixture
def provider(db, settings):
    server = HTTPServer(("127.0.0.1", 0), Provider)
    server.issuer = settings.OIDC_ISSUER = f"http://127.0.0.1:{server.server_port}"
    server.paths = {
        "authorization_endpoint": "ask",
        "token_endpoint": "token",
        "jwks_uri": "keys",
        "userinfo_endpoint": "userinfo",
        "end_session_endpoint": "leave",
    }
    server.offers = {}
    server.userinfo = {}
    server.wants_header = False
    settings.OIDC_RP_CLIENT_ID = "riskweb"
    settings.OIDC_RP_CLIENT_SECRET = "se+cret"
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    yield server
    server.shutdown()
    server.server_close()


def query_of(address):
    return dict(parse_qsl(urlsplit(address).query))


@pytest.fixture
def sign_in(provider):
    """Goes through the provider, which says these things. Gives who is signed in afterwards."""

    def go(
        client, start="/sign-in/oidc/", key=KEY, algorithm="RS256", state=None, without="", **claims
    ):
        asked = query_of(client.get(start).url)
        said = {
            "iss": provider.issuer,
            "aud": "riskweb",
            "sub": "17",
            "exp": time.time() + 60,
            "nonce": asked["nonce"],
            "preferred_username": "engineer",
        }
        said.pop(without, None)
        provider.challenge = asked["code_challenge"]
        provider.token = jwt.encode(said | claims, key, algorithm, {"kid": "1"})
        back = {"code": "c", "state": state or asked["state"]}
        assert client.get(asked["redirect_uri"], back).status_code == 302
        return User.objects.filter(pk=client.session.get("_auth_user_id")).first()

    return go


def test_a_stranger_gets_no_account_unless_a_role_is_set_for_them(sign_in, client, settings):
    assert sign_in(client) is None
    assert "no RiskWeb account" in client.get("/sign-in/").text
    settings.OIDC_NEW_ROLE = "viewer"
    user = sign_in(client)
    assert (user.role, user.has_usable_password()) == ("viewer", False)
    assert sign_in(Client(), preferred_username="renamed") == user


def test_a_link_gives_its_role_and_sites(sign_in, client):
    sites = [device(site="North").site_id]
    client.get(link := invite(OPERATOR, role="manager", site_ids=sites))
    user = sign_in(client)
    assert (user.role, user.site_ids, Client().get(link).status_code) == ("manager", sites, 410)


def test_a_name_at_the_provider_takes_over_no_account(sign_in, users, client, settings):
    settings.OIDC_NEW_ROLE = "viewer"
    assert sign_in(client, preferred_username="administrator").username == "administrator-2"


def test_an_account_is_tied_to_the_provider_only_from_its_own_page(sign_in, users, pages):
    client = pages("manager")
    sign_in(client)
    assert sign_in(Client()) is None
    secret = client.get("/account/").context["link_secret"]
    sign_in(client, f"/sign-in/oidc/?link={secret}")
    assert sign_in(Client()) == users["manager"]
    User.objects.update(is_active=False)
    assert sign_in(Client()) is None


@pytest.mark.parametrize(
    "fault",
    [
        {"key": OTHER_KEY},
        {"key": None, "algorithm": "none"},
        {"aud": "another client"},
        {"iss": "another issuer"},
        {"exp": 1},
        {"nonce": "replayed"},
        {"state": "forged"},
    ],
    ids=lambda fault: "-".join(fault),
)
def test_a_bad_token_signs_nobody_in(sign_in, client, settings, fault):
    settings.OIDC_NEW_ROLE = "viewer"
    assert (sign_in(client, **fault), User.objects.count()) == (None, 0)


def test_a_provider_that_is_down_leaves_passwords_working(sign_in, client, settings):
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    page = client.get("/sign-in/oidc/", follow=True).text
    assert "did not work" in page
    assert 'type="password"' in page


@pytest.fixture
def open_to_all(settings):
    settings.OIDC_NEW_ROLE = "viewer"


def test_the_providers_clock_may_be_a_little_ahead(sign_in, client, open_to_all):
    assert sign_in(client, iat=time.time() + 3600) is None
    assert "clocks of RiskWeb" in client.get("/sign-in/").text
    assert sign_in(client, iat=time.time() + 30, nbf=time.time() + 30)


def test_a_wrong_issuer_is_named(sign_in, client, open_to_all):
    sign_in(client, iss="https://elsewhere.invalid")
    assert "another issuer" in client.get("/sign-in/").text


def test_a_refusal_is_shown_and_signs_nobody_out(provider, client, pages):
    asked = query_of(client.get("/sign-in/oidc/").url)
    refusal = {"error": "access_denied", "state": asked["state"]}
    assert "refused you" in client.get(asked["redirect_uri"], refusal, follow=True).text
    at_work = pages("engineer")
    at_work.get(asked["redirect_uri"], refusal)
    assert at_work.get("/devices/").status_code == 200


def test_names_come_from_userinfo_if_it_is_about_the_same_subject(sign_in, provider, open_to_all):
    provider.userinfo = {"sub": "17", "name": "Ward engineer", "preferred_username": "ward"}
    user = sign_in(Client(), without="preferred_username")
    assert (user.username, user.name) == ("ward", "Ward engineer")
    assert sign_in(Client(), sub="18", without="preferred_username").username == "user"


@pytest.mark.parametrize("offered", [["client_secret_basic"], None], ids=["offered", "not said"])
def test_the_secret_goes_in_a_header_if_the_provider_wants_it(
    sign_in, provider, client, open_to_all, offered
):
    provider.wants_header = True
    provider.offers = {"token_endpoint_auth_methods_supported": offered}
    assert sign_in(client)


def test_signing_out_ends_the_providers_session_too(sign_in, provider, client, open_to_all):
    sign_in(client)
    address = client.post("/sign-out/").context["address"]
    assert address.startswith(f"{provider.issuer}/leave?")
    assert query_of(address)["id_token_hint"] == provider.token
    assert client.get("/devices/").status_code == 302
    assert query_of(client.get("/sign-in/oidc/").url)["prompt"] == "login"


def test_a_provider_that_cannot_sign_out_gives_a_warning(sign_in, provider, client, open_to_all):
    del provider.paths["end_session_endpoint"]
    sign_in(client)
    assert "Close the browser" in client.post("/sign-out/", follow=True).text


def test_an_account_whose_subject_changed_is_tied_again(sign_in, api, settings, open_to_all):
    user = sign_in(Client())
    settings.OIDC_NEW_ROLE = ""
    assert api("administrator").patch(f"/api/v1/people/{user.pk}/", {"untie": True}, "json").data
    assert sign_in(Client()) is None
    client = Client()
    client.get(invite_to_reset(OPERATOR, user))
    assert sign_in(client, sub="new") == user
    assert sign_in(Client(), sub="new") == user
