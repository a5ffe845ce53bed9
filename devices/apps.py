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
            "modes.exchange",
            "receivers",
        ):
            import_module(f"devices.{module}")
        post_migrate.connect(_install_library, sender=self)


def _install_library(**signal: Any) -> None:
    from devices.library.install import install

    if is_migrated():
        install()
