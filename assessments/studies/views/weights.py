from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies import weights
from assessments.weights.sets import WeightSet, every_set
from engine.method import Row
from engine.registry import METHODS
from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role
from riskweb.web.forms import form_page, posted, run_button_action


class MappingForm(forms.Form):
    def __init__(self, rows: Mapping[str, Row], target: WeightSet, data: Any) -> None:
        super().__init__(data)
        choices = [
            ("", _("Leave it as it is")),
            *((key, f"{row['name']}: {row['weight']:.3f}") for key, row in rows.items()),
        ]
        matched, self._slots = weights.matches(rows, target.labels), list(target.labels)
        for number, (slot, label) in enumerate(target.labels.items()):
            self.fields[f"from.{number}"] = forms.ChoiceField(
                label=label,
                help_text=_("Now %(weight).3g") % {"weight": target.weights[slot]},
                choices=choices,
                initial=matched.get(slot),
                required=False,
            )

    def clean(self) -> dict[str, Any]:
        chosen = {slot: self.cleaned_data.get(f"from.{n}") for n, slot in enumerate(self._slots)}
        return {slot: item for slot, item in chosen.items() if item}


@requires(Role.MANAGER)
def use_weights(request: HttpRequest, pk: int) -> HttpResponse:
    """First where they go, then which goes to which."""
    run, actor, table = (
        find(request, Run.of_studies, pk=pk),
        Actor.of(request),
        request.GET.get("table", ""),
    )
    if not (rows := run_button_action(request, lambda: weights.offered_weights(actor, run, table))):
        return redirect(run)
    if method := METHODS.get(request.POST.get("method", "")):
        return redirect(
            run_button_action(
                request, lambda: weights.start_with_weights(actor, run, method, table)
            )
            or run
        )
    sets = [each for each in every_set(actor.scope) if actor.scope.owns(each.assessment)]
    for warning in (run.result or {})["warnings"][:3] if request.method == "GET" else ():
        messages.warning(request, warning)
    if target := next((each for each in sets if each.address == request.GET.get("into")), None):
        return form_page(
            request,
            MappingForm(rows, target, posted(request)),
            lambda mapping: weights.use_weights(
                actor, run, target.assessment, target.key, mapping, table
            ),
            title=f"{target.assessment}: {target.title}",
            lead=_(
                "Check which result sets which weight. Those that you set share what they have "
                "now, in the study’s proportions."
            ),
            button=_("Use these weights"),
            done=_("The weights are set. They apply from the next run."),
            section="studies",
            cancel=run.get_absolute_url(),
        )
    counted = [(each, len(weights.matches(rows, each.labels))) for each in sets]
    context = {
        "run": run,
        "fitting": sorted((each for each in counted if each[1] > 1), key=lambda each: -each[1]),
        "others": [each for each in counted if each[1] <= 1],
        "methods": [each for each in METHODS.values() if weights.can_start(each, rows)],
    }
    return render(request, "weights/targets.html", context)
