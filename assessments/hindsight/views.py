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
    actor = Actor.of(request)
    period = covered_period(RecordSettings.current(), timezone.localdate())
    initial = {"as_of": period.last - timedelta(days=min(366, period.days // 2))} if period else {}
    if request.method == "POST":
        actor.require(Role.MANAGER)
    form = HindsightForm(posted(request), initial=initial)
    if run := submit(
        form, lambda data: start_run(actor, ensure_current(actor), data["as_of"], looks_back=True)
    ):
        return redirect("hindsight", run.pk)
    runs = (
        visible(request, Run.objects.filter(looks_back=True))
        .select_related("job", "assessment")
        .order_by("-pk")
    )
    return render(
        request, "hindsight/list.html", {"form": form, "period": period, "runs": runs[:30]}
    )


def hindsight_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = find(request, Run.objects.select_related("job"), pk=pk, looks_back=True)
    Actor.of(request).require(Role.VIEWER, of=run)
    if run.job.state != State.DONE:
        return render(request, "results/unfinished.html", {"run": run, "job": run.job})
    report = run.hindsight
    outcomes = [report["outcomes"][name] | {"label": label} for name, label in OUTCOMES.items()]
    for outcome in outcomes:
        outcome["best"] = max(outcome["top_fifth"].values(), default=None)
        outcome["chart"] = outcome["curves"] and inline_svg(_chart(outcome), str(outcome["label"]))
    context = {
        "run": run,
        "report": report,
        "first": date.fromisoformat(report["first"]),
        "last": date.fromisoformat(report["last"]),
        "outcomes": outcomes,
        "lines": [
            {
                "name": name,
                "label": label,
                "unscored": report["unscored"].get(name),
                "shares": [(each["top_fifth"].get(name), each["best"]) for each in outcomes],
            }
            for name, label in RANKINGS.items()
        ],
    }
    return render(request, "hindsight/report.html", context)


def _chart(outcome: dict[str, Any]) -> dict[str, Any]:
    names = [str(label) for label in RANKINGS.values()]
    points = [
        {"ranking": str(RANKINGS[name]), "units": units, "share": share}
        for name, curve in outcome["curves"].items()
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
                "encoding": {"x": number("units", _("Top share of the units"), **percent)},
            },
            {
                "data": {"values": points},
                "mark": {"type": "line", "aria": False},
                "encoding": {
                    "x": number("units", _("Top share of the units"), **percent),
                    "y": number("share", _("Share that fell on them"), **percent),
                    "color": by_ranking([ACCENT, "#b86b00", "#6b4fbb", MUTED]),
                    "strokeDash": by_ranking([[1, 0], [7, 3], [7, 3, 2, 3], [2, 3]]),
                },
            },
        ],
    }
