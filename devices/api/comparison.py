"""The API's comparison of one type's models."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from devices.models import DeviceType
from devices.reliability.comparison import answer, compare_models
from riskweb.accounts.access import find, signed_in


class RangeSerializer(serializers.Serializer):
    """A value with its 90% range."""

    value = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class ComparedModelSerializer(serializers.Serializer):
    """Figures for one device and one year. They are null where there is too little data."""

    name = serializers.CharField(allow_blank=True)
    units = serializers.IntegerField()
    unit_years = serializers.FloatField()
    failures = serializers.IntegerField()
    mean_age_years = serializers.FloatField(allow_null=True)
    price = serializers.FloatField(allow_null=True, help_text="The median of its units.")
    rate = RangeSerializer(allow_null=True)
    downtime_hours = RangeSerializer(allow_null=True)
    repair_cost = RangeSerializer(allow_null=True)
    ownership_cost = RangeSerializer(allow_null=True, help_text="Price / life + repairs.")


class ModelComparisonSerializer(serializers.Serializer):
    answer = serializers.CharField()
    models = ComparedModelSerializer(many=True)


class ModelComparison(views.APIView):
    @extend_schema(responses=ModelComparisonSerializer)
    def get(self, request: Request, id: int) -> Response:
        """Compare the models of a type, those that fail least first."""
        models = compare_models(find(request, DeviceType, pk=id), signed_in(request).scope)
        return Response(
            ModelComparisonSerializer({"answer": answer(models), "models": models}).data
        )
