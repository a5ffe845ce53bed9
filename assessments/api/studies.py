"""The API of methods, studies and their runs."""

import math
from dataclasses import asdict
from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.serializers import PanelistSerializer, WeightSourcesField
from assessments.models import Assessment, Run
from assessments.review.services import open_review
from assessments.studies import follow_ups
from assessments.studies.actions import actions_in
from assessments.studies.autofill import LINKS, autofill_items
from assessments.studies.document import document_of
from assessments.studies.exports import run_file
from assessments.studies.initial_documents import worked_examples
from assessments.studies.runs import is_result_hidden, start_study_run
from assessments.studies.services import change_study, create_study
from assessments.studies.weights import use_weights
from engine.fleet.zones import STRATEGIES
from engine.method import Method
from engine.parameters import Parameter
from engine.registry import METHODS
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role
from riskweb.api.conditional import change_if_match, tagged
from riskweb.api.parsing import StudyDocumentParser
from riskweb.api.resources import FileDownloadsMixin, StrictSerializer, validated_body
from riskweb.documents.tables import attachment
from riskweb.jobs.models import State
from riskweb.web.lists import IdFilter


def _describe_method(method: Method) -> dict[str, Any]:
    return {
        "id": method.id,
        "title": method.title,
        "question": method.question,
        "source": method.source,
        "criteria": [asdict(criterion) for criterion in method.criteria],
        "tables": [asdict(table) for table in method.tables],
        "charts": [asdict(chart) for chart in method.charts],
        "item_fields": [_describe_parameter(field) for field in method.item_fields],
        "settings": [_describe_parameter(setting) for setting in method.settings],
        "examples": list(worked_examples(method.id)),
        "takes_pairs": method.pairings is not None,
        "own_criteria": asdict(method.own_criteria) if method.own_criteria else None,
    }


def _describe_parameter(parameter: Parameter) -> dict[str, Any]:
    description: dict[str, Any] = {"type": type(parameter).__name__.lower()}
    for name, value in asdict(parameter).items():
        # JSON has no infinity, so a missing upper limit is null.
        description[name] = None if value == math.inf else value
    return description


class Methods(views.APIView):
    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request) -> Response:
        """List every method, with the inputs that it takes and the tables that it gives."""
        return Response([_describe_method(method) for method in METHODS.values()])


class StudyInListSerializer(serializers.ModelSerializer):
    """A study in brief, without its panel or its document."""

    title = serializers.CharField(source="name")
    weight_sources = WeightSourcesField()

    class Meta:
        model = Assessment
        fields = ["id", "title", "method", "weight_sources", "review_opened_at", "created_at"]


class StudySerializer(StudyInListSerializer):
    """A study with its panel and its study document."""

    panel = PanelistSerializer(many=True)
    document = serializers.SerializerMethodField(
        help_text="While blind, with your own ratings only."
    )

    class Meta(StudyInListSerializer.Meta):
        fields = [*StudyInListSerializer.Meta.fields, "panel", "document"]

    def get_document(self, study: Assessment) -> dict[str, Any]:
        return document_of(study, signed_in(self.context["request"]))


class LinkRequestSerializer(StrictSerializer):
    """The item field to fill in. The study's method must have that field."""

    field = serializers.ChoiceField(list(LINKS))


class Studies(viewsets.ReadOnlyModelViewSet):
    """Studies of any method. Their seats are under `panelists/`, their answers under `ratings/`."""

    queryset = Assessment.studies.order_by("pk")
    filterset_fields = ["method"]
    parser_classes = [StudyDocumentParser]
    write_role = Role.MANAGER

    def get_serializer_class(self) -> type[serializers.BaseSerializer]:
        return StudyInListSerializer if self.action == "list" else StudySerializer

    @extend_schema(request=OpenApiTypes.OBJECT, responses={201: StudySerializer})
    def create(self, request: Request) -> Response:
        """Create a study from a study document. Only `method` is needed to start with."""
        study = create_study(Actor.of(request, "api"), request.data)
        return Response(self.get_serializer(study).data, status.HTTP_201_CREATED)

    @extend_schema(request=OpenApiTypes.OBJECT)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Replace any of `title`, `note`, `items`, `criteria`, `scales` and `settings`."""
        study = self.get_object()

        def change() -> Response:
            changed = change_study(Actor.of(request, "api"), study, request.data)
            return Response(self.get_serializer(changed).data)

        return change_if_match(request, study, lambda: self.retrieve(request), change)

    def retrieve(self, request: Request, *args: Any, **options: Any) -> Response:
        return tagged(super().retrieve(request, *args, **options))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="open-review")
    def open_review(self, request: Request, pk: str) -> Response:
        """End the blind rating, so that everyone can read all ratings. This cannot be undone."""
        study = open_review(Actor.of(request, "api"), self.get_object())
        return Response(self.get_serializer(study).data)

    @extend_schema(request=LinkRequestSerializer)
    @action(detail=True, methods=["post"])
    def fill(self, request: Request, pk: str) -> Response:
        """Fill an item field from the work orders or from earlier runs."""
        study = self.get_object()
        body = validated_body(LinkRequestSerializer, request)
        autofill_items(Actor.of(request, "api"), study, body["field"])
        return self.retrieve(request)


class Actions(views.APIView):
    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request) -> Response:
        """List the actions (treatments) of all studies, open and closed, the overdue first."""
        actions = actions_in(signed_in(request).scope, closed_too=True)
        return Response([row | {"study": row["study"].pk} for row in actions])


class StudyRunSerializer(StrictSerializer, serializers.ModelSerializer):
    """One computation of a study: the document as it stood, and the result."""

    study = serializers.PrimaryKeyRelatedField(
        source="assessment", queryset=Assessment.studies.all()
    )
    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    message = serializers.CharField(source="job.message", read_only=True, allow_null=True)
    blind = serializers.SerializerMethodField(
        help_text="While true, the message, document and result are null."
    )

    class Meta:
        model = Run
        read_only_fields = ["as_of", "document", "result"]
        fields = ["id", "study", "state", "message", "blind", *read_only_fields]

    def get_blind(self, run: Run) -> bool:
        return is_result_hidden(run, signed_in(self.context["request"]))

    def to_representation(self, run: Run) -> dict[str, Any]:
        shown = super().to_representation(run)
        if shown["blind"]:
            return shown | {"message": None, "document": None, "result": None}
        return shown


class FollowUpSerializer(StrictSerializer, serializers.Serializer):
    """The method of a study that follows from a run."""

    method = serializers.ChoiceField(
        list(METHODS), required=False, help_text="If left out, the usual next study."
    )


class UseWeightsSerializer(StrictSerializer, serializers.Serializer):
    """The set of weights that is to take a run's weights, and which item supplies each."""

    assessment = serializers.PrimaryKeyRelatedField(
        queryset=Assessment.everything.all(), help_text="An assessment or a study."
    )
    set = serializers.CharField(
        help_text="`criteria`, `panel`, or a setting such as `factor_weights`."
    )
    mapping = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="The item for each weight. By name, if left out.",
    )
    table = serializers.CharField(required=False, default="")


class StrategiesSerializer(StrictSerializer, serializers.Serializer):
    """The maintenance strategies to record, by the id of the study's item."""

    strategies = serializers.DictField(
        child=serializers.ChoiceField(list(STRATEGIES)), help_text="By item."
    )


class StudyRunFilters(django_filters.FilterSet):
    study = IdFilter("assessment")


class StudyRuns(FileDownloadsMixin, viewsets.ReadOnlyModelViewSet):
    """Runs of studies, newest first. Each holds the study's frozen document and its result."""

    queryset = Run.of_studies.select_related("job", "assessment")
    serializer_class = StudyRunSerializer
    filterset_class = StudyRunFilters
    write_role = Role.MANAGER

    @extend_schema(responses={202: serializer_class})
    def create(self, request: Request) -> Response:
        """Start a run, then poll it until its `state` is `done`, `refused` or `failed`."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        run = start_study_run(Actor.of(request, "api"), form.validated_data["assessment"])
        return Response(self.get_serializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=FollowUpSerializer, responses={201: StudySerializer})
    @action(detail=True, methods=["post"], url_path="follow-up")
    def follow_up(self, request: Request, pk: str) -> Response:
        """Start another study of this run's items."""
        run = self.get_object()
        body = validated_body(FollowUpSerializer, request)
        method = METHODS.get(body.get("method", ""))
        study = follow_ups.follow_up(Actor.of(request, "api"), run, method)
        serializer = StudySerializer(study, context={"request": request})
        return Response(serializer.data, status.HTTP_201_CREATED)

    @extend_schema(request=UseWeightsSerializer, responses={204: None})
    @action(detail=True, methods=["post"], url_path="use-weights")
    def use_weights(self, request: Request, pk: str) -> Response:
        """Copy this run's weights to an assessment or to another study.

        The receiver then lists this run under `weight_sources`.
        """
        run = self.get_object()
        body = validated_body(UseWeightsSerializer, request)
        use_weights(
            Actor.of(request, "api"),
            run,
            assessment=body["assessment"],
            name=body["set"],
            mapping=body.get("mapping"),
            table=body["table"],
        )
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=StrategiesSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def strategies(self, request: Request, pk: str) -> Response:
        """Record chosen policies as overrides of the current assessment."""
        run = self.get_object()
        body = validated_body(StrategiesSerializer, request)
        follow_ups.record_strategies(Actor.of(request, "api"), run, body["strategies"])
        return Response(status=status.HTTP_204_NO_CONTENT)

    def file(self, extension: str) -> HttpResponse:
        run = self.get_object()
        content = run_file(signed_in(self.request), run, extension)
        return attachment(f"study-run-{run.pk}", extension, content)
