from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "riskweb.accounts"

    def ready(self) -> None:
        import_module("riskweb.accounts.checks")  # Importing it registers the check.
