from typing import Any

from rest_framework import serializers

from devices.models import Device, DeviceType, FailureMode, Recall, RecallMatch, Site, WorkOrder
from devices.modes.services import TEXTS
from devices.orders import services as orders
from devices.recalls import services as recalls
from devices.types import services as types
from devices.units import services as units
from riskweb.api.resources import StrictSerializer

_STARTER = "Model-labelled starter ratings by criterion. A panel's rating replaces them."


class Aliases(serializers.ListField):
    child = serializers.CharField(max_length=500)

    def to_representation(self, data: Any) -> list[str]:
        return [alias.text for alias in data.all()]


class DeviceTypeSerializer(StrictSerializer, serializers.ModelSerializer):
    aliases = Aliases(required=False, help_text="Names that become this type on an exact match.")
    starter = serializers.DictField(read_only=True, help_text=_STARTER)

    class Meta:
        model = DeviceType
        fields = [
            "id",
            *types.EDITABLE,
            "aliases",
            "retired",
            "merged_into",
            "library_key",
            "starter",
        ]
        read_only_fields = ["merged_into", "library_key"]


class DeviceSerializer(StrictSerializer, serializers.ModelSerializer):
    site = serializers.CharField(
        max_length=200,
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="By name. A new name makes a new site.",
    )
    type_name = serializers.CharField(source="device_type", read_only=True, allow_null=True)

    class Meta:
        model = Device
        fields = ["id", *units.EDITABLE, "type_name", "merged_into", "updated_at"]
        read_only_fields = ["merged_into"]


class FailureModeSerializer(StrictSerializer, serializers.ModelSerializer):
    starter = serializers.DictField(read_only=True, help_text=_STARTER)

    class Meta:
        model = FailureMode
        fields = ["id", "device_type", "name", *TEXTS, "retired", "starter"]


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "name"]


class WorkOrderSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = WorkOrder
        fields = ["id", *orders.EDITABLE, "device", "device_type", "updated_at"]
        extra_kwargs = {
            "device": {"help_text": "Found by `asset_tag` or `serial_number`, if left out."},
            "device_type": {"help_text": "Only for an order that names no single device."},
        }


class RecallSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = Recall
        fields = ["id", *recalls.EDITABLE, "updated_at"]


class RecallMatchSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = RecallMatch
        fields = ["id", "recall", "device", "basis", "state", "corrected_on"]
        read_only_fields = ["basis"]
        validators: list[Any] = []


class FiguresSerializer(serializers.Serializer):
    """Rates are failures a year for one unit. Intervals are at 90%."""

    unit_years = serializers.FloatField()
    failures = serializers.IntegerField()
    hidden_failures = serializers.IntegerField()
    enough = serializers.BooleanField(help_text="False means too little data to go by.")
    rate = serializers.FloatField(allow_null=True)
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    mtbf_months = serializers.FloatField(allow_null=True)
    mtbf_low = serializers.FloatField(allow_null=True)
    mtbf_high = serializers.FloatField(allow_null=True)
    repair_hours = serializers.FloatField(allow_null=True)
    cost = serializers.FloatField(allow_null=True)


class ModelFiguresSerializer(FiguresSerializer):
    name = serializers.CharField(allow_blank=True)


class UnitFiguresSerializer(FiguresSerializer):
    device = serializers.IntegerField()
    outlier = serializers.BooleanField()


class ShapeSerializer(serializers.Serializer):
    shape = serializers.FloatField()
    shape_low = serializers.FloatField()
    shape_high = serializers.FloatField()


class TrendSerializer(ShapeSerializer):
    scale_years = serializers.FloatField()
    by_age = serializers.BooleanField()


class WeibullSerializer(ShapeSerializer):
    scale_days = serializers.FloatField()


class ReliabilitySerializer(serializers.Serializer):
    overall = FiguresSerializer(allow_null=True)
    trend = TrendSerializer(allow_null=True)
    life = WeibullSerializer(allow_null=True)
    inspection = serializers.DictField(
        child=serializers.FloatField(allow_null=True), allow_null=True
    )
    models = ModelFiguresSerializer(many=True)
    units = UnitFiguresSerializer(many=True)


class SplitSerializer(StrictSerializer):
    name = serializers.CharField(max_length=200)
    units = serializers.ListField(child=serializers.IntegerField(), help_text="Device ids.")


class MergeTypeSerializer(StrictSerializer):
    into = serializers.PrimaryKeyRelatedField(queryset=DeviceType.objects.all())
