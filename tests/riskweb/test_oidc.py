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
from riskweb.people.services import invite
from tests.helpers import OPERATOR, device
from tests.servers import free_port

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _each in range(2))


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        if self.path == "/keys":
            public = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
            return self.reply({"keys": [public | {"kid": "1", "alg": "RS256"}]})
        paths = {"authorization_endpoint": "ask", "token_endpoint": "token", "jwks_uri": "keys"}
        return self.reply(
            {"issuer": issuer} | {name: f"{issuer}/{each}" for name, each in paths.items()}
        )

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        challenge = base64.urlsafe_b64encode(digest).decode().rstrip("=")
        if (form["client_secret"], challenge) != ("secret", self.server.challenge):
            return self.reply({"error": "invalid_grant"}, 400)
        return self.reply({"id_token": self.server.token, "access_token": "unused"})

    def reply(self, body, status=200):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *line):
        pass


@pytest.fixture
def sign_in(db, settings):
    """Goes through the provider, which says these things. Gives who is signed in afterwards."""
    server = HTTPServer(("127.0.0.1", 0), Provider)
    server.issuer = settings.OIDC_ISSUER = f"http://127.0.0.1:{server.server_port}"
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "riskweb", "secret"
    threading.Thread(target=server.serve_forever, args=[0.01]).start()

    def go(client, start="/sign-in/oidc/", key=KEY, algorithm="RS256", state=None, **claims):
        asked = dict(parse_qsl(urlsplit(client.get(start).url).query))
        said = {
            "iss": server.issuer,
            "aud": "riskweb",
            "sub": "17",
            "exp": time.time() + 60,
            "nonce": asked["nonce"],
            "preferred_username": "engineer",
        }
        server.challenge = asked["code_challenge"]
        server.token = jwt.encode(said | claims, key, algorithm, {"kid": "1"})
        back = {"code": "c", "state": state or asked["state"]}
        assert client.get(asked["redirect_uri"], back).status_code == 302
        return User.objects.filter(pk=client.session.get("_auth_user_id")).first()

    yield go
    server.shutdown()
    server.server_close()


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
