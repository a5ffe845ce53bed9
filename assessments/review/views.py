from collections import defaultdict
from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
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
from assessments.review.disagreements import Disagreement, disagreements
from assessments.services import current_assessment
from devices.models import DeviceType, FailureMode, RecordSettings
from riskweb.accounts.access import Actor, find, requires, rights, signed_in
from riskweb.accounts.models import Role
from riskweb.web.forms import posted_ids, run_button_action


def review(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    assessment = (
        find(request, Assessment, pk=pk) if pk else current_assessment(signed_in(request).scope)
    )
    if assessment is None:
        return redirect("assessments")
    context: dict[str, Any] = {
        "assessment": assessment,
        "seats": panel_progress(assessment),
        "can": rights(request.user, assessment),
    }
    if not assessment.is_blind:
        found = disagreements(assessment, signed_in(request).scope)
        page = Paginator(found, 20).get_page(request.GET.get("page"))
        own = assessment.panel.filter(user=signed_in(request)).first()
        context |= {
            "page": page,
            "own": own,
            "cells": _cells(assessment, list(page), own),
            "decisive": sum(bool(each.devices) for each in found),
            "comments": _latest_comments(assessment),
        }
    return render(request, "review/review.html", context)


def _latest_comments(assessment: Assessment) -> list[tuple[Comment, str]]:
    comments = list(
        assessment.comments.select_related(
            "user", "device_type", "failure_mode__device_type"
        ).order_by("-pk")[:50]
    )
    lines = []
    for each in comments:
        about = (
            [each.failure_mode.device_type, each.failure_mode]
            if each.failure_mode
            else [each.device_type]
        )
        lines.append(
            (
                each,
                " · ".join(
                    map(str, [*about, _(assessment.declaration.criterion(each.criterion).label)])
                ),
            )
        )
    return lines


def _cells(
    assessment: Assessment, shown: list[Disagreement], own: Panelist | None
) -> list[dict[str, Any]]:
    keys = [each.subject.key for each in shown]
    ratings, comments = defaultdict(list), defaultdict(list)
    for rating in (
        Rating.objects.filter(panelist__assessment=assessment, subject__in=keys)
        .select_related("panelist")
        .order_by("panelist")
    ):
        ratings[rating.subject, rating.criterion].append(rating)
    for comment in (
        assessment.comments.filter(subject__in=keys).select_related("user").order_by("pk")
    ):
        comments[comment.subject, comment.criterion].append(comment)
    modes = FailureMode.objects.select_related("device_type").in_bulk(
        [each.subject.failure_mode_id for each in shown]
    )
    types = DeviceType.objects.in_bulk([each.subject.device_type_id for each in shown])
    criteria = fleet_criteria(RecordSettings.current())
    cells = []
    for each in shown:
        place, criterion, mode = (
            (each.subject.key, each.criterion),
            criteria[each.criterion],
            modes.get(each.subject.failure_mode_id),
        )
        cells.append(
            {
                "id": "-".join(place),
                "devices": each.devices,
                "criterion": criterion,
                "mode": mode,
                "type": mode.device_type if mode else types[each.subject.device_type_id],
                "answers": [
                    (rating.panelist, in_words(criterion, rating.value))
                    for rating in ratings[place]
                ],
                "own": next(
                    (as_text(rating.value) for rating in ratings[place] if rating.panelist == own),
                    "",
                ),
                "comments": comments[place],
            }
        )
    return cells


@requires(Role.MANAGER)
@require_POST
def open_review(request: HttpRequest, pk: int) -> HttpResponse:
    opened = services.open_review(Actor.of(request), find(request, Assessment.everything, pk=pk))
    return redirect("study" if opened.is_study else "review", pk)


@requires(Role.ENGINEER)
@require_POST
def respond(request: HttpRequest, pk: int) -> HttpResponse:
    """Change one's own answer on a cell, comment on it, or both."""
    assessment, actor, data = find(request, Assessment, pk=pk), Actor.of(request), request.POST
    criterion = fleet_criteria(RecordSettings.current()).get(data.get("criterion", ""))
    mode = FailureMode.objects.filter(pk__in=posted_ids(request, "mode")).first()
    of_type = DeviceType.objects.filter(pk__in=posted_ids(request, "type")).first()

    @transaction.atomic
    def save() -> None:
        if criterion is None or not (mode or of_type):
            raise ValidationError(_("This is no cell of the review."))
        subject = Subject(None, mode.pk) if mode else Subject(getattr(of_type, "pk", None))
        seat = assessment.panel.filter(user=actor.user).first()
        if seat and data.get("answer", "") not in ("", data.get("was")):
            new, was = (from_text(criterion, data.get(name, "")) for name in ("answer", "was"))
            save_ratings(actor, seat, [Answer(subject, criterion.id, new, was)])
        if data.get("comment", "").strip():
            services.add_comment(actor, assessment, subject, criterion.id, data["comment"])

    run_button_action(request, save, _("Saved."))
    return redirect(f"{reverse('review', args=[pk])}?{request.GET.urlencode()}")
