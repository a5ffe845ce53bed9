from datetime import datetime
from typing import Any

from django.db.models import Q
from django.utils import timezone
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
from devices.units.lists import DeviceFilters
from devices.units.services import save_device
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role
from riskweb.accounts.scope import EVERYWHERE
from riskweb.api.filters import FROM_HISTORY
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
        scope = getattr(self.request.user, "scope", EVERYWHERE)
        return with_counts(scope).prefetch_related("aliases").order_by("pk")

    @extend_schema(request=serializers.SplitSerializer, responses={201: serializer_class})
    @action(detail=True, methods=["post"])
    def split(self, request: Request, pk: str) -> Response:
        """Move some units to a new type that starts with the same failure modes and ratings."""
        made = split_type(
            Actor.of(request, "api"),
            self.get_object(),
            **validated_body(serializers.SplitSerializer, request),
        )
        return Response(self.get_serializer(made).data, 201)

    @extend_schema(request=serializers.MergeTypeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Move this type's units, names, failure modes and ratings to another, and retire it."""
        kept = merge_types(
            Actor.of(request, "api"),
            self.get_object(),
            validated_body(serializers.MergeTypeSerializer, request)["into"],
        )
        return Response(self.get_serializer(kept).data)

    @extend_schema(responses=serializers.ReliabilitySerializer)
    @action(detail=True)
    def reliability(self, request: Request, pk: str) -> Response:
        """The figures of this type, its models and its units. Null is too little data."""
        device_type = self.get_object()
        records = load_records(timezone.localdate(), device_type, signed_in(request).scope)
        found: dict[str, Any] = {"models": [], "units": []}
        if records and device_type.pk in (figures := Figures(records)).types:
            found = {
                "overall": figures.types[device_type.pk],
                **figures.life_models(figures.chosen()),
                "inspection": figures.inspection(device_type),
                "models": figures.models.values(),
                "units": figures.units.values(),
            }
        return Response(serializers.ReliabilitySerializer(found).data)


class Devices(Resource):
    """Physical units. Writing takes an engineer. To retire one, set its `status`.

    A new device with no `device_type` gets one if its name is an exact alias.
    """

    queryset = Device.objects.select_related("site", "device_type").order_by("pk")
    serializer_class = serializers.DeviceSerializer
    filterset_class = DeviceFilters
    write_role = Role.ENGINEER
    service = save_device
    stamp = "updated_at"

    @extend_schema(request=batches.DeviceBatchSerializer, responses=batches.AccountSerializer)
    @action(detail=False, methods=["post"])
    def bulk(self, request: Request) -> Response:
        """Create or update many, known by tag or else by serial number. It is safe to retry."""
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
    """Sites come into being when a device names them."""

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
        """Those of a device that may have come from another site."""
        is_limited = signed_in(self.request).scope.is_limited
        return Q(device__updated_at__gte=since) if is_limited else Q()

    @extend_schema(request=batches.OrderBatchSerializer, responses=batches.AccountSerializer)
    @action(detail=False, methods=["post"])
    def bulk(self, request: Request) -> Response:
        """Create or update many, known by number and device. It is safe to retry."""
        return batches.upsert(request, "work-orders", batches.OrderBatchSerializer)


class Recalls(Resource):
    """Recalls and safety notices. Writing takes an engineer, and proposes matching units."""

    queryset = Recall.objects.order_by("pk")
    serializer_class = serializers.RecallSerializer
    filterset_class = RecallFilters
    write_role = Role.ENGINEER
    service = save_recall
    stamp = "updated_at"


class RecallMatches(Resource):
    """Whether a recall concerns a unit. Only a `confirmed` one counts in a run."""

    queryset = RecallMatch.objects.order_by("pk")
    serializer_class = serializers.RecallMatchSerializer
    filterset_class = MatchFilters
    write_role = Role.ENGINEER
    service = save_match
