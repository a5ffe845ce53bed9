"""`riskweb serve`: run the embedded set-up, a web server and a worker, on this machine."""

import signal
import sys
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress import create_server

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.jobs.supervisor import supervised_worker
from riskweb.people.services import invite
from riskweb.web.drawing import warm_up

_LOOPBACK = "127.0.0.1"


class Command(BaseCommand):
    help = "Migrate, then run the web server and a worker until Ctrl-C."

    def create_parser(self, prog_name: str, subcommand: str, **options: Any) -> CommandParser:
        # `--demo` and `--url` are read before Django starts, so they must be spelt in full.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **options)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="serve an invented hospital")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")
        parser.add_argument("--host", default=_LOOPBACK, help="0.0.0.0 listens on the network")
        parser.add_argument(
            "--url", help="the address that people use, such as https://riskweb.hospital.example"
        )

    def handle(self, *, port: int, **options: Any) -> None:
        host = options.get("host", _LOOPBACK)
        server = _server(host, port)
        own_address = f"http://{_LOOPBACK if host == '0.0.0.0' else host}:{server.effective_port}"
        address = settings.PUBLIC_URL or own_address
        call_command("migrate", verbosity=0, interactive=False)
        if settings.DEMO:
            call_command("load_demo", stdout=self.stdout)
        else:
            self.stdout.write(self.how_to_sign_in(address))
        connections.close_all()

        # Both signals must unwind the `with` below, which stops the worker. A process that a shell
        # starts in the background would otherwise ignore SIGINT.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        with supervised_worker():
            self.stdout.write(f"Data folder: {settings.HOME}")
            if settings.PUBLIC_URL:
                self.stdout.write(f"People open it at {settings.PUBLIC_URL}/")
            if host != _LOOPBACK and not settings.SECURE_SSL_REDIRECT:
                self.stdout.write("Without https, passwords cross the network unencrypted.")
            self.stdout.write(f"RiskWeb is running at {own_address}/ (Ctrl-C stops it)")
            self.stdout.flush()
            warm_up()
            server.run()

    def how_to_sign_in(self, address: str) -> str:
        """Return how to sign in, with a new one-time link if there is no active administrator."""
        if User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
            return "Sign in with your account. `riskweb invite --reset USERNAME` renews a password."
        link = invite(Actor.command(), role=Role.ADMINISTRATOR)
        return f"Make the administrator's account with this one-time link:\n{address}{link}"


def _server(host: str, port: int) -> Any:
    if host != _LOOPBACK and not settings.HAS_HOST_NAME:
        raise CommandError("To listen on the network, give the address that people use, as --url.")
    try:
        return create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=8,
            # Behind a proxy, Django reads its headers as it does under gunicorn.
            clear_untrusted_proxy_headers=not settings.PROXIES,
            # A proxy that does not say "https" must not be redirected there for ever.
            url_scheme="https" if settings.SECURE_SSL_REDIRECT else "http",
        )
    except (OSError, ValueError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}, port {port}: {error}. Try --port.") from error
