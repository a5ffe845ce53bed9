"""The embedded set-up, shared with a team."""

import re

import pytest
import requests

from tests.helpers import PASSWORD
from tests.servers import own_environment, riskweb, serving

PUBLIC = "https://riskweb.hospital.example"
PROXIES = {
    "passes Host on": {"Host": "riskweb.hospital.example", "X-Forwarded-Proto": "https"},
    "sends X-Forwarded-Host": {
        "X-Forwarded-Host": "riskweb.hospital.example",
        "X-Forwarded-Proto": "https",
    },
    "says nothing": {},
}


def through(proxy, server, path, cookies, form=None):
    """A browser's request to the public address, as the proxy hands it on."""
    headers = PROXIES[proxy] | {
        "Origin": PUBLIC,
        "X-Forwarded-For": "192.0.2.7",
        "Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items()),
    }
    with requests.Session() as session:
        session.trust_env = False
        reply = session.request(
            "POST" if form else "GET",
            server.address + path,
            data=form,
            headers=headers,
            allow_redirects=False,
        )
    for cookie in reply.raw.headers.getlist("Set-Cookie"):
        name, value = cookie.partition(";")[0].split("=", 1)
        assert "Secure" in cookie or not value.strip('"')
        cookies[name] = value
    return reply


def submit(proxy, server, path, cookies, form):
    page = through(proxy, server, path, cookies)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    return through(proxy, server, path, cookies, form | {"csrfmiddlewaretoken": token})


def test_people_sign_in_through_a_tls_proxy(tmp_path):
    with (
        own_environment(tmp_path, migrated=True) as environment,
        serving(environment, "--url", PUBLIC) as server,
    ):
        link = re.search(rf"{PUBLIC}(/join/\S+)", server.output)[1]
        account = {"username": "it", "password1": PASSWORD, "password2": PASSWORD}
        assert submit("passes Host on", server, link, {}, account).status_code == 302
        for proxy in PROXIES:
            cookies = {}
            submit(proxy, server, "/sign-in/", cookies, {"username": "it", "password": PASSWORD})
            assert through(proxy, server, "/devices/", cookies).status_code == 200, proxy


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--host", "0.0.0.0"], "as --url"), (["--demo", "--url", PUBLIC], "cannot be shared")],
)
def test_it_is_not_shared_by_halves(tmp_path, flags, cause):
    with own_environment(tmp_path) as environment:
        refused = riskweb(environment, "serve", "--port", "0", *flags, timeout=60)
    assert refused.returncode == 1
    assert cause in refused.stderr
