"""What the inventory's pages show of assessments, which their own app may not import."""

from typing import Any

from django import template

from assessments.models import DeviceResult, Forecast, Run, UnitForecast
from assessments.plans.advice import advice_on
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.notation import in_words
from assessments.results.explanation import explain_result
from assessments.results.labels import GUARDS, MATTERS, STRATEGIES, ZONES, score_text
from assessments.results.selectors import is_outdated
from assessments.services import current_assessment
from devices.models import Device, RecordSettings
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.models import User

register = template.Library()
register.simple_tag(lambda user: current_assessment(user.scope), name="current_assessment")
register.simple_tag(score_text)
register.filter("zone", lambda number: ZONES.get(number))
register.filter("strategy", lambda code: STRATEGIES.get(code))
register.filter("matters", lambda number: MATTERS.get(number))
register.filter("advice", lambda result: advice_on(result.run, [result])[0])
register.filter("guard", lambda code: GUARDS.get(code))
register.filter("sits_on", lambda user, assessment: assessment.panel.filter(user=user).exists())


@register.simple_tag
def current_score(device: Device, user: User) -> dict[str, Any]:
    """Return the explanation of the device's score in the current run, or {} if it has none."""
    result = (
        user.scope.narrow(DeviceResult.objects.explained())
        .filter(run=Run.objects.current(user.scope), device=device)
        .first()
    )
    if result is None:
        return {}
    return {
        **explain_result(result, RatingVisibility.of(result.run.assessment, user), user.scope),
        "outdated": is_outdated(result.run),
    }


@register.simple_tag
def current_forecast(device: Device) -> dict[str, Any]:
    """Return the device's row of the current forecast, or {} if it has none."""
    forecast = Forecast.objects.current()
    unit = UnitForecast.objects.filter(forecast=forecast, device=device).first()
    if unit is None:
        return {}
    return {"forecast": forecast, "unit": unit, "settings": RecordSettings.current()}


@register.filter
def starter_words(starter: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the label of each criterion that has a starter rating, with that rating in words."""
    rated = [criterion for criterion in METHOD.criteria if criterion.id in starter]
    return [(criterion.label, in_words(criterion, starter[criterion.id])) for criterion in rated]
