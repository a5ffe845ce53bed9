"""The API of what is recorded at a device."""

import django_filters
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from devices.models import Device
from devices.models.fields import not_in_the_future, plausible_date
from maintenance.inspections.checklist import Checklist, Item, kept_device
from maintenance.inspections.judging import Answer
from maintenance.inspections.recording import Entry, record
from maintenance.models import Inspection, Result, TaskOutcome, TaskResult
from riskweb.accounts.access import Actor, find
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.web.lists import Filters, IdFilter


class TaskResultSerializer(serializers.ModelSerializer):
    """The answer to one task, with its words and limits as they were then."""

    class Meta:
        model = TaskResult
        fields = [
            "task",
            "text",
            "outcome",
            "reading",
            "unit",
            "low",
            "high",
            "modes",
            "is_drifting",
        ]


class InspectionSerializer(serializers.ModelSerializer):
    """A checklist, an attempt or a fault report. To correct one, change or void its `order`."""

    device = serializers.IntegerField(source="order.device_id", allow_null=True)
    day = serializers.DateField(source="order.opened_on")
    person = serializers.CharField(source="order.person", allow_blank=True)
    hours = serializers.DecimalField(9, 2, source="order.labour_hours", allow_null=True)
    tasks = TaskResultSerializer(many=True)

    class Meta:
        model = Inspection
        fields = [
            "id",
            "device",
            "order",
            "result",
            "is_retest",
            "day",
            "at",
            "person",
            "hours",
            "note",
            "tasks",
        ]


class TaskAnswerSerializer(StrictSerializer):
    """A `reading` outside the task's limits fails it, whatever `outcome` says."""

    task = serializers.IntegerField(min_value=1, max_value=2**62)
    outcome = serializers.ChoiceField(TaskOutcome.choices, required=False)
    reading = serializers.FloatField(required=False, allow_null=True)
    mode = serializers.IntegerField(
        required=False, allow_null=True, help_text="If it finds several."
    )


class EntrySerializer(StrictSerializer):
    """What was found at a device: an answer to each due task, or else a `result`."""

    device = serializers.PrimaryKeyRelatedField(queryset=Device.objects.all())
    key = serializers.CharField(max_length=100, help_text="Your own, such as a UUID.")
    result = serializers.ChoiceField(Result.choices, required=False)
    tasks = TaskAnswerSerializer(many=True, required=False)
    day = serializers.DateField(required=False, validators=[plausible_date, not_in_the_future])
    hours = serializers.DecimalField(7, 2, min_value=0, required=False)
    person = serializers.CharField(max_length=400, required=False, allow_blank=True)
    note = serializers.CharField(max_length=4000, required=False, allow_blank=True)
    patient_harm = serializers.BooleanField(required=False)


class InspectionFilters(Filters):
    device = IdFilter("order__device")
    result = django_filters.ChoiceFilter(choices=Result.choices)


class Inspections(viewsets.ReadOnlyModelViewSet):
    """What was recorded at devices, newest first. Each has a work order."""

    queryset = Inspection.objects.select_related("order").prefetch_related("tasks")
    serializer_class = InspectionSerializer
    filterset_class = InspectionFilters
    write_role = Role.VIEWER

    @extend_schema(
        request=EntrySerializer, responses={200: InspectionSerializer, 201: InspectionSerializer}
    )
    def create(self, request: Request) -> Response:
        """Record an entry. Anyone may report a `fault`; the rest takes an engineer.

        The same `key` again answers 200 and stores nothing, or 409 if the entry differs.
        """
        values = dict(validated_body(EntrySerializer, request))
        device = values.pop("device")
        answers = [Answer(**answer) for answer in values.pop("tasks", ())]
        inspection, is_new = record(
            Actor.of(request, "api"), device, Entry(answers=answers, **values)
        )
        code = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(InspectionSerializer(inspection).data, code)


class ChecklistItemSerializer(serializers.Serializer):
    """One task. One that `is_due` needs an answer."""

    task = serializers.IntegerField(source="task.pk")
    text = serializers.CharField(source="task.text")
    unit = serializers.CharField(source="task.unit", allow_blank=True)
    low = serializers.FloatField(source="task.low", allow_null=True)
    high = serializers.FloatField(source="task.high", allow_null=True)
    modes = serializers.SerializerMethodField(
        help_text="The ids of the failure modes that it finds."
    )
    is_due = serializers.BooleanField()
    last_on = serializers.DateField(allow_null=True)

    def get_modes(self, item: Item) -> list[int]:
        return [mode.pk for mode in item.modes]


class ChecklistSerializer(serializers.Serializer):
    """What an inspection to one device takes today."""

    device = serializers.IntegerField(source="device.pk")
    months = serializers.FloatField()
    last_on = serializers.DateField(allow_null=True)
    due_on = serializers.DateField(allow_null=True)
    is_retest = serializers.BooleanField()
    tasks = ChecklistItemSerializer(many=True, source="items")


class DeviceChecklist(generics.GenericAPIView):
    """Read a device's checklist."""

    serializer_class = ChecklistSerializer

    def get(self, request: Request, id: int) -> Response:
        device = find(request, Device, pk=kept_device(find(request, Device, pk=id)).pk)
        return Response(ChecklistSerializer(Checklist(device, timezone.localdate())).data)
