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


class Command(BaseCommand):
    help = "Migrate, then run the web server and a worker on loopback until Ctrl-C."

    def create_parser(self, prog_name: str, subcommand: str, **options: Any) -> CommandParser:
        # `--demo` chooses the data folder before Django starts, so it must be spelt in full.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **options)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="serve an invented hospital")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")

    def handle(self, *, port: int, **options: Any) -> None:
        try:
            server = create_server(get_wsgi_application(), host="127.0.0.1", port=port, threads=8)
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on port {port}: {error}. Try --port.") from error
        address = f"http://127.0.0.1:{server.effective_port}"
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
            self.stdout.write(f"RiskWeb is running at {address}/ (Ctrl-C stops it)")
            self.stdout.flush()
            server.run()

    def how_to_sign_in(self, address: str) -> str:
        """Return how to sign in, with a new one-time link if there is no active administrator."""
        if User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
            return "Sign in with your account. `riskweb invite --reset USERNAME` renews a password."
        link = invite(Actor.command(), role=Role.ADMINISTRATOR)
        return f"Make the administrator's account with this one-time link:\n{address}{link}"
