from typing import Any

from django.core.management.base import CommandError, CommandParser

from riskweb.accounts import services
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Print a one-time link that makes an account, or renews a password."

    def add_arguments(self, parser: CommandParser) -> None:
        purpose = parser.add_mutually_exclusive_group(required=True)
        purpose.add_argument("--role", choices=Role.values, help="the new account's role")
        purpose.add_argument("--reset", metavar="USERNAME", help="whose password to renew")
        parser.add_argument("--address", default="http://127.0.0.1:8000", help="of the site")

    def handle(self, *, role: str, reset: str | None, address: str, **options: Any) -> None:
        if reset is None:
            path = services.invite(Actor.command(), role=role)
        elif user := User.objects.filter(username__iexact=reset).first():
            path = services.invite_to_reset(Actor.command(), user)
        else:
            raise CommandError(f"Nobody has the username {reset!r}.")
        self.stdout.write(address.rstrip("/") + path)
