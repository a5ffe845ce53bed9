"""The API of plans, overrides, approvals and reports."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request

from assessments.api.errors import require_done
from assessments.models import Addition, Approval, Override, Plan, PlanLine, Report
from assessments.plans import services as plans
from assessments.plans.brief import brief_file
from assessments.plans.labels import reason_text
from assessments.plans.lists import LineFilters
from assessments.reports.services import request_report
from assessments.signoff import approvals, overrides
from riskweb.accounts.access import Actor, find
from riskweb.accounts.models import Role
from riskweb.api.resources import FileDownloadsMixin, Resource, StrictSerializer
from riskweb.documents.tables import CONTENT_TYPES, attachment
from riskweb.jobs.models import State
from riskweb.languages.choices import LANGUAGES


class PlanSerializer(StrictSerializer, serializers.ModelSerializer):
    """A plan of which devices to replace in which year, within a budget for each year."""

    budgets = serializers.ListField(
        child=serializers.FloatField(), help_text="One for each of 1 to 10 years."
    )
    pinned = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="Device ids."
    )
    excluded = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="Device ids."
    )
    lots = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="Device ids. Each one's whole model is replaced in one year, or not at all.",
    )
    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    summary = serializers.DictField(
        read_only=True, help_text="Current only while `state` is `done`."
    )

    class Meta:
        model = Plan
        fields = ["id", *plans.EDITABLE, "state", "summary"]
        extra_kwargs = {
            "starts_on": {"required": False, "help_text": "The run's day, if left out."}
        }


class Plans(Resource):
    """Replacement plans. Only a manager may write, and the plan is then solved in the background.

    Poll a plan until its `state` is `done`, then read its `summary` and its `lines/`.
    """

    queryset = Plan.objects.select_related("job")
    serializer_class = PlanSerializer
    filterset_fields = ["run"]
    write_role = Role.MANAGER
    service = plans.save_plan

    @extend_schema(responses={(200, CONTENT_TYPES["pdf"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def brief(self, request: Request, pk: str) -> HttpResponse:
        """Download two pages for a finance director. An unsolved plan answers 409."""
        plan = self.get_object()
        require_done(plan.job)
        return brief_file(plan)


class LineSerializer(serializers.ModelSerializer):
    """One device's place in a replacement plan. `why` gives the `reason` in words."""

    device = serializers.IntegerField(source="result.device_id")
    asset_tag = serializers.CharField(source="result.asset_tag", allow_blank=True)
    name = serializers.CharField(source="result.label")
    why = serializers.SerializerMethodField()

    class Meta:
        model = PlanLine
        fields = [
            "device",
            "asset_tag",
            "name",
            "standing",
            "year",
            "cost",
            "gain",
            "urgent",
            "reason",
            "why",
        ]

    def get_why(self, line: PlanLine) -> str:
        return reason_text(line)


class Lines(generics.ListAPIView):
    """List every device of a solved plan, and why it is in or out. An unsolved plan answers 409."""

    queryset = PlanLine.objects.none()  # Tells the schema the model, without a plan.
    serializer_class = LineSerializer
    filterset_class = LineFilters

    def get_queryset(self) -> QuerySet[Any]:
        plan = find(self.request, Plan, pk=self.kwargs["id"])
        require_done(plan.job)
        return plan.lines.with_results()


class OverrideSerializer(StrictSerializer, serializers.ModelSerializer):
    """A manager's choice of strategy for one `device` or one `device_type`, with the reason."""

    class Meta:
        model = Override
        fields = [
            "id",
            "assessment",
            "device",
            "device_type",
            "strategy",
            "reason",
            "signed_by",
            "at",
        ]
        read_only_fields = ["signed_by", "at"]
        validators: list[Any] = []


class Overrides(mixins.DestroyModelMixin, Resource):
    """Strategies that a manager sets for a device or a type. They apply from the next run."""

    queryset = Override.objects.all()
    serializer_class = OverrideSerializer
    filterset_fields = ["assessment"]
    write_role = Role.MANAGER
    service = overrides.save_override

    def perform_destroy(self, instance: Override) -> None:
        overrides.remove_override(Actor.of(self.request, "api"), instance)


class ApprovalSerializer(StrictSerializer, serializers.ModelSerializer):
    """A manager's signature on a run, and perhaps a plan, as the programme of record."""

    class Meta:
        model = Approval
        read_only_fields = ["signed_by", "at", "supersedes", "superseded_by", "reports"]
        fields = ["id", "run", "plan", "reason", "qualification", *read_only_fields]


class Approvals(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Approved programmes, newest first. One that nothing has superseded is in force."""

    queryset = Approval.objects.prefetch_related("supersedes", "superseded_by")
    serializer_class = ApprovalSerializer
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = approvals.approve(
            Actor.of(self.request, "api"), **serializer.validated_data
        )


class AdditionSerializer(StrictSerializer, serializers.ModelSerializer):
    """A manager's signature on a `plan`, or on `what` else was added to an approval later."""

    class Meta:
        model = Addition
        read_only_fields = ["what", "signed_by", "at", "reports"]
        fields = ["id", "approval", "plan", "reason", "qualification", *read_only_fields]


class Additions(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Signed additions to approvals, newest first. Each brings a new report."""

    queryset = Addition.objects.all()
    serializer_class = AdditionSerializer
    filterset_fields = ["approval"]
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = approvals.add_to_approval(
            Actor.of(self.request, "api"), **serializer.validated_data
        )


class ReportSerializer(StrictSerializer, serializers.ModelSerializer):
    """A report on a run, and perhaps a plan. Its files are ready when `state` is `done`."""

    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    language = serializers.ChoiceField(LANGUAGES, source="job.language", required=False)

    class Meta:
        model = Report
        fields = ["id", "run", "plan", "approval", "state", "language"]
        read_only_fields = ["approval"]


class Reports(FileDownloadsMixin, mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Reports on runs. Create one, poll it until its `state` is `done`, then fetch its files."""

    queryset = Report.objects.defer("pdf", "xlsx").select_related("job")
    serializer_class = ReportSerializer
    filterset_fields = ["run"]
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        values = dict(serializer.validated_data)
        values |= values.pop("job", {})
        serializer.instance = request_report(Actor.of(self.request, "api"), **values)

    def file(self, extension: str) -> HttpResponse:
        report = self.get_object()
        require_done(report.job)
        return attachment(f"report-{report.pk}", extension, bytes(getattr(report, extension)))
