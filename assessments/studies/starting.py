"""The pages that list studies and start one."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies import forms, starts
from assessments.studies.runs import is_veiled, start_study_run
from assessments.studies.services import create_study, numbered
from assessments.studies.worksheet import from_worksheet
from devices.importing.options import Options
from engine.document import parse_json
from engine.errors import InputError
from engine.method import Method
from engine.registry import METHODS
from riskweb.accounts.access import Actor, requires
from riskweb.accounts.models import Role
from riskweb.jobs.models import State
from riskweb.web.forms import act, form_page, posted

_FORMS = {
    "blank": forms.BlankForm,
    "register": forms.RegisterForm,
    "worksheet": forms.WorksheetForm,
}


def _method(name: str) -> Method:
    if name not in METHODS:
        raise Http404
    return METHODS[name]


def study_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(Assessment.studies.order_by("-pk"), 30).get_page(request.GET.get("page"))
    return render(request, "studies/list.html", {"page": page})


@requires(Role.MANAGER)
def choose(request: HttpRequest) -> HttpResponse:
    methods = [(each, starts.worked_example(each.id).get("title")) for each in METHODS.values()]
    return render(request, "studies/choose.html", {"methods": methods})


@requires(Role.MANAGER)
def new_study(request: HttpRequest, method: str, start: str) -> HttpResponse:
    declared = _method(method)
    if start not in _FORMS:
        raise Http404

    def create(data: dict[str, Any]) -> Assessment:
        notes: list[str] = []
        if start == "worksheet":
            options = Options(**{name: data[name] for name in ("sheet", "dates", "decimal")})
            document, notes = from_worksheet(declared, data["file"], options)
        elif start == "register":
            document = starts.from_register(declared, data["types"])
        else:
            document = {"items": numbered(data["names"])}
        study = create_study(
            Actor.of(request),
            document | {"method": method, "title": data["title"], "note": data["note"]},
        )
        for note in notes:
            messages.info(request, note)
        return study

    return form_page(
        request,
        _FORMS[start](posted(request), request.FILES or None),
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
    actor, document = Actor.of(request), starts.worked_example(_method(method).id)
    return redirect(
        act(request, lambda: start_study_run(actor, create_study(actor, document)))
        or "choose-study"
    )


@requires(Role.MANAGER)
def upload(request: HttpRequest) -> HttpResponse:
    def create(data: dict[str, Any]) -> Assessment:
        try:
            return create_study(Actor.of(request), parse_json(data["file"]))
        except InputError as error:
            raise ValidationError(str(error)) from error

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


@requires(Role.MANAGER)
@require_POST
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    """A new study of a run's items."""
    run, actor = get_object_or_404(Run.of_studies, pk=pk, job__state=State.DONE), Actor.of(request)
    method = METHODS.get(request.POST.get("method", ""))
    if method is None or is_veiled(run, actor.user):
        return redirect(run)
    document = starts.from_run(method, run) | {
        "method": method.id,
        "title": f"{run.title[:140]}: {_(method.title)}",
    }
    return redirect(act(request, lambda: create_study(actor, document)) or run)
