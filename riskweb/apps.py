import logging
from importlib import import_module
from typing import Any

from django.apps import AppConfig, apps
from django.db.backends.signals import connection_created


class RiskwebConfig(AppConfig):
    name = "riskweb"

    def ready(self) -> None:
        logging.captureWarnings(True)
        connection_created.connect(_tune)
        # `riskweb study` runs with this app alone, and has no jobs.
        if apps.is_installed("riskweb.jobs"):
            import_module("riskweb.backups.files")
            import_module("riskweb.jobs.prepared")


def _tune(connection: Any, **signal: Any) -> None:
    if connection.vendor == "postgresql":
        # Compiling a query takes longer than any of ours saves by it.
        with connection.connection.cursor() as cursor:
            cursor.execute("SET jit = off")
