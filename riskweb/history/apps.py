from importlib import import_module

from django.apps import AppConfig


class HistoryConfig(AppConfig):
    name = "riskweb.history"

    def ready(self) -> None:
        import_module("riskweb.history.events")  # It listens to sign-ins.
