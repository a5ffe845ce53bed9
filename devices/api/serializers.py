from typing import Any

from rest_framework import serializers

from devices.models import Device, DeviceType, FailureMode, Site
from devices.modes.services import TEXTS
from devices.types import services as types
from devices.units import services as units
from riskweb.web.api import Strict

_STARTER = "Model-labelled starter ratings by criterion. A panel's rating replaces them."


class Aliases(serializers.ListField):
    child = serializers.CharField(max_length=500)

    def to_representation(self, data: Any) -> list[str]:
        return [alias.text for alias in data.all()]


class DeviceTypeSerializer(Strict, serializers.ModelSerializer):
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


class DeviceSerializer(Strict, serializers.ModelSerializer):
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


class FailureModeSerializer(Strict, serializers.ModelSerializer):
    starter = serializers.DictField(read_only=True, help_text=_STARTER)

    class Meta:
        model = FailureMode
        fields = ["id", "device_type", "name", *TEXTS, "retired", "starter"]


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "name"]
