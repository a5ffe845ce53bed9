"""A hospital's own certificate authority, and its outgoing proxy."""

import ssl
import subprocess

from tests.receivers import webhook_server
from tests.servers import own_environment, program, riskweb

CALL = """
from riskweb.notices.models import Delivery, Webhook
from riskweb.notices.sending import send
send(Delivery(webhook=Webhook(url={!r}, secret="whsec_c2VjcmV0"), body="{{}}", message_id="1"))
"""


def call_webhook(environment, url):
    return riskweb(environment, "shell", "-v0", "-c", CALL.format(url))


def test_a_private_authority_is_trusted_only_once_it_is_set(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "ca.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=own -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [program("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with webhook_server(tls) as server, own_environment(tmp_path) as environment:
        environment |= {"RISKWEB_WEBHOOK_HOSTS": server.host, "no_proxy": "127.0.0.1"}
        url = f"https://{server.host}/hook"
        assert "not trusted" in call_webhook(environment, url).stderr
        call_webhook(environment | {"RISKWEB_CA_FILE": str(certificate)}, url).check_returncode()
        assert len(server.calls) == 1
        refused = riskweb(environment | {"RISKWEB_CA_FILE": str(key)}, "check")
        assert "RISKWEB_CA_FILE is no readable PEM file" in refused.stderr


def test_a_call_goes_through_the_outgoing_proxy(tmp_path):
    with webhook_server() as proxy, webhook_server() as hook, own_environment(tmp_path) as own:
        environment = {name: value for name, value in own.items() if "proxy" not in name.lower()}
        environment |= {"RISKWEB_WEBHOOK_HOSTS": hook.host, "HTTP_PROXY": f"http://{proxy.host}"}
        call_webhook(environment, url := f"http://{hook.host}/hook").check_returncode()
        assert ([call[0] for call in proxy.calls], hook.calls) == ([url], [])
