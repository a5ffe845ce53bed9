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
from assessments.models import PAIR, Assessment, DeviceResult, Panelist, Rating, Run, Subject
from assessments.ratings.blind import RatingVisibility, visible_ratings
from assessments.ratings.checks import UNCHECKED, Answer
from assessments.ratings.notation import UNANSWERED
from assessments.ratings.services import save_ratings
from assessments.results.lists import ResultFilters
from assessments.review.services import open_review
from assessments.runs.services import start_run
from assessments.setup.copying import copy_assessment
from riskweb.accounts.access import Actor, find, signed_in
from riskweb.accounts.models import Role
from riskweb.api.resources import Resource, validated_body
from riskweb.jobs.models import State
from riskweb.web.lists import IdFilter


class Assessments(Resource):
    """A scope, a panel and settings. Writing takes a manager."""

    queryset = Assessment.objects.prefetch_related("panel__user", "sites", "device_types").order_by(
        "pk"
    )
    serializer_class = serializers.AssessmentSerializer
    filterset_fields = ["is_current", "name"]
    write_role = Role.MANAGER
    service = services.save_assessment

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="open-review")
    def open_review(self, request: Request, pk: str) -> Response:
        """End the blind rating. This cannot be undone."""
        return Response(
            self.get_serializer(open_review(Actor.of(request, "api"), self.get_object())).data
        )

    @extend_schema(request=serializers.CopySerializer, responses={201: serializer_class})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Start the next assessment from this one."""
        copy = copy_assessment(
            Actor.of(request, "api"),
            self.get_object(),
            **validated_body(serializers.CopySerializer, request),
        )
        return Response(self.get_serializer(copy).data, status.HTTP_201_CREATED)


class PanelistFilters(django_filters.FilterSet):
    assessment = IdFilter()


class Panelists(mixins.DestroyModelMixin, Resource):
    """Seats on a panel. Writing takes a manager. A seat with ratings cannot be deleted."""

    queryset = Panelist.objects.select_related("user")
    serializer_class = serializers.PanelistSerializer
    filterset_class = PanelistFilters
    write_role = Role.MANAGER
    service = services.save_panelist

    def perform_destroy(self, instance: Panelist) -> None:
        services.remove_panelist(Actor.of(self.request, "api"), instance)


class RatingFilters(django_filters.FilterSet):
    assessment = IdFilter("panelist__assessment")
    panelist, device_type, failure_mode, device = (IdFilter() for _each in range(4))

    class Meta:
        model = Rating
        fields = ["item", "criterion"]


class Ratings(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """One expert's answer on one criterion. An engineer writes their own; a manager, anyone's.

    D1 to S4 name a `failure_mode`; the other criteria, a `device_type`. To rate one unit, give
    `device` with the failure mode, or in place of the type. Until an assessment's review opens,
    everyone reads only their own. In a study, name the `item`, and for a pair the `other`.
    """

    serializer_class = serializers.RatingSerializer
    filterset_class = RatingFilters
    stamp = "updated_at"
    write_role = Role.ENGINEER

    def newly_visible(self, since: datetime) -> Q:
        return Q(panelist__assessment__review_opened_at__gte=since)

    def get_queryset(self) -> QuerySet[Rating]:
        if getattr(self, "swagger_fake_view", False):
            return Rating.objects.none()
        return visible_ratings(signed_in(self.request)).order_by("pk")

    @extend_schema(responses={200: serializer_class, 201: serializer_class})
    def create(self, request: Request) -> Response:
        """Give an answer. One that was given before is replaced (200), so this is safe to retry."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        data = form.validated_data
        records = (data.get(name) for name in ("device_type", "failure_mode", "device"))
        subject = Subject(*(each and each.pk for each in records))._replace(
            item=data.get("item", ""), other=data.get("other", "")
        )
        answer = Answer(
            subject,
            data.get("criterion", PAIR if subject.other else ""),
            data["value"],
            data.get("was", UNCHECKED),
        )
        changed = save_ratings(Actor.of(request, "api"), data["panelist"], [answer])
        rating = data["panelist"].ratings.get(subject=subject.key, criterion=answer.criterion)
        return Response(
            self.get_serializer(rating).data,
            201 if changed.get((subject.key, answer.criterion)) else 200,
        )

    def perform_destroy(self, instance: Rating) -> None:
        answer = Answer(instance.about, instance.criterion, UNANSWERED)
        save_ratings(Actor.of(self.request, "api"), instance.panelist, [answer])


class RunFilters(django_filters.FilterSet):
    state = django_filters.ChoiceFilter("job__state", choices=State.choices)

    class Meta:
        model = Run
        fields = ["assessment"]


class Runs(viewsets.ReadOnlyModelViewSet):
    """Frozen scorings of an assessment, newest first. Starting one takes a manager."""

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
        assessment = form.validated_data.get("assessment") or services.ensure_current(actor)
        run = start_run(
            actor,
            assessment,
            form.validated_data.get("as_of"),
            looks_back=form.validated_data.get("looks_back", False),
        )
        return Response(self.get_serializer(run).data, status.HTTP_202_ACCEPTED)


class Results(generics.ListAPIView):
    """A finished run's devices by rank, the unassessed last. An unfinished run answers 409."""

    queryset = DeviceResult.objects.none()
    serializer_class = serializers.ResultSerializer
    filterset_class = ResultFilters
    blind = True
    cursor_key = "position"

    def get_queryset(self) -> QuerySet[Any]:
        run = find(self.request, Run.objects.select_related("job"), pk=self.kwargs["id"])
        require_done(run.job)
        self.blind = RatingVisibility.of(run.assessment, signed_in(self.request)).hides_some_of(run)
        return run.results.select_related("certainty")
