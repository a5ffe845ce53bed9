"""The API of monitoring, alerts and evaluations."""

from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.errors import require_done
from maintenance.alerts import words
from maintenance.alerts.answers import answer_alert, proposals_within
from maintenance.evaluations import services as evaluations
from maintenance.models import (
    Alert,
    AlertAnswer,
    ChangeTally,
    Evaluation,
    MonthTally,
    OnTimeWindows,
)
from maintenance.monitoring.changes import changed_intervals
from maintenance.monitoring.figures import Counts, Figures
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.monitoring.services import WINDOWS, save_windows
from riskweb.accounts.access import Actor, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.api.conditional import ConditionalUpdateMixin
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.documents.tables import CONTENT_TYPES, attachment
from riskweb.jobs.models import State
from riskweb.web.lists import Filters, yes_or_no


class CountsSerializer(serializers.Serializer):
    """The first four count inspections by their due day; the rest, events by their day."""

    def get_fields(self) -> dict[str, Any]:
        counts = {name: serializers.IntegerField() for name in vars(Counts())}
        return {**counts, "share_on_time": serializers.FloatField(allow_null=True)}


class MonitoredMonthSerializer(serializers.Serializer):
    """One month, for all devices, the high-risk ones, the others, and those not assessed."""

    month = serializers.DateField(allow_null=True, help_text="Its first day. The total has none.")
    all = CountsSerializer()
    high = CountsSerializer()
    other = CountsSerializer()
    unknown = CountsSerializer()


class EstimateSerializer(serializers.Serializer):
    """A figure with its 90% range."""

    value = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class IntervalResultsSerializer(serializers.Serializer):
    """What some devices showed under one interval. `repair_rate` is for each device and year."""

    inspections = serializers.IntegerField()
    failed = serializers.IntegerField()
    failed_share = EstimateSerializer(allow_null=True)
    repairs = serializers.IntegerField()
    repair_rate = EstimateSerializer(allow_null=True)
    harm = serializers.IntegerField()


class ChangedIntervalSerializer(serializers.Serializer):
    """One change of an interval, with the results before and after it."""

    name = serializers.CharField()
    day = serializers.DateField()
    before_months = serializers.FloatField()
    months = serializers.FloatField()
    units = serializers.IntegerField()
    before = IntervalResultsSerializer()
    after = IntervalResultsSerializer()
    verdict = serializers.ChoiceField(["worse", "better", "unclear", "too-early"])


class MonitoringSerializer(serializers.Serializer):
    """This month and the twelve before it, their total, and each changed interval."""

    months = MonitoredMonthSerializer(many=True)
    total = MonitoredMonthSerializer()
    changes = ChangedIntervalSerializer(many=True)


class Monitoring(generics.GenericAPIView):
    """Read how the programme is going. It answers 409 while working that out."""

    serializer_class = MonitoringSerializer

    def get(self, request: Request) -> Response:
        if job := refresh_monitoring():
            require_done(job)
        figures = Figures(visible(request, MonthTally.objects.all()), timezone.localdate())
        changes = changed_intervals(visible(request, ChangeTally.objects.all()))
        return Response(MonitoringSerializer({**vars(figures), "changes": changes}).data)


class OnTimeWindowsSerializer(StrictSerializer, serializers.ModelSerializer):
    """How many days after its due day an inspection is still on time."""

    class Meta:
        model = OnTimeWindows
        fields = WINDOWS


class Windows(ConditionalUpdateMixin, generics.RetrieveUpdateAPIView):
    """Read or change when an inspection is on time. Changing takes a manager of all sites."""

    serializer_class = OnTimeWindowsSerializer
    write_role = Role.MANAGER

    def get_object(self) -> OnTimeWindows:
        return OnTimeWindows.current()

    def perform_update(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = save_windows(Actor.of(self.request, "api"), serializer.validated_data)


class AlertSerializer(serializers.ModelSerializer):
    """Something that a manager must answer. It is open while `answer` is empty."""

    summary = serializers.SerializerMethodField()
    proposals = serializers.SerializerMethodField(help_text="Shorter intervals, by model.")

    class Meta:
        model = Alert
        fields = [
            "id", "kind", "name", "summary", "raised_at", "device_type", "order", "recall",
            "proposals", "still_holds", "answer", "reason", "answered_by", "answered_at",
        ]  # fmt: skip

    def get_summary(self, alert: Alert) -> str:
        return words.summary(alert)

    def get_proposals(self, alert: Alert) -> list[dict[str, Any]]:
        scope = signed_in(self.context["request"]).scope
        return [dict(proposal) for proposal in proposals_within(alert, scope)]


class AlertAnswerSerializer(StrictSerializer):
    """`shorten` puts the proposals into force at once. The other answers need a `reason`."""

    answer = serializers.ChoiceField(AlertAnswer.choices)
    reason = serializers.CharField(max_length=4000, required=False, allow_blank=True)


class AlertFilters(Filters):
    open = yes_or_no(method="by_open")

    def by_open(self, alerts: Any, name: str, is_open: bool) -> Any:
        return alerts.unanswered() if is_open else alerts.exclude(answer="")


class Alerts(viewsets.ReadOnlyModelViewSet):
    """Alerts, newest first. In a large fleet they follow the records by up to a few minutes."""

    queryset = Alert.objects.select_related("order")
    serializer_class = AlertSerializer
    filterset_class = AlertFilters
    write_role = Role.MANAGER

    def list(self, request: Request, *args: Any, **options: Any) -> Response:
        refresh_monitoring()
        return super().list(request, *args, **options)

    @extend_schema(request=AlertAnswerSerializer, responses=AlertSerializer)
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: str) -> Response:
        """Answer the alert. One that has been answered gives 409."""
        alert = self.get_object()
        values = validated_body(AlertAnswerSerializer, request)
        return Response(
            self.get_serializer(answer_alert(Actor.of(request, "api"), alert, **values)).data
        )


class EvaluationSerializer(StrictSerializer, serializers.ModelSerializer):
    """A signed yearly evaluation of the signer's sites. `pdf/` is there once `state` is `done`."""

    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)

    class Meta:
        model = Evaluation
        read_only_fields = ["signed_by", "at", "sites"]
        fields = ["id", *evaluations.FIELDS, *read_only_fields, "state"]


class Evaluations(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Yearly evaluations, newest first. One is never changed."""

    queryset = Evaluation.objects.defer("pdf").select_related("job").prefetch_related("sites")
    serializer_class = EvaluationSerializer
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        actor = Actor.of(self.request, "api")
        serializer.instance = evaluations.sign_evaluation(actor, serializer.validated_data)

    @extend_schema(responses={(200, CONTENT_TYPES["pdf"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        evaluation = self.get_object()
        require_done(evaluation.job)
        return attachment(f"evaluation-{evaluation.pk}", "pdf", bytes(evaluation.pdf))
