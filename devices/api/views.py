from rest_framework.viewsets import ReadOnlyModelViewSet

from devices.api import serializers
from devices.models import Device, FailureMode, Site
from devices.modes.lists import ModeFilters
from devices.modes.services import save_mode
from devices.types.lists import TypeFilters, with_counts
from devices.types.services import save_type
from devices.units.lists import DeviceFilters
from devices.units.services import save_device
from riskweb.accounts.models import Role
from riskweb.web.api import Resource


class DeviceTypes(Resource):
    """Kinds of device. Writing takes a manager. To retire one, set `retired`."""

    queryset = with_counts().prefetch_related("aliases").order_by("pk")
    serializer_class = serializers.DeviceTypeSerializer
    filterset_class = TypeFilters
    write_role = Role.MANAGER
    service = save_type


class Devices(Resource):
    """Physical units. Writing takes an engineer. To retire one, set its `status`.

    A new device with no `device_type` gets one if its name is an exact alias.
    """

    queryset = Device.objects.select_related("site", "device_type").order_by("pk")
    serializer_class = serializers.DeviceSerializer
    filterset_class = DeviceFilters
    write_role = Role.ENGINEER
    service = save_device


class FailureModes(Resource):
    """The ways in which a type fails. Writing takes an engineer. To retire one, set `retired`."""

    queryset = FailureMode.objects.order_by("pk")
    serializer_class = serializers.FailureModeSerializer
    filterset_class = ModeFilters
    write_role = Role.ENGINEER
    service = save_mode


class Sites(ReadOnlyModelViewSet):
    """Sites come into being when a device names them."""

    queryset = Site.objects.order_by("pk")
    serializer_class = serializers.SiteSerializer
