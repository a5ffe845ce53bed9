"""`riskweb backup_key`: make the key pair for encrypted backups."""

from typing import Any

from django.core.management.base import BaseCommand

from riskweb.backups.encryption import new_key


class Command(BaseCommand):
    help = "Print a new private key. Keep it away from the server: only a restore needs it."
    requires_system_checks = ()

    def handle(self, **options: Any) -> None:
        private, public = new_key()
        self.stdout.write(f"# public key: {public}\n{private}")
        self.stderr.write(f"RISKWEB_BACKUP_RECIPIENTS={public}", style_func=str)
