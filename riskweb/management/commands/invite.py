"""`riskweb invite`: print a one-time link for a new account or a new password."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.accounts.sites import site_names
from riskweb.management.base import DatabaseCommand
from riskweb.people import services
from riskweb.text import key


class Command(DatabaseCommand):
    help = "Print a one-time link that makes an account, or renews a password."

    def add_arguments(self, parser: CommandParser) -> None:
        purpose = parser.add_mutually_exclusive_group(required=True)
        purpose.add_argument("--role", choices=Role.values, help="the new account's role")
        purpose.add_argument("--reset", metavar="USERNAME", help="whose password to renew")
        parser.add_argument(
            "--site", action="append", default=[], help="limit the new account to it"
        )
        parser.add_argument("--address", default="http://127.0.0.1:8000", help="of the site")

    def handle(
        self, *, role: str, reset: str | None, address: str, site: list[str], **options: Any
    ) -> None:
        site_ids = _ids_of_sites(site)
        if reset is None:
            path = services.invite(Actor.command(), role=role, site_ids=site_ids)
        elif user := User.objects.filter(username__iexact=reset).first():
            path = services.invite_to_reset(Actor.command(), user)
        else:
            raise CommandError(f"Nobody has the username {reset!r}.")
        self.stdout.write(address.rstrip("/") + path)


def _ids_of_sites(names: list[str]) -> list[int]:
    """Return the ids of the named sites, ignoring case, accents, spacing and punctuation."""
    id_by_key = {key(name): pk for pk, name in site_names().items()}
    for name in names:
        if key(name) not in id_by_key:
            raise CommandError(f"No site is called {name!r}.")
    return [id_by_key[key(name)] for name in names]
