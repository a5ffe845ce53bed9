"""The pages that list studies and start one."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import ChoiceField, Form
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment
from assessments.studies import forms, initial_documents
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from engine.document import parse_json
from engine.method import Method
from engine.registry import FAMILIES, METHODS
from riskweb.accounts.access import Actor, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.engine_errors import as_validation_error
from riskweb.web.forms import RadioList, form_page, posted, run_button_action

_FORMS: dict[str, Any] = {
    "weights": forms.WeighedForm,
    "blank": forms.BlankForm,
    "register": forms.RegisterForm,
    "worksheet": forms.WorksheetForm,
}


def _method(name: str) -> Method:
    if name not in METHODS:
        raise Http404
    return METHODS[name]


def study_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(visible(request, Assessment.studies.order_by("-pk")), 30).get_page(
        request.GET.get("page")
    )
    return render(request, "studies/list.html", {"page": page})


@requires(Role.MANAGER)
def choose(request: HttpRequest) -> HttpResponse:
    families = {
        title: [
            (each, _starts_of(each), initial_documents.worked_examples(each.id)) for each in methods
        ]
        for title, methods in FAMILIES.items()
    }
    return render(request, "studies/choose.html", {"families": families})


def _starts_of(method: Method) -> dict[str, str]:
    first = (
        {"weights": _("Weights in use")}
        if method.tables[0].offers_weights
        else {"register": _("The register")}
    )
    return first | {"worksheet": _("A worksheet"), "blank": _("Blank")}


def _start_form(request: HttpRequest, method: Method, start: str) -> Form:
    data = (posted(request), request.FILES or None)
    needs: dict[str, list[Any]] = {"blank": [method], "weights": [signed_in(request).scope]}
    form = _FORMS[start](*needs.get(start, []), *data)
    if method.own_criteria and len(presets := method.own_criteria.presets) > 1:
        form.fields["preset"] = ChoiceField(
            label=_("Criteria to start with"),
            choices=[(each, _(each)) for each in presets],
            initial=next(iter(presets)),
            widget=RadioList,
            required=False,
        )
    return form


@requires(Role.MANAGER)
def new_study(request: HttpRequest, method: str, start: str) -> HttpResponse:
    declared = _method(method)
    if start not in _FORMS:
        raise Http404

    def create(data: dict[str, Any]) -> Assessment:
        document, notes = initial_documents.first_document(declared, data)
        study = create_study(Actor.of(request), document)
        for note in notes:
            messages.info(request, note)
        return study

    return form_page(
        request,
        _start_form(request, declared, start),
        create,
        title=_(declared.question),
        lead=_("An Excel or CSV file with a row for each item.")
        if start == "worksheet"
        else _(declared.title),
        button=_("Start the study"),
        section="studies",
        cancel=reverse("choose-study"),
    )


@requires(Role.MANAGER)
@require_POST
def open_example(request: HttpRequest, method: str) -> HttpResponse:
    actor, examples = Actor.of(request), initial_documents.worked_examples(_method(method).id)
    document = examples.get(request.POST.get("example", method))
    return redirect(
        run_button_action(request, lambda: start_study_run(actor, create_study(actor, document)))
        or "choose-study"
    )


@requires(Role.MANAGER)
def upload(request: HttpRequest) -> HttpResponse:
    def create(data: dict[str, Any]) -> Assessment:
        with as_validation_error():
            return create_study(Actor.of(request), parse_json(data["file"]))

    form = forms.FileForm(posted(request), request.FILES or None)
    return form_page(
        request,
        form,
        create,
        title=_("Upload a study document"),
        button=_("Upload"),
        section="studies",
        cancel=reverse("studies"),
    )
