"""The API of assessments, panelists, ratings, runs and results."""

from datetime import datetime
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assessments import services
from assessments.api import serializers
from assessments.api.errors import require_done
from assessments.models import (
    PAIR,
    Assessment,
    DeviceResult,
    Panelist,
    Rating,
    Run,
    Subject,
    WithdrawnRating,
)
from assessments.ratings.blind import RatingVisibility, visible_ratings
from assessments.ratings.checks import UNCHECKED, Answer
from assessments.ratings.notation import UNANSWERED
from assessments.ratings.services import save_ratings
from assessments.results.lists import ResultFilters
from assessments.review.services import open_review
from assessments.runs.services import start_run
from assessments.setup.copying import copy_assessment
from devices.units.departures import devices_that_left
from riskweb.accounts.access import Actor, find, signed_in
from riskweb.accounts.models import Role
from riskweb.api.resources import Resource, validated_body
from riskweb.jobs.models import State
from riskweb.web.lists import IdFilter


class Assessments(Resource):
    """Assessments of the fleet, each a scope, a panel and settings. Only a manager may write."""

    queryset = Assessment.objects.order_by("pk").prefetch_related(
        "panel__user", "sites", "device_types"
    )
    serializer_class = serializers.AssessmentSerializer
    filterset_fields = ["is_current", "name"]
    write_role = Role.MANAGER
    service = services.save_assessment

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="open-review")
    def open_review(self, request: Request, pk: str) -> Response:
        """End the blind rating, so that everyone can read all ratings. This cannot be undone."""
        assessment = open_review(Actor.of(request, "api"), self.get_object())
        return Response(self.get_serializer(assessment).data)

    @extend_schema(request=serializers.CopySerializer, responses={201: serializer_class})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Start the next assessment as a copy of this one."""
        original = self.get_object()
        body = validated_body(serializers.CopySerializer, request)
        copy = copy_assessment(Actor.of(request, "api"), original, **body)
        return Response(self.get_serializer(copy).data, status.HTTP_201_CREATED)


class PanelistFilters(django_filters.FilterSet):
    assessment = IdFilter()


class Panelists(mixins.DestroyModelMixin, Resource):
    """Experts' seats on panels. Only a manager may write. A seat with ratings cannot be deleted."""

    queryset = Panelist.objects.select_related("user")
    serializer_class = serializers.PanelistSerializer
    filterset_class = PanelistFilters
    write_role = Role.MANAGER
    service = services.save_panelist

    def perform_destroy(self, instance: Panelist) -> None:
        services.remove_panelist(Actor.of(self.request, "api"), instance)


class RatingFilters(django_filters.FilterSet):
    assessment = IdFilter("panelist__assessment")
    panelist = IdFilter()
    device_type = IdFilter()
    failure_mode = IdFilter()
    device = IdFilter()

    class Meta:
        model = Rating
        fields = ["item", "criterion"]


class Ratings(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Experts' answers, each on one criterion. An engineer writes their own; a manager, anyone's.

    D1 to S4 name a `failure_mode`; the other criteria, a `device_type`. To rate one device, give
    `device` with the failure mode, or in place of the type. Until an assessment's review opens,
    everyone reads only their own. In a study, name the `item`, and for a pair the `other`.
    """

    serializer_class = serializers.RatingSerializer
    filterset_class = RatingFilters
    stamp = "updated_at"
    write_role = Role.ENGINEER

    def newly_visible(self, since: datetime) -> Q:
        """Match the ratings whose review has opened, or whose device may have moved here."""
        opened = Q(panelist__assessment__review_opened_at__gte=since)
        is_limited = signed_in(self.request).scope.is_limited
        return opened | Q(device__updated_at__gte=since) if is_limited else opened

    def withdrawn(self, since: datetime) -> list[int]:
        """Return the ids of the ratings that were taken back, or whose device has left."""
        user = signed_in(self.request)
        blind = Q(panelist__assessment__review_opened_at=None) & ~Q(panelist__user=user)
        is_hidden = blind & Q(panelist__isnull=False)
        taken_back = user.scope.narrow(WithdrawnRating.objects.filter(at__gte=since))
        of_leavers = Rating.objects.filter(device__in=devices_that_left(user.scope, since))
        return [
            *taken_back.exclude(is_hidden).values_list("rating_id", flat=True),
            *of_leavers.exclude(is_hidden).values_list("pk", flat=True),
        ]

    def get_queryset(self) -> QuerySet[Rating]:
        if getattr(self, "swagger_fake_view", False):
            return Rating.objects.none()
        return visible_ratings(signed_in(self.request)).order_by("pk")

    @extend_schema(responses={200: serializer_class, 201: serializer_class})
    def create(self, request: Request) -> Response:
        """Give an answer. One that was given before is replaced (200), so this is safe to retry."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        panelist = form.validated_data["panelist"]
        answer = _answer_from(form.validated_data)
        changed = save_ratings(Actor.of(request, "api"), panelist, [answer])
        rating = panelist.ratings.get(subject=answer.subject.key, criterion=answer.criterion)
        is_new = changed.get((answer.subject.key, answer.criterion))
        code = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(self.get_serializer(rating).data, code)

    def perform_destroy(self, instance: Rating) -> None:
        answer = Answer(instance.about, instance.criterion, UNANSWERED)
        save_ratings(Actor.of(self.request, "api"), instance.panelist, [answer])


def _answer_from(data: dict[str, Any]) -> Answer:
    """Return the answer that a RatingSerializer's validated data describe."""

    def id_of(field: str) -> int | None:
        record = data.get(field)
        return record.pk if record else None

    subject = Subject(
        device_type_id=id_of("device_type"),
        failure_mode_id=id_of("failure_mode"),
        device_id=id_of("device"),
        item=data.get("item", ""),
        other=data.get("other", ""),
    )
    default_criterion = PAIR if subject.other else ""
    criterion = data.get("criterion", default_criterion)
    return Answer(subject, criterion, data["value"], data.get("was", UNCHECKED))


class RunFilters(django_filters.FilterSet):
    state = django_filters.ChoiceFilter("job__state", choices=State.choices)

    class Meta:
        model = Run
        fields = ["assessment"]


class Runs(viewsets.ReadOnlyModelViewSet):
    """Frozen scorings of an assessment, newest first. Only a manager may start one."""

    queryset = Run.objects.select_related("job")
    serializer_class = serializers.RunSerializer
    filterset_class = RunFilters
    write_role = Role.MANAGER

    @extend_schema(responses={202: serializer_class})
    def create(self, request: Request) -> Response:
        """Start a run, then poll it until its `state` is `done`, `refused` or `failed`."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        actor = Actor.of(request, "api")
        body = form.validated_data
        assessment = body.get("assessment") or services.ensure_current(actor)
        looks_back = body.get("looks_back", False)
        run = start_run(actor, assessment, body.get("as_of"), looks_back=looks_back)
        return Response(self.get_serializer(run).data, status.HTTP_202_ACCEPTED)


class Results(generics.ListAPIView):
    """List a run's devices by rank, the unassessed last. An unfinished run answers 409."""

    queryset = DeviceResult.objects.none()  # Tells the schema the model, without a run.
    serializer_class = serializers.ResultSerializer
    filterset_class = ResultFilters
    # The serializer reads this. It hides ratings until get_queryset finds that they may show.
    blind = True
    cursor_key = "position"

    def get_queryset(self) -> QuerySet[Any]:
        run = find(self.request, Run.objects.select_related("job"), pk=self.kwargs["id"])
        require_done(run.job)
        visibility = RatingVisibility.of(run.assessment, signed_in(self.request))
        self.blind = visibility.hides_some_of(run)
        return run.results.select_related("certainty")
