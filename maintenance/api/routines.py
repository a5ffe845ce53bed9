"""The API of routines and their tasks."""

from typing import Any

from rest_framework import serializers

from maintenance.models import Routine, RoutineTask
from maintenance.routines import services
from maintenance.routines.coverage import Coverage
from riskweb.accounts.access import signed_in
from riskweb.accounts.models import Role
from riskweb.api.resources import Resource, StrictSerializer


def _amount(help_text: str) -> serializers.DecimalField:
    return serializers.DecimalField(6, 2, required=False, allow_null=True, help_text=help_text)


class RoutineSerializer(StrictSerializer, serializers.ModelSerializer):
    """The work of one inspection to a type's devices or, with `model`, to one model's.

    The `typical_` values are the starter library's. They are model-labelled, and stand in where
    the hospital has given none.
    """

    hours = _amount("Of one visit.")
    manufacturer_months = _amount("The manufacturer's interval.")
    typical_done_by = serializers.CharField(read_only=True, allow_blank=True)
    uncovered_modes = serializers.SerializerMethodField(
        help_text="The ids of the serious failure modes that no task finds or prevents."
    )

    class Meta:
        model = Routine
        read_only_fields = ["typical_months", "typical_hours", "tasks"]
        fields = [
            "id",
            "device_type",
            "model",
            *services.ROUTINE_FIELDS,
            *read_only_fields,
            "typical_done_by",
            "uncovered_modes",
        ]
        validators: list[Any] = []

    def get_uncovered_modes(self, routine: Routine) -> list[int]:
        context: Any = self.context
        if "coverage" not in context:
            # Once for all the routines of a page.
            routines: Any = self.parent.instance if self.parent else [routine]
            types = [each.device_type for each in routines]
            context["coverage"] = Coverage(types, signed_in(context["request"]))
        return [mode.pk for mode in context["coverage"].uncovered(routine)]


class Routines(Resource):
    """Routines. What a model's leaves empty, even its tasks, comes from its type's."""

    queryset = Routine.objects.select_related("device_type").prefetch_related("tasks")
    serializer_class = RoutineSerializer
    filterset_fields = ["device_type"]
    write_role = Role.ENGINEER
    service = services.save_routine


class RoutineTaskSerializer(StrictSerializer, serializers.ModelSerializer):
    """One thing to do at an inspection. While `is_starter`, it is model-labelled."""

    class Meta:
        model = RoutineTask
        fields = ["id", "routine", *services.TASK_FIELDS, "modes", "retired", "is_starter"]


class RoutineTasks(Resource):
    """The tasks of routines. To take one out, set `retired`."""

    queryset = RoutineTask.objects.prefetch_related("modes")
    serializer_class = RoutineTaskSerializer
    filterset_fields = ["routine", "retired"]
    write_role = Role.ENGINEER
    service = services.save_task
