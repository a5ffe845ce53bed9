"""The API of schedules, their groups, managers' intervals, and approving a schedule."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.errors import require_done
from assessments.models import Plan
from maintenance.models import Group, IntervalOverride, Schedule
from maintenance.schedules import overrides, services, signing, words
from maintenance.schedules.lists import GroupFilters
from riskweb.accounts.access import Actor, find
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.jobs.models import State


class ScheduleSerializer(StrictSerializer, serializers.ModelSerializer):
    """Intervals for a run's devices. Give the three figures of the staff, or `hours_available`."""

    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    summary = serializers.DictField(read_only=True, help_text="Filled once `state` is `done`.")
    assumptions = serializers.SerializerMethodField()
    approval = serializers.SerializerMethodField(help_text="The approval that takes it in, if any.")

    class Meta:
        model = Schedule
        fields = ["id", "run", *services.SETTINGS, "state", "summary", "assumptions", "approval"]
        extra_kwargs = {"goal": {"required": False}}

    def get_assumptions(self, schedule: Schedule) -> list[str]:
        return words.assumptions(schedule) if schedule.is_done else []

    def get_approval(self, schedule: Schedule) -> int | None:
        return schedule.signature.approval_id if hasattr(schedule, "signature") else None


class ScheduleSignatureSerializer(StrictSerializer):
    """Why a schedule is approved, and perhaps the replacement plan that is approved with it."""

    reason = serializers.CharField(max_length=4000)
    qualification = serializers.CharField(max_length=300, required=False, allow_blank=True)
    plan = serializers.PrimaryKeyRelatedField(
        queryset=Plan.objects.all(), required=False, allow_null=True
    )


class Schedules(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Schedules, newest first. Create one, poll it until `state` is `done`, then read `groups/`."""

    queryset = Schedule.objects.select_related("job", "signature")
    serializer_class = ScheduleSerializer
    filterset_fields = ["run"]
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        settings = dict(serializer.validated_data)
        run = settings.pop("run")
        serializer.instance = services.start_schedule(Actor.of(self.request, "api"), run, settings)

    @extend_schema(request=ScheduleSignatureSerializer, responses={201: ScheduleSerializer})
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Approve the schedule with its run, or as an addition if the run is already approved."""
        schedule = self.get_object()
        signed = validated_body(ScheduleSignatureSerializer, request)
        signing.approve_schedule(Actor.of(request, "api"), schedule, **signed)
        return Response(self.get_serializer(self.get_object()).data, status.HTTP_201_CREATED)


class GroupSerializer(serializers.ModelSerializer):
    """Like devices, with their interval and its reasons. Intervals are in months; 0 is none."""

    guards = serializers.ListField(child=serializers.CharField())
    override = serializers.DictField(help_text="A manager's interval, if there is one.")
    reasons = serializers.SerializerMethodField()
    tasks = serializers.ListField(child=serializers.DictField(), source="routine.tasks")

    class Meta:
        model = Group
        fields = [
            "id", "device_type", "name", "model", "units", "guards", "strategy", "done_by",
            "covered", "fixed", "current_months", "current_is_assumed", "manufacturer_months",
            "limit_months", "months", "longest_months", "decision", "reasons", "override", "hours",
            "hours_are_assumed", "hours_a_year", "inspections", "failed", "gap_months",
            "down_share", "investigate", "clean_needed", "watch_repairs", "tasks",
        ]  # fmt: skip
        extra_kwargs = {name: {"allow_blank": True} for name in ("model", "strategy")}

    def get_reasons(self, group: Group) -> list[str]:
        return words.explanation(group)


class Groups(generics.ListAPIView):
    """List a finished schedule's groups, changes first. An unfinished schedule answers 409."""

    queryset = Group.objects.none()  # Tells the schema the model, without a schedule.
    serializer_class = GroupSerializer
    filterset_class = GroupFilters

    def get_queryset(self) -> QuerySet[Any]:
        schedule = find(self.request, Schedule, pk=self.kwargs["id"])
        require_done(schedule.job)
        return schedule.groups.select_related("routine")


class IntervalOverrideSerializer(StrictSerializer, serializers.ModelSerializer):
    """A manager's interval for the model of a `group`, within that group's limit."""

    group = serializers.PrimaryKeyRelatedField(queryset=Group.objects.all(), write_only=True)

    class Meta:
        model = IntervalOverride
        read_only_fields = ["assessment", "device_type", "name", "signed_by", "at"]
        fields = ["id", "group", "months", "reason", *read_only_fields]
        extra_kwargs = {"months": {"required": True, "allow_null": False}}


class IntervalOverrides(
    mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet
):
    """Intervals that a manager has set. They apply from the next schedule."""

    queryset = IntervalOverride.objects.all()
    serializer_class = IntervalOverrideSerializer
    filterset_fields = ["assessment"]
    write_role = Role.MANAGER

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        actor = Actor.of(self.request, "api")
        serializer.instance = overrides.set_interval(actor, **serializer.validated_data)

    def perform_destroy(self, instance: IntervalOverride) -> None:
        overrides.remove_interval(Actor.of(self.request, "api"), instance)
