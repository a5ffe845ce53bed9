"""The pages that list studies and start one."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.forms import ChoiceField, Form
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies import forms, initial_documents
from assessments.studies.purchases import takes_amounts
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from assessments.studies.worksheets.importing import faults_of, read_worksheet
from assessments.studies.worksheets.kind import worksheet_kind
from assessments.studies.worksheets.uploads import (
    keep_choices,
    mark_used,
    receive_worksheet,
    waiting_worksheets,
)
from devices.importing.options import Options
from devices.importing.services import import_blockers
from devices.uploads.forms import posted_options
from devices.uploads.preview import preview
from engine.document import parse_json
from engine.method import Method
from engine.registry import FAMILIES, METHODS
from riskweb.accounts.access import Actor, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.engine_errors import as_validation_error
from riskweb.languages.library import library_text
from riskweb.web.forms import RadioList, form_page, posted, run_button_action, submit


def _method_or_404(name: str) -> Method:
    if name not in METHODS:
        raise Http404
    return METHODS[name]


def study_list(request: HttpRequest) -> HttpResponse:
    studies = visible(request, Assessment.studies.order_by("-pk"))
    page = Paginator(studies, 30).get_page(request.GET.get("page"))
    return render(request, "studies/list.html", {"page": page})


@requires(Role.MANAGER)
def choose(request: HttpRequest) -> HttpResponse:
    """Show the methods by family, each with its ways to start and its worked examples."""
    families = {}
    for title, methods in FAMILIES.items():
        families[title] = [_card(method) for method in methods]
    return render(request, "studies/choose.html", {"families": families})


def _card(method: Method) -> dict[str, Any]:
    examples = initial_documents.worked_examples(method.id)
    titles = {name: library_text(example["title"]) for name, example in examples.items()}
    leading = f"{method.id}.hospital"
    return {
        "method": method,
        "starts": _starts_of(method),
        "example": (leading, titles.pop(leading)) if leading in titles else None,
        "other_examples": titles,
    }


def _starts_of(method: Method) -> dict[str, str]:
    """Return the label of each way to start a study of this method, by its name in the address."""
    if method.tables[0].offers_weights:
        first = {"weights": _("Weights in use")}
    else:
        first = {"register": _("The inventory")}
    if takes_amounts(method):
        first["models"] = _("The inventory’s models")
    return first | {"worksheet": _("A worksheet"), "blank": _("Blank")}


def _start_form(request: HttpRequest, method: Method, start: str) -> Form:
    """Return the form for this way to start a study, or raise 404 if there is no such way."""
    data = posted(request)
    files = request.FILES or None
    form: Form
    if start == "weights":
        form = forms.WeightsInUseForm(signed_in(request).scope, data, files)
    elif start == "blank":
        form = forms.BlankForm(method, data, files)
    elif start == "register":
        form = forms.RegisterForm(data, files)
    elif start == "models" and takes_amounts(method):
        # Its criteria come with the models, so it offers no preset.
        return forms.ModelsForm(signed_in(request).scope, data, initial=request.GET.dict())
    elif start == "worksheet":
        form = forms.WorksheetForm(data, files)
    else:
        raise Http404
    presets = list(method.own_criteria.presets) if method.own_criteria else []
    if len(presets) > 1:
        form.fields["preset"] = ChoiceField(
            label=_("Criteria to start with"),
            choices=[(title, _(title)) for title in presets],
            initial=presets[0],
            widget=RadioList,
            required=False,
        )
    return form


@requires(Role.MANAGER)
def new_study(request: HttpRequest, method: str, start: str) -> HttpResponse:
    """Start a study from weights in use, typed names, the register or a worksheet."""
    declared = _method_or_404(method)
    form = _start_form(request, declared, start)

    def create(data: dict[str, Any]) -> Assessment | str:
        if "preview" in request.POST:
            return _preview_address(request, declared, data)
        return _start_study(request, declared, data)

    if destination := submit(form, create):
        return redirect(destination)
    is_upload = start == "worksheet"
    context = {
        "form": form,
        "title": _(declared.question),
        "lead": _("An Excel or CSV file with a row for each item.")
        if is_upload
        else _(declared.title),
        "button": _("Upload and preview") if is_upload else _("Start the study"),
        "button_name": "preview" if is_upload else "",
        "section": "studies",
        "cancel": reverse("choose-study"),
    }
    return render(request, "forms/page.html", context)


def _preview_address(request: HttpRequest, method: Method, data: dict[str, Any]) -> str:
    """Store the uploaded worksheet, and return the address of its preview."""
    record = receive_worksheet(
        Actor.of(request),
        initial_documents.with_preset(method, data),
        str(request.FILES["file"]),
        data["file"],
        initial_documents.worksheet_options(data),
    )
    given = {name: data.get(name, "") for name in ("title", "note", "preset")}
    request.session[f"worksheet-{record.pk}"] = given
    return reverse("worksheet-preview", args=[method.id, record.pk])


def _start_study(request: HttpRequest, method: Method, given: dict[str, Any]) -> Assessment:
    document, notes = initial_documents.initial_document(method, given, signed_in(request).scope)
    document["settings"] = {**method.advised_settings, **document.get("settings", {})}
    study = create_study(Actor.of(request), document)
    for note in notes:
        messages.info(request, note)
    return study


@requires(Role.MANAGER)
def worksheet_preview(request: HttpRequest, method: str, upload: int) -> HttpResponse:
    """Show how an uploaded worksheet is read, take the answers, and start the study from it."""
    declared = _method_or_404(method)
    record = waiting_worksheets(request.user, declared).filter(pk=upload).first()
    if record is None:
        return redirect("new-study", method, "worksheet")
    given = request.session.get(f"worksheet-{upload}") or {"title": record.file_name[:200]}
    declared = initial_documents.with_preset(declared, given)
    content = record.content()
    options = Options(**record.options)
    fault = ""
    try:
        if request.method == "POST":
            options = posted_options(worksheet_kind(declared), request.POST, options)
        reading = read_worksheet(declared, content, options)
        keep_choices(record, reading.options)
        if "start" in request.POST and not import_blockers(reading):
            with transaction.atomic():
                mark_used(record, reading)
                settled = given | {"file": content, "options": reading.options}
                return redirect(_start_study(request, declared, settled))
    except ValidationError as error:
        fault = " ".join(error.messages)
        record.refresh_from_db()
        reading = read_worksheet(declared, content, Options(**record.options))
    context = preview(reading) | {
        "record": record,
        "fault": fault,
        "faults": [] if fault else faults_of(reading),
        "held_back": "start" in request.POST,
    }
    return render(request, "studies/worksheet_preview.html", context)


@requires(Role.MANAGER)
@require_POST
def open_example(request: HttpRequest, method: str) -> HttpResponse:
    """Create a study from one of the method's worked examples, run it, and go to the run."""
    actor = Actor.of(request)
    examples = initial_documents.worked_examples(_method_or_404(method).id)
    document = examples.get(request.POST.get("example", method))
    if document:
        document["title"] = library_text(document["title"])

    def create_and_run() -> Run:
        study = create_study(actor, document)
        return start_study_run(actor, study)

    run = run_button_action(request, create_and_run)
    return redirect(run or "choose-study")


@requires(Role.MANAGER)
def upload(request: HttpRequest) -> HttpResponse:
    """Create a study from an uploaded study document."""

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
