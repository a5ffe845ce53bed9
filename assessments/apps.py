from importlib import import_module

from django.apps import AppConfig


class AssessmentsConfig(AppConfig):
    name = "assessments"

    def ready(self) -> None:
        # These register a kind of import, signal receivers and job handlers.
        for module in (
            "ratings.exchange",
            "ratings.receivers",
            "runs.pruning",
            "runs.services",
            "plans.services",
            "forecasts.services",
            "reports.services",
            "studies.exports",
            "studies.runs",
        ):
            import_module(f"assessments.{module}")
