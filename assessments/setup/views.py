"""The pages that list, show and edit assessments, their settings and their panels."""

from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments import services
from assessments.models import Assessment, Panelist
from assessments.parameters.forms import ParametersForm
from assessments.parameters.labels import settings_in_words
from assessments.ratings.exchange import RATINGS, export_ratings
from assessments.ratings.queue import panel_progress
from assessments.setup.copying import copy_assessment
from assessments.setup.forms import AssessmentForm, CopyForm, PanelistForm
from assessments.weights.sources import sources_in_force
from engine.methods.replacement import RISK_THRESHOLD
from riskweb.accounts.access import Actor, find, find_managed, requires, rights, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, posted, run_button_action


def assessment_list(request: HttpRequest) -> HttpResponse:
    assessments = (
        visible(request, Assessment.objects.all())
        .annotate(seats=Count("panel", distinct=True), run_count=Count("runs", distinct=True))
        .order_by("-is_current", "-pk")
    )
    return render(request, "assessments/list.html", {"assessments": assessments})


def assessment_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show an assessment or, with `?export=`, download the ratings that the user may see."""
    assessment = find(request, Assessment, pk=pk)
    user = signed_in(request)
    if extension := request.GET.get("export"):
        return download("ratings", extension, RATINGS.columns, export_ratings(assessment, user))
    # The history can name devices at any of the assessment's sites.
    changes = history_of(assessment)[:100] if user.scope.owns(assessment) else []
    context = {
        "assessment": assessment,
        "device_count": visible(request, assessment.devices()).count(),
        "seats": panel_progress(assessment),
        "settings": settings_in_words(assessment.declaration, assessment.settings),
        "weight_sources": sources_in_force(assessment),
        "runs": visible(request, assessment.runs.select_related("job", "user"))[:20],
        "changes": changes,
        "can": rights(request.user, assessment),
    }
    return render(request, "assessments/assessment.html", context)


@requires(Role.MANAGER)
def edit_assessment(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for an assessment, a new one if there is no `pk`."""
    assessment = find_managed(request, Assessment, pk=pk) if pk else None
    return form_page(
        request,
        AssessmentForm(signed_in(request).scope, posted(request), instance=assessment),
        lambda data: services.save_assessment(Actor.of(request), assessment, data),
        title=_("Edit %(name)s") % {"name": assessment} if pk else _("New assessment"),
        section="assessments",
        cancel=assessment.get_absolute_url() if assessment else reverse("assessments"),
    )


@requires(Role.MANAGER)
def next_assessment(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that starts a new assessment as a copy of this one."""
    source = find_managed(request, Assessment, pk=pk)
    return form_page(
        request,
        CopyForm(posted(request)),
        lambda data: copy_assessment(Actor.of(request), source, **data),
        title=_("Start the next assessment from %(name)s") % {"name": source},
        lead=_(
            "It takes over the scope, panel, settings, overrides and ratings. Each expert "
            "then confirms or changes their own, blind again."
        ),
        section="assessments",
        cancel=source.get_absolute_url(),
    )


@requires(Role.MANAGER)
def edit_settings(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form for the method's settings and the risk threshold."""
    assessment = find_managed(request, Assessment, pk=pk)
    method = assessment.declaration
    # The threshold is a field of its own on the assessment, but shares the settings' form.
    parameters = (*method.settings, RISK_THRESHOLD)
    stored = method.read_settings(assessment.settings)
    initial = stored | {"risk_threshold": assessment.risk_threshold}
    form = ParametersForm(parameters, initial, ("settings",), posted(request))

    def save(data: dict[str, Any]) -> Assessment:
        threshold = data.pop("risk_threshold", RISK_THRESHOLD.default)
        return services.save_assessment(
            Actor.of(request), assessment, {"risk_threshold": threshold, "settings": data}
        )

    return form_page(
        request,
        form,
        save,
        title=_("Settings of %(name)s") % {"name": assessment},
        lead=_("They apply from the next run. Weights are relative: they need not sum to 1."),
        section="assessments",
        cancel=assessment.get_absolute_url(),
    )


@requires(Role.MANAGER)
def edit_panelist(request: HttpRequest, pk: int, seat: int | None = None) -> HttpResponse:
    """Show and save the form for a seat of an assessment or a study, a new one if no `seat`."""
    assessment = find_managed(request, Assessment.everything, pk=pk)
    panelist = find(request, assessment.panel, pk=seat) if seat else None
    offered = None if panelist else {"user": request.GET.get("user")}
    return form_page(
        request,
        PanelistForm(posted(request), instance=panelist, initial=offered),
        lambda data: services.save_panelist(
            Actor.of(request), panelist, data | {"assessment": assessment}
        ),
        title=_("Edit %(name)s") % {"name": panelist} if seat else _("Add someone to the panel"),
        section="studies" if assessment.is_study else "assessments",
        cancel=assessment.get_absolute_url(),
    )


@requires(Role.MANAGER)
@require_POST
def remove_panelist(request: HttpRequest, pk: int, seat: int) -> HttpResponse:
    panelist = find(request, Panelist, pk=seat, assessment=pk)
    run_button_action(
        request, lambda: services.remove_panelist(Actor.of(request), panelist), _("Removed.")
    )
    return redirect(panelist.assessment)


@requires(Role.MANAGER)
@require_POST
def join_panel(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Give the manager a seat on this assessment's panel, or on the current one's."""
    actor = Actor.of(request)
    assessment = find_managed(request, Assessment, pk=pk) if pk else services.ensure_current(actor)
    values = {"assessment": assessment, "user": actor.user}
    run_button_action(request, lambda: services.save_panelist(actor, None, values))
    return redirect("queue", assessment.pk)
