"""The forecast's page, its list of units, and its track record."""

from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.forecasts.charts import calibration_chart, gains_chart
from assessments.forecasts.exports import COLUMNS, export_units
from assessments.forecasts.services import (
    newest_forecast,
    request_rankings,
    start_forecast,
    up_to_date_forecast,
)
from assessments.forecasts.summary import high_risk_among, in_service, likeliest_fifth, summary_of
from assessments.forecasts.track_record import bias_of, rule_records, verdict_on
from assessments.models import Forecast, Run
from devices.models import RecordSettings, WorkOrder
from engine.forecast.backtest import FEWEST_FAILURES
from riskweb.accounts.access import requires, signed_in
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.jobs.models import State
from riskweb.web.charts import inline_svg

_FIRST_UNITS = 10
_FIRST_LINES = 12
# A history that ended longer ago than this may not describe the fleet as it is.
_RECENT_DAYS = 92


def _state(request: HttpRequest) -> dict[str, Any]:
    """Return the forecast to show, and the job of a newer one that is under way or failed."""
    if not WorkOrder.objects.exists():
        return {"forecast": None}
    newest = up_to_date_forecast(signed_in(request))
    shown = None if newest.job.state == State.REFUSED else Forecast.objects.current()
    return {
        "forecast": shown,
        "job": None if newest.job.state == State.DONE else newest.job,
        "settings": RecordSettings.current(),
    }


def forecast_page(request: HttpRequest) -> HttpResponse:
    """Show next year's totals, where they fall, and the units most likely to fail."""
    scope = signed_in(request).scope
    context = _state(request)
    if forecast := context["forecast"]:
        summary = summary_of(forecast, scope)
        shown = None if "all" in request.GET else _FIRST_LINES
        first = date.fromisoformat(forecast.grounds["first"])
        last = date.fromisoformat(forecast.grounds["last"])
        context |= {
            "summary": summary,
            "departments": summary.departments[:shown],
            "types": summary.types[:shown],
            "first": first,
            "is_short": (last - first).days < 364,
            "last": last,
            "is_old": (forecast.as_of - last).days > _RECENT_DAYS,
            "is_thin": forecast.grounds["failures"] < FEWEST_FAILURES,
            "lacks_costs": forecast.grounds["with_cost"] < forecast.grounds["failures"] / 2,
            "likeliest": in_service(forecast, scope).select_related("device")[:_FIRST_UNITS],
        }
        if run := Run.objects.current(scope):
            risky = high_risk_among(likeliest_fifth(forecast, scope), run)
            context |= {
                "run": run,
                "risky": risky.select_related("device")[:_FIRST_UNITS],
                "risky_count": risky.count(),
            }
        # The record and its counts pool every site.
        if not scope.is_limited:
            request_rankings(forecast)
            context |= {
                "verdict": verdict_on(forecast.record),
                "bias": bias_of(forecast.record),
                "grounds": forecast.grounds,
            }
    return render(request, "forecasts/forecast.html", context)


def unit_list(request: HttpRequest) -> HttpResponseBase:
    """List the units by their chance of failing, all of them or the likely and high-risk."""
    scope = signed_in(request).scope
    forecast = Forecast.objects.current()
    if forecast is None:
        return redirect("forecast")
    units = in_service(forecast, scope)
    run = Run.objects.current(scope) if "high_risk" in request.GET else None
    if run:
        units = high_risk_among(likeliest_fifth(forecast, scope), run)
    if "department" in request.GET:
        units = units.filter(department=request.GET["department"].replace("\0", ""))
    if (extension := request.GET.get("export")) in ("csv", "xlsx"):
        return download("forecast", str(extension), COLUMNS, export_units(units, COLUMNS))
    context = {
        "forecast": forecast,
        "run": run,
        "page": Paginator(units.select_related("device"), 50).get_page(request.GET.get("page")),
        "settings": RecordSettings.current(),
    }
    return render(request, "forecasts/units.html", context)


@requires(Role.VIEWER, everywhere=True)
def record_page(request: HttpRequest) -> HttpResponse:
    """Show how the forecast did at past dates, beside the other rules."""
    context = _state(request)
    if forecast := context["forecast"]:
        request_rankings(forecast)
        record = forecast.record
        rules = rule_records(record)
        context |= {
            "verdict": verdict_on(record),
            "rules": rules,
            "best": max((rule.top_fifth for rule in rules), default=None),
            "backtests": [
                test | {"as_of": date.fromisoformat(test["as_of"])} for test in record["backtests"]
            ],
        }
        if rules:
            context["gains"] = inline_svg(gains_chart(rules), _("Gains curve"))
            plot = calibration_chart(record["calibration"])
            context["calibration"] = inline_svg(plot, _("Calibration plot"))
    return render(request, "forecasts/record.html", context)


@require_POST
def try_again(request: HttpRequest) -> HttpResponse:
    """Start another forecast if the last one failed."""
    newest = newest_forecast()
    if newest and newest.job.state == State.FAILED:
        start_forecast(signed_in(request))
    return redirect("forecast")
