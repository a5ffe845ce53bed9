"""The Django app for maintenance, which loads the starter routines after each migration."""

from importlib import import_module
from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from riskweb.database.schema import is_migrated


class MaintenanceConfig(AppConfig):
    name = "maintenance"

    def ready(self) -> None:
        # These register a kind of import, job handlers, receivers, and parts of lower apps' pages.
        for module in (
            "routines.exchange",
            "schedules.services",
            "calendar.refreshing",
            "inspections.exchange",
            "monitoring.refreshing",
            "receivers",
            "next_steps",
            "report.part",
            "evaluations.services",
            "demo",
        ):
            import_module(f"maintenance.{module}")
        post_migrate.connect(_install_routines, sender=self)


def _install_routines(**signal: Any) -> None:
    # Imported here, since models cannot be loaded while Django is still reading this module.
    from maintenance.routines.starter import install_routines

    if is_migrated():
        install_routines()
