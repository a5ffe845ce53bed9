"""The pages that start a ranking as of a past day and compare it with what followed."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.models import Run
from assessments.runs.services import start_run
from assessments.scoring.hindsight import SHARES
from assessments.services import ensure_current
from devices.models import RecordSettings
from devices.reliability.records import covered_period
from engine.reliability.hindsight import TOP
from riskweb.accounts.access import Actor, find, visible
from riskweb.accounts.models import Role
from riskweb.jobs.models import State
from riskweb.web.charts import ACCENT, MUTED, inline_svg, number
from riskweb.web.forms import DateInput, posted, submit

RANKINGS = {
    "riskweb": gettext_lazy("RiskWeb"),
    "age": gettext_lazy("Oldest first"),
    "fennigkoh_smith": gettext_lazy("Fennigkoh-Smith"),
    "random": gettext_lazy("At random"),
}
OUTCOMES = {
    "failures": gettext_lazy("Failures"),
    "downtime": gettext_lazy("Downtime"),
    "cost": gettext_lazy("Repair cost"),
}


class HindsightForm(forms.Form):
    as_of = forms.DateField(label=gettext_lazy("Rank as of"), widget=DateInput)


def hindsight_list(request: HttpRequest) -> HttpResponse:
    """List the latest hindsight runs, and start one on a POST."""
    actor = Actor.of(request)
    period = covered_period(RecordSettings.current(), timezone.localdate())
    initial = {}
    if period:
        # Leave a year to check against, but keep at least half of the history to rank on.
        days_back = min(366, period.days // 2)
        initial["as_of"] = period.last - timedelta(days=days_back)
    if request.method == "POST":
        actor.require(Role.MANAGER)

    def start(data: dict[str, Any]) -> Run:
        return start_run(actor, ensure_current(actor), data["as_of"], looks_back=True)

    form = HindsightForm(posted(request), initial=initial)
    if run := submit(form, start):
        return redirect("hindsight", run.pk)
    runs = (
        visible(request, Run.objects.filter(looks_back=True))
        .select_related("job", "assessment")
        .order_by("-pk")
    )
    context = {"form": form, "period": period, "runs": runs[:30]}
    return render(request, "hindsight/list.html", context)


def hindsight_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show how much of the later failures, downtime and cost each ranking had put first."""
    run = find(request, Run.objects.select_related("job"), pk=pk, looks_back=True)
    # The figures pool all of the run's sites, so the viewer needs every one of them.
    Actor.of(request).require(Role.VIEWER, of=run)
    if run.job.state != State.DONE:
        return render(request, "results/unfinished.html", {"run": run, "job": run.job})
    report = run.hindsight
    outcomes = [
        _outcome_for_page(report["outcomes"][name], str(label)) for name, label in OUTCOMES.items()
    ]
    lines = [
        {
            "name": name,
            "label": label,
            "unscored": report["unscored"].get(name),
            "shares": [(outcome["top_fifth"].get(name), outcome["best"]) for outcome in outcomes],
        }
        for name, label in RANKINGS.items()
    ]
    context = {
        "run": run,
        "report": report,
        "first": date.fromisoformat(report["first"]),
        "last": date.fromisoformat(report["last"]),
        "outcomes": outcomes,
        "lines": lines,
    }
    return render(request, "hindsight/report.html", context)


def _outcome_for_page(outcome: Mapping[str, Any], label: str) -> dict[str, Any]:
    """Return a stored outcome with its label, the best ranking's share, and its chart if any."""
    curves = outcome["curves"]
    return {
        **outcome,
        "label": label,
        "best": max(outcome["top_fifth"].values(), default=None),
        "chart": inline_svg(_chart(curves), label) if curves else {},
    }


def _chart(curves: Mapping[str, list[float]]) -> dict[str, Any]:
    """Return the Vega-Lite chart with a line for each ranking and a rule at the top fifth."""
    names = [str(label) for label in RANKINGS.values()]
    points = [
        {"ranking": str(RANKINGS[name]), "units": units, "share": share}
        for name, curve in curves.items()
        for units, share in zip(SHARES.tolist(), curve, strict=True)
    ]
    percent = {"axis": {"format": "%", "tickCount": 5}, "scale": {"domain": [0, 1]}}
    legend = {
        "orient": "bottom",
        "title": None,
        "columns": 2,
        "symbolType": "stroke",
        "symbolSize": 400,
    }

    def by_ranking(styles: list[Any]) -> dict[str, Any]:
        return {"field": "ranking", "scale": {"domain": names, "range": styles}, "legend": legend}

    return {
        "width": 280,
        "height": 230,
        "layer": [
            {
                "data": {"values": [{"units": TOP}]},
                "mark": {"type": "rule", "color": "#c2cbd3", "aria": False},
                "encoding": {"x": number("units", _("Top share of the devices"), **percent)},
            },
            {
                "data": {"values": points},
                "mark": {"type": "line", "aria": False},
                "encoding": {
                    "x": number("units", _("Top share of the devices"), **percent),
                    "y": number("share", _("Share that fell on them"), **percent),
                    "color": by_ranking([ACCENT, "#b86b00", "#6b4fbb", MUTED]),
                    "strokeDash": by_ranking([[1, 0], [7, 3], [7, 3, 2, 3], [2, 3]]),
                },
            },
        ],
    }
