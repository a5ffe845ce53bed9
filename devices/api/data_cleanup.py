"""Settling names, duplicates and waiting orders, and how the records are read."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from devices.api.serializers import FiguresSerializer, UnitFiguresSerializer
from devices.matching.groups import name_groups
from devices.matching.services import set_group_types
from devices.models import Device, DeviceType, RecordSettings, WorkOrder
from devices.orders.services import resolve
from devices.recalls.sync import latest_sync, start_sync
from devices.reliability.overview import fleet_figures
from devices.reliability.services import EDITABLE, save_record_settings
from devices.units.lists import duplicate_groups
from devices.units.services import mark_as_distinct, merge_devices
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.jobs.models import State


def _one(model: Any, **options: Any) -> Any:
    return serializers.PrimaryKeyRelatedField(queryset=model.objects.all(), **options)


def _ids() -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField())


class SettledSerializer(serializers.Serializer):
    settled = serializers.IntegerField()


class NameSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    devices = _ids()
    suggestions = _ids()
    may_be_life_support = serializers.BooleanField()


class NameAnswerSerializer(StrictSerializer):
    key = serializers.CharField()
    device_type = _one(DeviceType, allow_null=True, help_text="Null leaves them without a type.")


class Names(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(responses=NameSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The names of devices that wait for a type, each with the types that it may mean."""
        return Response(
            [
                {
                    "key": each.key,
                    "name": each.label,
                    "devices": [device.pk for device in each.devices],
                    "suggestions": [offered.pk for offered in each.offered],
                    "may_be_life_support": each.is_urgent,
                }
                for each in name_groups(signed_in(request).scope)
            ]
        )

    @extend_schema(request=NameAnswerSerializer, responses=SettledSerializer)
    def post(self, request: Request) -> Response:
        """Give the devices of one name their type."""
        data = validated_body(NameAnswerSerializer, request)
        return Response(
            {
                "settled": set_group_types(
                    Actor.of(request, "api"), {data["key"]: data["device_type"]}
                )
            }
        )


class RepeatSerializer(serializers.Serializer):
    devices = _ids()
    shared = serializers.ListField(child=serializers.ChoiceField(["tag", "serial"]))


class RepeatAnswerSerializer(StrictSerializer):
    devices = _one(Device, many=True)
    keep = _one(
        Device,
        allow_null=True,
        help_text="They are merged into this one. Null says that they differ.",
    )


class Duplicates(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(responses=RepeatSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Devices that share a tag or a serial number."""
        groups = duplicate_groups(signed_in(request).scope)
        return Response(
            [
                {"devices": [each.pk for each in devices], "shared": shared}
                for devices, shared in groups
            ]
        )

    @extend_schema(request=RepeatAnswerSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        actor, data = Actor.of(request, "api"), validated_body(RepeatAnswerSerializer, request)
        if kept := data["keep"]:
            merge_devices(actor, [each for each in data["devices"] if each != kept], kept)
        else:
            mark_as_distinct(actor, [each.pk for each in data["devices"]])
        return Response(status=204)


class PlacingSerializer(StrictSerializer):
    orders = _ids()
    device = _one(Device, required=False)
    device_type = _one(DeviceType, required=False)


class WaitingOrders(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(request=PlacingSerializer, responses=SettledSerializer)
    def post(self, request: Request) -> Response:
        """Give orders from `work-orders/?waiting=true` their device, or their type."""
        data = validated_body(PlacingSerializer, request)
        if len(chosen := [data[name] for name in ("device", "device_type") if name in data]) != 1:
            raise ValidationError(_("Name either a device or a type."))
        orders = WorkOrder.objects.waiting().filter(pk__in=data["orders"])
        return Response({"settled": resolve(Actor.of(request, "api"), orders, chosen[0])})


class TypeFiguresSerializer(FiguresSerializer):
    device_type = serializers.IntegerField()


class FleetFiguresSerializer(serializers.Serializer):
    types = TypeFiguresSerializer(many=True)
    outliers = UnitFiguresSerializer(many=True)


class Reliability(views.APIView):
    @extend_schema(responses=FleetFiguresSerializer)
    def get(self, request: Request) -> Response:
        """Every type's figures, and the units that fail far more than their peers."""
        found = fleet_figures(signed_in(request).scope)
        return Response(FleetFiguresSerializer(found or {"types": [], "outliers": []}).data)


class RecordSettingsSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = RecordSettings
        fields = EDITABLE


class RecordSettingsView(views.APIView):
    write_role = Role.MANAGER

    @extend_schema(responses=RecordSettingsSerializer)
    def get(self, request: Request) -> Response:
        return Response(RecordSettingsSerializer(RecordSettings.current()).data)

    @extend_schema(request=RecordSettingsSerializer, responses=RecordSettingsSerializer)
    def patch(self, request: Request) -> Response:
        save_record_settings(
            Actor.of(request, "api"), validated_body(RecordSettingsSerializer, request)
        )
        return self.get(request)


class SyncSerializer(serializers.Serializer):
    state = serializers.ChoiceField(State.choices, allow_null=True)
    message = serializers.CharField(allow_blank=True)


class RecallSync(views.APIView):
    write_role = Role.MANAGER

    @extend_schema(responses=SyncSerializer)
    def get(self, request: Request) -> Response:
        """How the latest fetch from openFDA went."""
        sync = latest_sync()
        return Response(
            {"state": sync and sync.job.state, "message": sync.job.message if sync else ""}
        )

    @extend_schema(request=None, responses={202: SyncSerializer})
    def post(self, request: Request) -> Response:
        """Fetch new recalls now."""
        start_sync(Actor.of(request, "api"))
        return Response(self.get(request).data, 202)
