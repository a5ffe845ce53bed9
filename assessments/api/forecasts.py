"""The API of forecasts."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.errors import require_done
from assessments.forecasts.services import request_rankings, start_forecast
from assessments.forecasts.summary import summary_of
from assessments.forecasts.track_record import verdict_on
from assessments.models import Forecast, UnitForecast
from devices.api.comparison import RangeSerializer
from riskweb.accounts.access import Actor, find, signed_in
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer
from riskweb.jobs.models import State


class ForecastSerializer(StrictSerializer, serializers.ModelSerializer):
    """A forecast of the twelve months after `as_of`."""

    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    message = serializers.CharField(source="job.message", read_only=True, allow_blank=True)

    class Meta:
        model = Forecast
        fields = ["id", "as_of", "hypothetical", "state", "message"]
        read_only_fields = ["hypothetical"]
        extra_kwargs = {"as_of": {"required": False, "help_text": "Today, if left out."}}


class ForecastLineSerializer(serializers.Serializer):
    """The totals of some devices. An amount is null if none is on record for their types."""

    name = serializers.CharField(allow_blank=True)
    device_type = serializers.IntegerField(allow_null=True)
    units = serializers.IntegerField()
    units_without_cost = serializers.IntegerField(help_text="`cost` leaves them out.")
    failures = RangeSerializer(allow_null=True)
    downtime_hours = RangeSerializer(allow_null=True)
    cost = RangeSerializer(allow_null=True)


class ForecastTotalsSerializer(serializers.Serializer):
    total = ForecastLineSerializer(allow_null=True)
    departments = ForecastLineSerializer(many=True)
    types = ForecastLineSerializer(many=True, help_text="Units without a type, by their name.")


class TrackRecordSerializer(serializers.Serializer):
    verdict = serializers.CharField()
    is_complete = serializers.BooleanField(
        help_text="False while TI-RPI and Fennigkoh-Smith are still being added."
    )
    backtests = serializers.ListField(child=serializers.DictField())
    calibration = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()),
        help_text="For each tenth of the units: their mean chance, and the share that failed.",
    )


class Forecasts(viewsets.ReadOnlyModelViewSet):
    """Forecasts, newest first. The worker makes one a day, and only the latest five are kept."""

    queryset = Forecast.objects.select_related("job").order_by("-pk")
    serializer_class = ForecastSerializer
    filterset_fields = ["hypothetical"]
    write_role = Role.MANAGER

    @extend_schema(responses={202: serializer_class})
    def create(self, request: Request) -> Response:
        """Start a forecast, then poll it until its `state` is `done`, `refused` or `failed`."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        forecast = start_forecast(signed_in(request), form.validated_data.get("as_of"))
        return Response(self.get_serializer(forecast).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=ForecastTotalsSerializer)
    @action(detail=True)
    def totals(self, request: Request, pk: str) -> Response:
        """Get the totals with 90% ranges. An unfinished forecast answers 409."""
        forecast = self.get_object()
        require_done(forecast.job)
        summary = summary_of(forecast, signed_in(request).scope)
        return Response(ForecastTotalsSerializer(summary).data)

    @extend_schema(responses=TrackRecordSerializer)
    @action(detail=True)
    def record(self, request: Request, pk: str) -> Response:
        """Get how it did at past dates. This pools all sites, so it takes access to them all."""
        Actor.of(request, "api").require_everywhere(Role.VIEWER)
        forecast = self.get_object()
        require_done(forecast.job)
        request_rankings(forecast)
        body = forecast.record | {
            "verdict": verdict_on(forecast.record).text,
            "is_complete": not forecast.rankings_job or forecast.rankings_job.is_over,
        }
        return Response(TrackRecordSerializer(body).data)


class UnitForecastSerializer(serializers.ModelSerializer):
    """One device's next twelve months. An amount is null if its type has none on record."""

    asset_tag = serializers.CharField(source="device.asset_tag", allow_blank=True)

    class Meta:
        model = UnitForecast
        fields = [
            "device",
            "asset_tag",
            "in_service",
            "past_failures",
            "expected_failures",
            "chance_of_failure",
            "expected_downtime_hours",
            "expected_cost",
        ]


class Units(generics.ListAPIView):
    """List a forecast's devices, the likeliest to fail first. An unfinished one answers 409."""

    queryset = UnitForecast.objects.none()  # Tells the schema the model, without a forecast.
    serializer_class = UnitForecastSerializer
    filterset_fields = ["device"]
    cursor_key = "position"

    def get_queryset(self) -> QuerySet[Any]:
        forecast = find(self.request, Forecast.objects.select_related("job"), pk=self.kwargs["id"])
        require_done(forecast.job)
        return forecast.units.select_related("device")
