"""The page of one study, and those that edit its title, items, criteria, scales and settings."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.parameters.forms import ItemChoice, ParametersForm
from assessments.parameters.labels import settings_in_words
from assessments.studies import autofill, forms, services
from assessments.studies.document import document_of
from assessments.studies.items import Item
from assessments.studies.report import item_summary
from assessments.studies.sheets import question_count, seat_for, seats_with_progress, sheets_of
from assessments.studies.worksheets.columns import has_worksheet
from assessments.weights.sources import sources_in_force
from engine.document import COMMON_ITEM_FIELDS
from engine.fmea.items import ACTION_FIELDS, has_actions
from engine.parameters import Parameter
from riskweb.accounts.access import Actor, find, find_managed, requires, rights, signed_in
from riskweb.accounts.models import Role
from riskweb.documents.tables import json_attachment
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, posted, run_button_action


def _return_address(request: HttpRequest, study: Assessment) -> str:
    """Return where a form leads back to: the study, or the map or worksheet that opened it."""
    if "from-worksheet" in request.GET:
        return reverse("worksheet", args=[study.pk])
    if "from-map" in request.GET:
        return reverse("study-pairs", args=[study.pk, "arcs"])
    return study.get_absolute_url()


def _items_with_defaults(study: Assessment) -> list[Item]:
    fields = (*COMMON_ITEM_FIELDS, *study.declaration.item_fields)
    defaults = {field.id: field.default for field in fields}
    return [defaults | item for item in study.items.values()]


def _edit_page(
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
        cancel=_return_address(request, study),
        study=study,
        **context,
    )


def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a study's items, panel, settings and runs. `?document` downloads its document."""
    study = find(request, Assessment.studies, pk=pk)
    user = signed_in(request)
    if "document" in request.GET:
        return json_attachment(f"study-{pk}", document_of(study, user))
    method = study.declaration
    page = Paginator(list(study.items.values()), 50).get_page(request.GET.get("page"))
    runs = Run.of_studies.filter(assessment=study).defer("result").select_related("job", "user")
    context = {
        "study": study,
        "can": rights(user, study),
        "method": method,
        "page": page,
        "items": [(item, item_summary(study, item)) for item in page],
        "has_actions": has_actions(method),
        "has_worksheet": has_worksheet(method),
        "seats": list(seats_with_progress(study)),
        "sheets": sheets_of(study) if seat_for(request, study) else [],
        "awaits_settings": method.pairings and not study.pairings,
        "questions": question_count(study),
        "weight_sources": sources_in_force(study),
        "links": autofill.autofills_of(study),
        "settings": settings_in_words(method, study.settings, study.names),
        "runs": runs[:10],
        "changes": history_of(study)[:100],
    }
    return render(request, "studies/study.html", context)


@requires(Role.MANAGER)
def edit_title(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)

    def save(data: dict[str, Any]) -> Assessment:
        return services.change_study(Actor.of(request), study, data)

    initial = {"title": study.name, "note": study.description}
    form = forms.TitleForm(posted(request), initial=initial)
    return _edit_page(request, study, form, save, _("Title and note"))


@requires(Role.MANAGER)
def edit_settings(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit all of a study's settings, or the one that `?only=` names."""
    study = find_managed(request, Assessment.studies, pk=pk)
    method = study.declaration
    only = request.GET.get("only")
    shown = [setting for setting in method.settings if setting.id == only] or method.settings
    form = ParametersForm(
        shown,
        method.read_settings(study.settings),
        ("settings",),
        posted(request),
        experts=[seat.name for seat in study.panel.all()],
        items=_items_with_defaults(study),
    )

    def save(data: dict[str, Any]) -> str:
        # The form leaves out an emptied setting, and None puts it back to its default.
        cleared = {setting.id: None for setting in shown}
        services.change_settings(Actor.of(request), study, cleared | data)
        return _return_address(request, study)

    title = _(shown[0].label) if only else _("Settings")
    return _edit_page(request, study, form, save, title)


@requires(Role.MANAGER)
def edit_criteria(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit a study's criteria, starting from its own or from the set that `?preset=` names."""
    study = find_managed(request, Assessment.studies, pk=pk)
    own_criteria = study.declaration.own_criteria
    if own_criteria is None:
        return redirect(study)

    def save(data: dict[str, Any]) -> Assessment:
        # A removed criterion takes its scale with it.
        kept_ids = {entry["id"] for entry in data["criteria"]}
        scales = study.definition.get("scales", {})
        kept_scales = {name: levels for name, levels in scales.items() if name in kept_ids}
        return services.change_study(Actor.of(request), study, data | {"scales": kept_scales})

    criteria = own_criteria.presets.get(request.GET.get("preset", ""), study.criteria)
    return _edit_page(
        request,
        study,
        forms.CriteriaForm(own_criteria, criteria, posted(request)),
        save,
        _("Criteria and weights"),
        template="studies/form.html",
        presets=own_criteria.presets,
    )


@requires(Role.MANAGER)
def edit_scale(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit the scale of the criterion that `?criterion=` names."""
    study = find_managed(request, Assessment.studies, pk=pk)
    criteria = {criterion.id: criterion for criterion in study.criteria}
    criterion = criteria.get(request.GET.get("criterion", ""))
    if criterion is None:
        return redirect(study)

    def save(levels: dict[str, Any]) -> Assessment:
        scales = study.definition.get("scales", {}) | {criterion.id: levels}
        return services.change_study(Actor.of(request), study, {"scales": scales})

    form = forms.ScaleForm(criterion, posted(request))
    title = _("The scale of “%(name)s”") % {"name": _(criterion.label)}
    return _edit_page(request, study, form, save, title)


@requires(Role.MANAGER)
def add_items(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)

    def save(data: dict[str, Any]) -> str:
        services.add_items(Actor.of(request), study, data["names"])
        return _return_address(request, study)

    form = forms.NamesForm(study.declaration, posted(request))
    return _edit_page(request, study, form, save, _("Add items"))


def _item_page(
    request: HttpRequest, study: Assessment, fields: Sequence[Parameter], **context: Any
) -> HttpResponse:
    """Edit these fields of the item that `?item=` names, and leave its others as they are."""
    item_id = request.GET.get("item", "")
    if item_id not in study.items or not fields:
        return redirect(study)
    item = study.items[item_id]
    edited_fields = {field.id for field in fields}

    def save(data: dict[str, Any]) -> Assessment:
        def change(stored: Item) -> Item:
            if stored["id"] != item_id:
                return stored
            # The form leaves out an emptied field, so merging alone would keep its old value.
            untouched = {name: value for name, value in stored.items() if name not in edited_fields}
            return untouched | data

        return services.change_items(Actor.of(request), study, change)

    form = ParametersForm(
        fields,
        item,
        ("items", item_id),
        posted(request),
        items=_items_with_defaults(study),
        criteria=study.criteria,
    )
    title = item.get("name") or item_id
    return _edit_page(
        request, study, form, save, title, template="studies/form.html", item=item, **context
    )


@requires(Role.MANAGER)
def edit_item(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit an item's fields, apart from those of its action."""
    study = find_managed(request, Assessment.studies, pk=pk)
    parents = {"": _("Nothing: it is a device")}
    for item_id, item in study.items.items():
        if not item.get("parent") and item_id != request.GET.get("item"):
            parents[item_id] = item.get("name") or item_id
    fields: list[Parameter] = []
    for field in (*COMMON_ITEM_FIELDS, *study.declaration.item_fields):
        if field.id == "parent":
            fields.append(ItemChoice(id=field.id, label=field.label, options=parents))
        elif field not in ACTION_FIELDS:
            fields.append(field)
    return _item_page(request, study, fields, removable=True)


@requires(Role.ENGINEER)
def edit_action(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit an item's action, the one part of an item that an engineer may change."""
    study = find(request, Assessment.studies, pk=pk)
    fields = [field for field in study.declaration.item_fields if field in ACTION_FIELDS]
    return _item_page(request, study, fields)


@requires(Role.MANAGER)
@require_POST
def remove_item(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_managed(request, Assessment.studies, pk=pk)
    actor = Actor.of(request)

    def change(item: Item) -> Item | None:
        return None if item["id"] == request.POST.get("item") else item

    run_button_action(request, lambda: services.change_items(actor, study, change), _("Removed."))
    return redirect(_return_address(request, study))


@requires(Role.MANAGER)
@require_POST
def follow_link(request: HttpRequest, pk: int) -> HttpResponse:
    """Fill an item field from work orders or earlier runs, and say how many items it filled."""
    study = find_managed(request, Assessment.studies, pk=pk)
    actor = Actor.of(request)
    link = request.POST.get("link", "")
    message = run_button_action(request, lambda: autofill.autofill_items(actor, study, link))
    if message:
        messages.info(request, message)
    return redirect(study)
