"""The API's resources: types, devices, failure modes, sites, work orders and recalls."""

from datetime import datetime
from typing import Any

from django.db.models import Q
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from devices.api import batches, serializers
from devices.models import Device, DeviceType, FailureMode, Recall, RecallMatch, Site, WorkOrder
from devices.modes.lists import ModeFilters
from devices.modes.services import save_mode
from devices.orders.lists import OrderFilters
from devices.orders.services import save_order
from devices.recalls.lists import MatchFilters, RecallFilters
from devices.recalls.services import save_match, save_recall
from devices.reliability.figures import Figures
from devices.reliability.records import load_records
from devices.types.lists import TypeFilters, with_counts
from devices.types.services import merge_types, save_type, split_type
from devices.units.departures import devices_that_left, orders_that_left
from devices.units.fhir.writing import CONTENT_TYPE, bundle_download
from devices.units.lists import DeviceFilters
from devices.units.services import save_device
from riskweb.accounts.access import Actor, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.accounts.scope import EVERYWHERE
from riskweb.api.filters import FROM_HISTORY, refuse_parameters
from riskweb.api.resources import Resource, validated_body


class DeviceTypes(Resource):
    """Kinds of device. Writing takes a manager. To retire one, set `retired`."""

    queryset = DeviceType.objects.none()
    stamp = FROM_HISTORY
    serializer_class = serializers.DeviceTypeSerializer
    filterset_class = TypeFilters
    write_role = Role.MANAGER
    service = save_type

    def get_queryset(self) -> Any:
        # The schema is generated without a signed-in user.
        scope = getattr(self.request.user, "scope", EVERYWHERE)
        return with_counts(scope).prefetch_related("aliases").order_by("pk")

    @extend_schema(request=serializers.SplitSerializer, responses={201: serializer_class})
    @action(detail=True, methods=["post"])
    def split(self, request: Request, pk: str) -> Response:
        """Move some devices to a new type that starts with the same failure modes and ratings."""
        actor = Actor.of(request, "api")
        source = self.get_object()
        data = validated_body(serializers.SplitSerializer, request)
        new_type = split_type(actor, source, data["name"], data["units"])
        return Response(self.get_serializer(new_type).data, 201)

    @extend_schema(request=serializers.MergeTypeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Move this type's devices, names, failure modes and ratings to another, and retire it."""
        actor = Actor.of(request, "api")
        source = self.get_object()
        data = validated_body(serializers.MergeTypeSerializer, request)
        kept = merge_types(actor, source, data["into"])
        return Response(self.get_serializer(kept).data)

    @extend_schema(responses=serializers.ReliabilitySerializer)
    @action(detail=True)
    def reliability(self, request: Request, pk: str) -> Response:
        """Get the reliability of this type, its models and devices. Null means too little data."""
        device_type = self.get_object()
        records = load_records(timezone.localdate(), device_type, signed_in(request).scope)
        figures = Figures(records) if records else None
        reliability: dict[str, Any] = {"models": [], "units": []}
        if figures and device_type.pk in figures.types:
            reliability = {
                "overall": figures.types[device_type.pk],
                **figures.life_models(figures.chosen()),
                "inspection": figures.inspection(device_type),
                "models": figures.models.values(),
                "units": figures.units.values(),
            }
        reliability["gaps"] = records.gaps if records else []
        return Response(serializers.ReliabilitySerializer(reliability).data)


class Devices(Resource):
    """Physical devices. Writing takes an engineer. To retire one, set its `status`.

    A new device with no `device_type` gets one if its name is an exact alias.
    """

    queryset = Device.objects.select_related("site", "device_type").order_by("pk")
    serializer_class = serializers.DeviceSerializer
    filterset_class = DeviceFilters
    write_role = Role.ENGINEER
    service = save_device
    stamp = "updated_at"

    def withdrawn(self, since: datetime) -> list[int]:
        return devices_that_left(signed_in(self.request).scope, since)

    @extend_schema(responses={(200, CONTENT_TYPE): OpenApiTypes.OBJECT}, filters=False)
    @action(detail=False, pagination_class=None)
    def fhir(self, request: Request) -> HttpResponseBase:
        """Download the inventory as a FHIR R4 Bundle of Device resources."""
        refuse_parameters(request)
        return bundle_download(visible(request, Device.objects.all()))

    @extend_schema(request=batches.DeviceBatchSerializer, responses=batches.AccountSerializer)
    @action(detail=False, methods=["post"])
    def bulk(self, request: Request) -> Response:
        """Create or update many devices, matched by tag or else serial number. Retries are safe."""
        return batches.upsert(request, "devices", batches.DeviceBatchSerializer)


class FailureModes(Resource):
    """The ways in which a type fails. Writing takes an engineer. To retire one, set `retired`."""

    queryset = FailureMode.objects.order_by("pk")
    serializer_class = serializers.FailureModeSerializer
    filterset_class = ModeFilters
    write_role = Role.ENGINEER
    service = save_mode
    stamp = FROM_HISTORY


class Sites(ReadOnlyModelViewSet):
    """The hospital's sites. To add one, give a device a new name as its `site`."""

    queryset = Site.objects.order_by("pk")
    serializer_class = serializers.SiteSerializer


class WorkOrders(Resource):
    """Work on devices. Writing takes an engineer. To take one back, set `void`."""

    queryset = WorkOrder.objects.order_by("pk")
    serializer_class = serializers.WorkOrderSerializer
    filterset_class = OrderFilters
    write_role = Role.ENGINEER
    service = save_order
    stamp = "updated_at"

    def newly_visible(self, since: datetime) -> Q:
        """Return a filter for the orders whose device may have moved to the user's sites since."""
        is_limited = signed_in(self.request).scope.is_limited
        return Q(device__updated_at__gte=since) if is_limited else Q()

    def withdrawn(self, since: datetime) -> list[int]:
        return orders_that_left(signed_in(self.request).scope, since)

    @extend_schema(request=batches.OrderBatchSerializer, responses=batches.AccountSerializer)
    @action(detail=False, methods=["post"])
    def bulk(self, request: Request) -> Response:
        """Create or update many work orders, matched by number and device. Retries are safe."""
        return batches.upsert(request, "work-orders", batches.OrderBatchSerializer)


class Recalls(Resource):
    """Recalls and safety notices. Writing takes an engineer, and proposes matching devices."""

    queryset = Recall.objects.order_by("pk")
    serializer_class = serializers.RecallSerializer
    filterset_class = RecallFilters
    write_role = Role.ENGINEER
    service = save_recall
    stamp = "updated_at"


class RecallMatches(Resource):
    """Whether a recall concerns a device. Only a `confirmed` one counts in a run."""

    queryset = RecallMatch.objects.order_by("pk")
    serializer_class = serializers.RecallMatchSerializer
    filterset_class = MatchFilters
    write_role = Role.ENGINEER
    service = save_match
