"""The API of the calendar."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.errors import require_done
from maintenance.calendar.lists import BookingFilters, months_ahead
from maintenance.calendar.refreshing import refresh_if_stale
from maintenance.models import Booking, Schedule
from riskweb.accounts.access import find


class BookingSerializer(serializers.ModelSerializer):
    """One device's interval in months, with 0 for none, and its next inspection."""

    asset_tag = serializers.CharField(source="device.asset_tag", allow_blank=True)
    name = serializers.CharField(source="device.label")
    overdue = serializers.SerializerMethodField()

    class Meta:
        model = Booking
        fields = [
            "device", "asset_tag", "name", "guard", "months", "register_months", "basis", "group",
            "hours", "done_by", "last_on", "due_on", "planned_on", "overdue", "repairs_over_watch",
        ]  # fmt: skip

    def get_overdue(self, booking: Booking) -> bool:
        return booking.is_overdue(timezone.localdate())


class _Bookings(generics.GenericAPIView):
    queryset = Booking.objects.none()  # Tells the schema the model.
    serializer_class: Any = BookingSerializer
    filterset_class = BookingFilters
    # Bookings in force are stored anew whenever something changes, so their ids do not last.
    cursor_key = "device_id"

    def get_queryset(self) -> QuerySet[Any]:
        if job := refresh_if_stale():
            require_done(job)
        return Booking.objects.in_force().select_related("device")


class InForce(_Bookings, generics.ListAPIView):
    """List each device's next inspection, soonest first. It answers 409 while working that out."""


class Proposed(_Bookings, generics.ListAPIView):
    """List each device's next inspection as a finished schedule proposes it."""

    def get_queryset(self) -> QuerySet[Any]:
        schedule = find(self.request, Schedule, pk=self.kwargs["id"])
        require_done(schedule.job)
        return schedule.bookings.select_related("device")


class MonthSerializer(serializers.Serializer):
    """One month's inspections, and their hours for the hospital's own staff and for others."""

    month = serializers.CharField(source="key")
    visits = serializers.IntegerField()
    staff_hours = serializers.FloatField()
    other_hours = serializers.FloatField()


class Months(_Bookings):
    """Sum up the calendar in force for this month and the twelve after it."""

    serializer_class = MonthSerializer
    pagination_class = None

    @extend_schema(responses=MonthSerializer(many=True), filters=True)
    def get(self, request: Request) -> Response:
        months = months_ahead(self.filter_queryset(self.get_queryset()), timezone.localdate())
        return Response(MonthSerializer(months, many=True).data)
