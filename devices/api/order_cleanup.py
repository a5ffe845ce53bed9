"""The API for the meanings of causes, and for the devices that only old work orders name."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from devices.api.data_cleanup import SettledSerializer
from devices.models import CauseClass
from devices.orders.causes import causes, classify_causes
from devices.orders.unlisted import retire_unlisted
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer, validated_body


class CauseSerializer(serializers.Serializer):
    """A cause as the orders give it. Its class and its suggestion are empty if it has none."""

    text = serializers.CharField()
    orders = serializers.IntegerField()
    cause_class = serializers.CharField(allow_blank=True)
    suggestion = serializers.CharField(allow_blank=True)


class CauseAnswerSerializer(StrictSerializer):
    """What a cause comes to, for the orders that give it now or later."""

    text = serializers.CharField(max_length=1000)
    cause_class = serializers.ChoiceField(CauseClass.choices)


class Causes(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(responses=CauseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the causes that the orders give. This takes an engineer of all sites."""
        Actor.of(request, "api").require_everywhere(Role.ENGINEER)
        return Response(CauseSerializer(causes(), many=True).data)

    @extend_schema(request=CauseAnswerSerializer, responses=SettledSerializer)
    def post(self, request: Request) -> Response:
        """Say what a cause comes to."""
        data = validated_body(CauseAnswerSerializer, request)
        settled = classify_causes(Actor.of(request, "api"), {data["text"]: data["cause_class"]})
        return Response({"settled": settled})


class RetiringSerializer(StrictSerializer):
    """Which of the unlisted devices to add as retired."""

    recent_too = serializers.BooleanField(
        default=False, help_text="Also those with an order in the last six months."
    )


class RetiredSerializer(SettledSerializer):
    """How many retired devices were added, and how many orders that settled."""

    devices = serializers.IntegerField()


class UnlistedDevices(views.APIView):
    write_role = Role.ENGINEER

    @extend_schema(request=RetiringSerializer, responses=RetiredSerializer)
    def post(self, request: Request) -> Response:
        """Add the devices that waiting orders name, and the inventory lacks, as retired ones."""
        data = validated_body(RetiringSerializer, request)
        devices, settled = retire_unlisted(Actor.of(request, "api"), recent_too=data["recent_too"])
        return Response({"devices": devices, "settled": settled})
