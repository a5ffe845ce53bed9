"""The review page, where experts see their disagreements, comment and answer again."""

from collections import defaultdict
from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Comment, Panelist, Rating, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import as_text, from_text, in_words
from assessments.ratings.queue import panel_progress
from assessments.ratings.services import save_ratings
from assessments.review import services
from assessments.review.disagreements import Disagreement, disagreement_rows, from_row
from assessments.services import current_assessment
from devices.models import DeviceType, FailureMode, RecordSettings
from riskweb.accounts.access import Actor, find, requires, rights, signed_in
from riskweb.accounts.models import Role
from riskweb.web.forms import posted_ids, run_button_action


def review(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show the panel's progress and, once the review is open, where it disagrees."""
    user = signed_in(request)
    assessment = find(request, Assessment, pk=pk) if pk else current_assessment(user.scope)
    if assessment is None:
        return redirect("assessments")
    context: dict[str, Any] = {
        "assessment": assessment,
        "seats": panel_progress(assessment),
        "can": rights(request.user, assessment),
    }
    if not assessment.is_blind:
        found = disagreement_rows(assessment, user.scope)
        page = Paginator(found, 20).get_page(request.GET.get("page"))
        own_seat = assessment.panel.filter(user=user).first()
        context |= {
            "page": page,
            "own": own_seat,
            "cells": _cells(assessment, list(map(from_row, page)), own_seat),
            "decisive": sum(1 for row in found if row[-1]),
            "comments": _latest_comments(assessment),
        }
    return render(request, "review/review.html", context)


def _latest_comments(assessment: Assessment) -> list[tuple[Comment, str]]:
    """Return the newest comments, each with the name of the cell that it is about."""
    comments = assessment.comments.select_related(
        "user", "device_type", "failure_mode__device_type"
    )
    lines = []
    for comment in comments.order_by("-pk")[:50]:
        mode = comment.failure_mode
        subject = f"{mode.device_type} · {mode}" if mode else str(comment.device_type)
        criterion = assessment.declaration.criterion(comment.criterion)
        label = _(criterion.label)
        lines.append((comment, f"{subject} · {label}"))
    return lines


def _cells(
    assessment: Assessment, shown: list[Disagreement], own_seat: Panelist | None
) -> list[dict[str, Any]]:
    """Return what the page shows of each disagreement: its subject, answers and comments."""
    subjects = [disagreement.subject for disagreement in shown]
    keys = [subject.key for subject in subjects]

    ratings = Rating.objects.filter(panelist__assessment=assessment, subject__in=keys)
    ratings_by_cell = defaultdict(list)
    for rating in ratings.select_related("panelist").order_by("panelist"):
        ratings_by_cell[rating.subject, rating.criterion].append(rating)

    comments = assessment.comments.filter(subject__in=keys)
    comments_by_cell = defaultdict(list)
    for comment in comments.select_related("user").order_by("pk"):
        comments_by_cell[comment.subject, comment.criterion].append(comment)

    mode_ids = [subject.failure_mode_id for subject in subjects]
    modes = FailureMode.objects.select_related("device_type").in_bulk(mode_ids)
    types = DeviceType.objects.in_bulk([subject.device_type_id for subject in subjects])
    criteria = fleet_criteria(RecordSettings.current())

    cells = []
    for disagreement in shown:
        subject = disagreement.subject
        cell = (subject.key, disagreement.criterion)
        criterion = criteria[disagreement.criterion]
        mode = modes.get(subject.failure_mode_id)
        answers = []
        own_answer = ""
        for rating in ratings_by_cell[cell]:
            answers.append((rating.panelist, in_words(criterion, rating.value)))
            if rating.panelist == own_seat:
                own_answer = as_text(rating.value)
        cells.append(
            {
                "id": "-".join(cell),
                "devices": disagreement.devices,
                "criterion": criterion,
                "mode": mode,
                "type": mode.device_type if mode else types[subject.device_type_id],
                "answers": answers,
                "own": own_answer,
                "comments": comments_by_cell[cell],
            }
        )
    return cells


@requires(Role.MANAGER)
@require_POST
def open_review(request: HttpRequest, pk: int) -> HttpResponse:
    """End the blind rating of an assessment or a study, and perhaps go on to a run."""
    assessment = find(request, Assessment.everything, pk=pk)
    services.open_review(Actor.of(request), assessment)
    if "then_run" in request.POST:
        # A 307 posts the same form again, to the page that starts a run.
        return HttpResponseRedirect(reverse("start-run", args=[pk]), preserve_request=True)
    return redirect("study" if assessment.is_study else "review", pk)


@requires(Role.ENGINEER)
@require_POST
def respond(request: HttpRequest, pk: int) -> HttpResponse:
    """Change one's own answer on a cell, comment on it, or both."""
    assessment = find(request, Assessment, pk=pk)
    actor = Actor.of(request)
    data = request.POST
    criterion = fleet_criteria(RecordSettings.current()).get(data.get("criterion", ""))
    subject = _posted_subject(request)

    @transaction.atomic
    def save() -> None:
        if criterion is None or subject is None:
            raise ValidationError(_("This is no cell of the review."))
        seat = assessment.panel.filter(user=actor.user).first()
        answer_text = data.get("answer", "")
        was_text = data.get("was", "")
        if seat and answer_text and answer_text != was_text:
            value = from_text(criterion, answer_text)
            was = from_text(criterion, was_text)
            save_ratings(actor, seat, [Answer(subject, criterion.id, value, was)])
        if data.get("comment", "").strip():
            services.add_comment(actor, assessment, subject, criterion.id, data["comment"])

    run_button_action(request, save, _("Saved."))
    return redirect(f"{reverse('review', args=[pk])}?{request.GET.urlencode()}")


def _posted_subject(request: HttpRequest) -> Subject | None:
    """Return the failure mode that the form names, or else the type, or else None."""
    if mode := FailureMode.objects.filter(pk__in=posted_ids(request, "mode")).first():
        return Subject(None, mode.pk)
    if device_type := DeviceType.objects.filter(pk__in=posted_ids(request, "type")).first():
        return Subject(device_type.pk)
    return None
