"""The API for settling names, duplicates and waiting orders.

The fleet's reliability, the record settings and the fetch of recalls are here too.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from devices.api.serializers import FiguresSerializer, GapSerializer, UnitFiguresSerializer
from devices.matching.groups import name_groups
from devices.matching.services import set_group_types
from devices.models import Device, DeviceType, RecordSettings, WorkOrder
from devices.orders.services import settle_waiting_orders
from devices.recalls.sync import latest_sync, start_sync, sync_counts
from devices.reliability.overview import fleet_figures
from devices.reliability.services import EDITABLE, save_record_settings
from devices.units.lists import duplicate_groups
from devices.units.services import mark_as_distinct, merge_devices
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role
from riskweb.api.conditional import change_if_match, tagged
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.jobs.models import State


def _id_field(model: Any, **options: Any) -> Any:
    return serializers.PrimaryKeyRelatedField(queryset=model.objects.all(), **options)


def _id_list_field() -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField())


class SettledSerializer(serializers.Serializer):
    """How many devices or work orders the answer settled."""

    settled = serializers.IntegerField()


class NameSerializer(serializers.Serializer):
    """A name that waits for a type: the ids of its devices, and of the types suggested for it."""

    key = serializers.CharField()
    name = serializers.CharField()
    devices = _id_list_field()
    suggestions = _id_list_field()
    may_be_life_support = serializers.BooleanField()


class NameAnswerSerializer(StrictSerializer):
    """The type for the devices of one name, which is given by its `key` from `names/`."""

    key = serializers.CharField()
    device_type = _id_field(
        DeviceType, allow_null=True, help_text="Null leaves them without a type."
    )


class Names(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(responses=NameSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the names of devices that wait for a type, each with the types that it may mean."""
        names = [
            {
                "key": group.key,
                "name": group.label,
                "devices": [device.pk for device in group.devices],
                "suggestions": [device_type.pk for device_type in group.offered],
                "may_be_life_support": group.is_urgent,
            }
            for group in name_groups(signed_in(request).scope)
        ]
        return Response(names)

    @extend_schema(request=NameAnswerSerializer, responses=SettledSerializer)
    def post(self, request: Request) -> Response:
        """Give the devices of one name their type."""
        data = validated_body(NameAnswerSerializer, request)
        settled = set_group_types(Actor.of(request, "api"), {data["key"]: data["device_type"]})
        return Response({"settled": settled})


class RepeatSerializer(serializers.Serializer):
    """The ids of devices that may be duplicates, and which of their numbers they share."""

    devices = _id_list_field()
    shared = serializers.ListField(child=serializers.ChoiceField(["tag", "serial"]))


class RepeatAnswerSerializer(StrictSerializer):
    """A decision on devices that share a number: merge them, or keep them apart."""

    devices = _id_field(Device, many=True)
    keep = _id_field(
        Device,
        allow_null=True,
        help_text="They are merged into this one. Null says that they differ.",
    )


class Duplicates(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(responses=RepeatSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the groups of devices that share a tag or a serial number."""
        groups = duplicate_groups(signed_in(request).scope)
        return Response(
            [
                {"devices": [device.pk for device in devices], "shared": shared}
                for devices, shared in groups
            ]
        )

    @extend_schema(request=RepeatAnswerSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Merge the devices into the one to `keep`, or record that they are different devices."""
        actor = Actor.of(request, "api")
        data = validated_body(RepeatAnswerSerializer, request)
        if kept := data["keep"]:
            merge_devices(actor, [device for device in data["devices"] if device != kept], kept)
        else:
            mark_as_distinct(actor, [device.pk for device in data["devices"]])
        return Response(status=204)


class PlacingSerializer(StrictSerializer):
    """The ids of waiting work orders, and either the `device` or the `device_type` to give them."""

    orders = _id_list_field()
    device = _id_field(Device, required=False)
    device_type = _id_field(DeviceType, required=False)


class WaitingOrders(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(request=PlacingSerializer, responses=SettledSerializer)
    def post(self, request: Request) -> Response:
        """Give orders from `work-orders/?waiting=true` their device, or their type."""
        data = validated_body(PlacingSerializer, request)
        answers = [data[name] for name in ("device", "device_type") if name in data]
        if len(answers) != 1:
            raise ValidationError(_("Name either a device or a type."))
        orders = WorkOrder.objects.waiting().filter(pk__in=data["orders"])
        settled = settle_waiting_orders(Actor.of(request, "api"), orders, answers[0])
        return Response({"settled": settled})


class TypeFiguresSerializer(FiguresSerializer):
    device_type = serializers.IntegerField()


class FleetFiguresSerializer(serializers.Serializer):
    types = TypeFiguresSerializer(many=True)
    outliers = UnitFiguresSerializer(many=True)
    gaps = GapSerializer(many=True, default=list)


class Reliability(views.APIView):
    @extend_schema(responses=FleetFiguresSerializer)
    def get(self, request: Request) -> Response:
        """Get every type's reliability, and the devices that fail far more than their peers."""
        figures = fleet_figures(signed_in(request).scope)
        return Response(FleetFiguresSerializer(figures or {"types": [], "outliers": []}).data)


class RecordSettingsSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = RecordSettings
        fields = EDITABLE


class RecordSettingsView(views.APIView):
    write_role = Role.MANAGER

    @extend_schema(responses=RecordSettingsSerializer)
    def get(self, request: Request) -> Response:
        """Get the settings by which the whole hospital's records are read."""
        return tagged(Response(RecordSettingsSerializer(RecordSettings.current()).data))

    @extend_schema(request=RecordSettingsSerializer, responses=RecordSettingsSerializer)
    def patch(self, request: Request) -> Response:
        """Change some of the record settings. This takes a manager of all sites."""

        def change() -> Response:
            actor = Actor.of(request, "api")
            save_record_settings(actor, validated_body(RecordSettingsSerializer, request))
            return self.get(request)

        return change_if_match(request, RecordSettings.current(), lambda: self.get(request), change)


class SyncSerializer(serializers.Serializer):
    """The latest fetch of recalls from openFDA. Its `state` is null if there has been none."""

    state = serializers.ChoiceField(State.choices, allow_null=True)
    message = serializers.CharField(allow_blank=True)
    fetched = serializers.IntegerField(
        allow_null=True, help_text="How many different recalls came. Null until it is done."
    )
    stored = serializers.IntegerField(allow_null=True, help_text="New, changed or known already.")
    refused = serializers.IntegerField(allow_null=True)
    upload = serializers.IntegerField(
        allow_null=True, help_text="The import whose `imports/{id}/remarks/` gives the reasons."
    )


class RecallSync(views.APIView):
    write_role = Role.MANAGER

    @extend_schema(responses=SyncSerializer)
    def get(self, request: Request) -> Response:
        """Get the state of the latest fetch of recalls from openFDA."""
        sync = latest_sync()
        counts = sync_counts(sync)
        if sync is None:
            return Response({"state": None, "message": "", **counts, "upload": None})
        job = sync.job
        return Response(
            {"state": job.state, "message": job.message, **counts, "upload": sync.upload_id}
        )

    @extend_schema(request=None, responses={202: SyncSerializer})
    def post(self, request: Request) -> Response:
        """Start fetching new recalls from openFDA, unless a fetch is already under way."""
        start_sync(Actor.of(request, "api"))
        return Response(self.get(request).data, 202)
