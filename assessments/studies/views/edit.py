"""The pages of one study: its items, criteria, scales and settings, and its rating screen."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.parameters.forms import ParametersForm
from assessments.parameters.labels import settings_in_words
from assessments.studies import autofill, forms, services
from assessments.studies.document import document_of
from assessments.studies.items import Item
from assessments.studies.report import item_summary
from assessments.studies.sheets import question_count, seat_for, seats_with_progress, sheets_of
from assessments.weights.sources import sources_in_force
from engine.document import COMMON_ITEM_FIELDS
from engine.fmea.items import ACTION_FIELDS, has_actions
from engine.parameters import Choice, Parameter
from riskweb.accounts.access import Actor, find, find_managed, requires, rights, signed_in
from riskweb.accounts.models import Role
from riskweb.documents.tables import json_attachment
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, posted, run_button_action


def _back(request: HttpRequest, study: Assessment) -> str:
    """The map's page sends people here, and wants them back."""
    if "from-map" in request.GET:
        return reverse("study-pairs", args=[study.pk, "arcs"])
    return study.get_absolute_url()


def _whole_items(study: Assessment) -> list[Item]:
    fields = (*COMMON_ITEM_FIELDS, *study.declaration.item_fields)
    return [{each.id: each.default for each in fields} | item for item in study.items.values()]


def _page(
    request: HttpRequest,
    study: Assessment,
    form: Any,
    save: Callable[[dict[str, Any]], Any],
    title: str,
    **context: Any,
) -> HttpResponse:
    return form_page(
        request,
        form,
        save,
        title=title,
        lead=study.name,
        section="studies",
        cancel=_back(request, study),
        study=study,
        **context,
    )


def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    study, user = find(request, Assessment.studies, pk=pk), signed_in(request)
    if "document" in request.GET:
        return json_attachment(f"study-{pk}", document_of(study, user))
    method = study.declaration
    page = Paginator(list(study.items.values()), 50).get_page(request.GET.get("page"))
    context = {
        "study": study,
        "can": rights(user, study),
        "method": method,
        "page": page,
        "items": [(item, item_summary(study, item)) for item in page],
        "has_actions": has_actions(method),
        "seats": list(seats_with_progress(study)),
        "sheets": sheets_of(study) if seat_for(request, study) else [],
        "awaits_settings": method.pairings and not study.pairings,
        "questions": question_count(study),
        "weight_sources": sources_in_force(study),
        "links": autofill.links_of(study),
        "settings": settings_in_words(method, study.settings, study.names),
        "runs": Run.of_studies.filter(assessment=study)
        .defer("result")
        .select_related("job", "user")[:10],
        "changes": history_of(study)[:100],
    }
    return render(request, "studies/study.html", context)


@requires(Role.MANAGER)
def edit_title(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    form = forms.TitleForm(
        posted(request), initial={"title": study.name, "note": study.description}
    )
    return _page(
        request,
        study,
        form,
        lambda data: services.change_study(Actor.of(request), study, data),
        _("Title and note"),
    )


@requires(Role.MANAGER)
def edit_settings(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    method, only = study.declaration, request.GET.get("only")
    shown = [each for each in method.settings if each.id == only] or method.settings
    form = ParametersForm(
        shown,
        method.read_settings(study.settings),
        ("settings",),
        posted(request),
        [each.name for each in study.panel.all()],
        _whole_items(study),
    )

    def save(data: dict[str, Any]) -> str:
        services.change_settings(
            Actor.of(request), study, dict.fromkeys(each.id for each in shown) | data
        )
        return _back(request, study)

    return _page(request, study, form, save, _(shown[0].label) if only else _("Settings"))


@requires(Role.MANAGER)
def edit_criteria(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    if (own := study.declaration.own_criteria) is None:
        return redirect(study)

    def save(data: dict[str, Any]) -> Assessment:
        ids = {each["id"] for each in data["criteria"]}
        scales = {
            name: terms for name, terms in study.definition.get("scales", {}).items() if name in ids
        }
        return services.change_study(Actor.of(request), study, data | {"scales": scales})

    form = forms.CriteriaForm(
        own, own.presets.get(request.GET.get("preset", ""), study.criteria), posted(request)
    )
    return _page(
        request,
        study,
        form,
        save,
        _("Criteria and weights"),
        template="studies/form.html",
        presets=own.presets,
    )


@requires(Role.MANAGER)
def edit_scale(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    criterion = next(
        (each for each in study.criteria if each.id == request.GET.get("criterion")), None
    )
    if criterion is None:
        return redirect(study)

    def save(terms: dict[str, Any]) -> Assessment:
        return services.change_study(
            Actor.of(request),
            study,
            {"scales": study.definition.get("scales", {}) | {criterion.id: terms}},
        )

    return _page(
        request,
        study,
        forms.ScaleForm(criterion, posted(request)),
        save,
        _("The scale of “%(name)s”") % {"name": _(criterion.label)},
    )


@requires(Role.MANAGER)
def add_items(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)

    def save(data: dict[str, Any]) -> str:
        services.add_items(Actor.of(request), study, data["names"])
        return _back(request, study)

    return _page(
        request, study, forms.NamesForm(study.declaration, posted(request)), save, _("Add items")
    )


def _item_form(
    request: HttpRequest, study: Assessment, fields: list[Parameter], **context: Any
) -> HttpResponse:
    key = request.GET.get("item", "")
    if key not in study.items or not fields:
        return redirect(study)
    item, names = study.items[key], {each.id for each in fields}

    def save(data: dict[str, Any]) -> Assessment:
        def changed(each: Item) -> Item:
            return (
                each
                if each["id"] != key
                else {name: value for name, value in each.items() if name not in names} | data
            )

        return services.change_items(Actor.of(request), study, changed)

    form = ParametersForm(fields, item, ("items", key), posted(request), items=_whole_items(study))
    return _page(
        request,
        study,
        form,
        save,
        item.get("name") or key,
        template="studies/form.html",
        item=item,
        **context,
    )


@requires(Role.MANAGER)
def edit_item(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    parents = {
        key: each.get("name") or key
        for key, each in study.items.items()
        if not each.get("parent") and key != request.GET.get("item")
    }
    fields = [
        Choice(id=each.id, label=each.label, options={"": _("Nothing: it is a device"), **parents})
        if each.id == "parent"
        else each
        for each in (*COMMON_ITEM_FIELDS, *study.declaration.item_fields)
        if each not in ACTION_FIELDS
    ]
    return _item_form(request, study, fields, removable=True)


@requires(Role.ENGINEER)
def edit_action(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(request, Assessment.studies, pk=pk)
    return _item_form(
        request, study, [each for each in study.declaration.item_fields if each in ACTION_FIELDS]
    )


@requires(Role.MANAGER)
@require_POST
def remove_item(request: HttpRequest, pk: int) -> HttpResponse:
    study, key = find_managed(request, Assessment.studies, pk=pk), request.POST.get("item")
    run_button_action(
        request,
        lambda: services.change_items(
            Actor.of(request), study, lambda each: None if each["id"] == key else each
        ),
        _("Removed."),
    )
    return redirect(study)


@requires(Role.MANAGER)
@require_POST
def follow_link(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    if done := run_button_action(
        request,
        lambda: autofill.follow_link(Actor.of(request), study, request.POST.get("link", "")),
    ):
        messages.info(request, done)
    return redirect(study)
