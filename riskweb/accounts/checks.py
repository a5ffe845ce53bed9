"""The system check that no model is left without a rule for people limited to sites."""

from collections.abc import Sequence
from typing import Any

from django.apps import AppConfig, apps
from django.core import checks

# The libraries are listed, and not our own apps, so that a new app of ours is checked unasked.
_LIBRARY_APPS = ("auth", "axes", "contenttypes", "knox", "sessions")


@checks.register(checks.Tags.models)
def check_site_rules(
    app_configs: Sequence[AppConfig] | None = None, **options: Any
) -> list[checks.Error]:
    """Return an error for each model of RiskWeb's own apps that has no `at_sites`."""
    return [
        checks.Error(
            "The model does not say which of its records someone limited to sites may see.",
            hint=(
                "Give it a class method at_sites(sites) that returns a Q, or set at_sites to "
                "SHARED_BY_ALL_SITES or HIDDEN_FROM_SITES from riskweb.accounts.scope."
            ),
            obj=model,
            id="riskweb.E001",
        )
        for app in app_configs or apps.get_app_configs()
        if app.label not in _LIBRARY_APPS
        for model in app.get_models()
        if not hasattr(model, "at_sites")
    ]
