"""The pages that hand a study run's weights on."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.studies import weights
from assessments.studies.result_words import warnings_of
from assessments.weights.sets import WeightSet, every_set
from engine.method import Row
from engine.registry import METHODS
from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role
from riskweb.languages.numbers import local_number
from riskweb.web.forms import form_page, posted, run_button_action


class MappingForm(forms.Form):
    """Asks which row of a result sets each weight of a set. It cleans to row ids by weight."""

    def __init__(self, rows: Mapping[str, Row], target: WeightSet, data: Any) -> None:
        super().__init__(data)
        choices = [("", _("Leave it as it is"))]
        for row_id, row in rows.items():
            choices.append((row_id, f"{row['name']}: {local_number(row['weight'], '.3f')}"))
        matched = weights.match_rows_to_weights(rows, target.labels)
        self._slots = list(target.labels)
        for number, (slot, label) in enumerate(target.labels.items()):
            self.fields[f"from.{number}"] = forms.ChoiceField(
                label=label,
                help_text=_("Now %(weight)s")
                % {"weight": local_number(target.weights[slot], ".3g")},
                choices=choices,
                initial=matched.get(slot),
                required=False,
            )

    def clean(self) -> dict[str, Any]:
        mapping = {}
        for number, slot in enumerate(self._slots):
            if row_id := self.cleaned_data.get(f"from.{number}"):
                mapping[slot] = row_id
        return mapping


@requires(Role.MANAGER)
def use_weights(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask which set a run's weights go to and then, with `?into=`, which sets which.

    Posting a `method` instead starts a new study with them.
    """
    run = find(request, Run.of_studies, pk=pk)
    actor = Actor.of(request)
    table = request.GET.get("table", "")
    rows = run_button_action(request, lambda: weights.offered_weights(actor, run, table))
    if not rows:
        return redirect(run)
    if method := METHODS.get(request.POST.get("method", "")):
        study = run_button_action(
            request, lambda: weights.start_with_weights(actor, run, method, table)
        )
        return redirect(study or run)
    targets = [target for target in every_set(actor.scope) if actor.scope.owns(target.assessment)]
    if request.method == "GET":
        for warning in warnings_of(run)[:3]:
            messages.warning(request, warning)
    for target in targets:
        if target.address == request.GET.get("into"):
            return _mapping_page(request, run, table, rows, target)
    return _targets_page(request, run, rows, targets)


def _mapping_page(
    request: HttpRequest, run: Run, table: str, rows: Mapping[str, Row], target: WeightSet
) -> HttpResponse:
    def save(mapping: dict[str, str]) -> Assessment:
        actor = Actor.of(request)
        return weights.use_weights(actor, run, target.assessment, target.key, mapping, table)

    return form_page(
        request,
        MappingForm(rows, target, posted(request)),
        save,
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


def _targets_page(
    request: HttpRequest, run: Run, rows: Mapping[str, Row], targets: list[WeightSet]
) -> HttpResponse:
    counted = [
        (target, len(weights.match_rows_to_weights(rows, target.labels))) for target in targets
    ]
    # Weights are relative, so a set fits only if two or more of its names match.
    fitting = [(target, count) for target, count in counted if count > 1]
    context = {
        "run": run,
        "fitting": sorted(fitting, key=itemgetter(1), reverse=True),
        "others": [(target, count) for target, count in counted if count <= 1],
        "methods": [
            method for method in METHODS.values() if weights.can_start_with_weights(method, rows)
        ],
    }
    return render(request, "weights/targets.html", context)
