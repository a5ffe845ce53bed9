"""The serializers of the device resources and of their reliability figures."""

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
    """A type's names, read and written as a list of texts."""

    child = serializers.CharField(max_length=500)

    def to_representation(self, data: Any) -> list[str]:
        return [alias.text for alias in data.all()]


class DeviceTypeSerializer(StrictSerializer, serializers.ModelSerializer):
    """A kind of device. Its devices share its failure modes and ratings."""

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
    """One physical device."""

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
    """One way in which the devices of a type fail."""

    starter = serializers.DictField(read_only=True, help_text=_STARTER)

    class Meta:
        model = FailureMode
        fields = ["id", "device_type", "name", *TEXTS, "retired", "starter"]


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "name"]


class WorkOrderSerializer(StrictSerializer, serializers.ModelSerializer):
    """Work on a device or on a type. With neither, the order waits to be given one."""

    class Meta:
        model = WorkOrder
        fields = ["id", *orders.EDITABLE, "device", "device_type", "recorded_at", "updated_at"]
        extra_kwargs = {
            "device": {"help_text": "Found by `asset_tag` or `serial_number`, if left out."},
            "device_type": {"help_text": "Only for an order that names no single device."},
            "outcome": {
                "help_text": "Of planned work. It sets `fault_found` and `no_fault_found`, and "
                "changing one of those sets it. `fault_found: false` is no pass."
            },
        }


class RecallSerializer(StrictSerializer, serializers.ModelSerializer):
    """A recall or a safety notice."""

    class Meta:
        model = Recall
        fields = ["id", *recalls.EDITABLE, "updated_at"]


class RecallMatchSerializer(StrictSerializer, serializers.ModelSerializer):
    """Whether a recall concerns a device, why it was proposed, and when it was corrected."""

    class Meta:
        model = RecallMatch
        fields = ["id", "recall", "device", "basis", "state", "corrected_on"]
        read_only_fields = ["basis"]
        # No check of uniqueness: posting a pair that is already proposed decides that proposal.
        validators: list[Any] = []


class FiguresSerializer(serializers.Serializer):
    """Reliability figures. Rates are failures a year for one device, and intervals are at 90%."""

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
    """A fitted shape with its interval. Above 1, failures grow more frequent with time."""

    shape = serializers.FloatField()
    shape_low = serializers.FloatField()
    shape_high = serializers.FloatField()


class TrendSerializer(ShapeSerializer):
    """The fitted trend of the failure rate. With a `shape` above 1, the rate is rising."""

    scale_years = serializers.FloatField()
    by_age = serializers.BooleanField()


class WeibullSerializer(ShapeSerializer):
    """The Weibull distribution fitted to the days from new, or from a repair, to a failure."""

    scale_days = serializers.FloatField()


class GapSerializer(serializers.Serializer):
    """Months whose work orders seem to be missing, and which count as no exposure."""

    first = serializers.DateField()
    last = serializers.DateField()


class ReliabilitySerializer(serializers.Serializer):
    """The reliability of one type, its models and its devices. Null means too little data."""

    overall = FiguresSerializer(allow_null=True)
    trend = TrendSerializer(allow_null=True)
    life = WeibullSerializer(allow_null=True)
    inspection = serializers.DictField(
        child=serializers.FloatField(allow_null=True), allow_null=True
    )
    models = ModelFiguresSerializer(many=True)
    units = UnitFiguresSerializer(many=True)
    gaps = GapSerializer(many=True, default=list)


class SplitSerializer(StrictSerializer):
    """The name of the new type, and the devices to move to it."""

    name = serializers.CharField(max_length=200)
    units = serializers.ListField(child=serializers.IntegerField(), help_text="Device ids.")


class MergeTypeSerializer(StrictSerializer):
    """The type to merge into, by its id."""

    into = serializers.PrimaryKeyRelatedField(queryset=DeviceType.objects.all())
