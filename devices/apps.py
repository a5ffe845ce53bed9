"""The Django app for devices, which loads or corrects the starter library after each migration."""

from importlib import import_module
from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from riskweb.database.schema import is_migrated


class DevicesConfig(AppConfig):
    name = "devices"

    def ready(self) -> None:
        # These register their kinds of import, job handlers and signal receivers.
        for module in (
            "units.exchange",
            "orders.exchange",
            "recalls.sync",
            "types.exchange",
            "modes.exchange",
            "receivers",
            "size",
        ):
            import_module(f"devices.{module}")
        post_migrate.connect(_upgrade_library, sender=self)


def _upgrade_library(**signal: Any) -> None:
    # Imported here, since models cannot be loaded while Django is still reading this module.
    from devices.types.upgrading import upgrade_and_tell

    # After a migration to an earlier state, the tables do not fit today's models.
    if is_migrated():
        upgrade_and_tell()
