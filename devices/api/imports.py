"""Files in and out, as on the pages."""

from dataclasses import asdict
from typing import Any

from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import parsers, serializers, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from devices.importing import services
from devices.importing.kinds import KINDS
from devices.importing.options import Options
from devices.models import Import, ImportRow
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.api.filters import refuse_parameters
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.documents.tables import download
from riskweb.jobs.models import State


def _texts(help_text: str) -> serializers.DictField:
    return serializers.DictField(
        child=serializers.CharField(allow_blank=True), required=False, help_text=help_text
    )


class UploadSerializer(StrictSerializer):
    kind = serializers.ChoiceField(list(KINDS))
    file = serializers.FileField()


class OptionsSerializer(StrictSerializer):
    """Whatever is left out is worked out from the file."""

    sheet = serializers.CharField(required=False, allow_blank=True)
    header_row = serializers.IntegerField(required=False, allow_null=True, min_value=1)
    encoding = serializers.CharField(required=False, allow_blank=True)
    mapping = _texts("A column for each field; an empty one leaves the field out.")
    values = serializers.DictField(
        child=_texts(""), required=False, help_text="By field, what each of the file's words means."
    )
    defaults = _texts("By field, for empty cells.")
    dates = serializers.ChoiceField(["dmy", "mdy"], required=False, allow_blank=True)
    decimal = serializers.ChoiceField(["point", "comma"], required=False, allow_blank=True)
    trust_tags = serializers.BooleanField(required=False)
    skip_bad_rows = serializers.BooleanField(required=False)
    dry_run = serializers.BooleanField(required=False)


class ImportSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(
        State.choices, source="job.state", allow_null=True, help_text="Null until it is started."
    )
    progress = serializers.FloatField(source="job.progress", allow_null=True)
    message = serializers.CharField(source="job.message", allow_null=True, allow_blank=True)

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "file_name",
            "created_at",
            "state",
            "progress",
            "message",
            "saved",
            "counts",
            "notes",
            "questions",
        ]


class QuestionSerializer(serializers.Serializer):
    option = serializers.CharField(
        help_text="Where the answer goes: `dates`, `decimal` or `values`."
    )
    field = serializers.CharField()
    text = serializers.CharField()
    prompt = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField())


class PreviewSerializer(serializers.Serializer):
    headings = serializers.ListField(child=serializers.CharField())
    mapping = _texts("The column that each field is read from.")
    questions = QuestionSerializer(many=True)
    obstacles = serializers.ListField(
        child=serializers.CharField(), help_text="Empty once it can start."
    )


class RemarkSerializer(serializers.ModelSerializer):
    class Meta:
        model = ImportRow
        fields = ["number", "outcome", "column", "cell", "reason"]


class Imports(viewsets.ReadOnlyModelViewSet):
    """Upload a file, look at its `preview`, `start` it, and poll it until its `state` is final."""

    queryset = Import.objects.none()
    serializer_class = ImportSerializer
    parser_classes = [*viewsets.ViewSet.parser_classes, parsers.MultiPartParser]
    read_role = write_role = Role.ENGINEER

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        return (
            services.visible_imports(Actor.of(self.request)).select_related("job").order_by("-pk")
        )

    @extend_schema(
        request={"multipart/form-data": UploadSerializer}, responses={201: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        data = validated_body(UploadSerializer, request)
        record = services.receive(Actor.of(request, "api"), KINDS[data["kind"]], data["file"])
        return Response(ImportSerializer(record).data, 201)

    @extend_schema(request={"application/json": OptionsSerializer}, responses=PreviewSerializer)
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, pk: str) -> Response:
        """How the file would be read with these options. Nothing is saved."""
        reading = services.read_for_preview(
            self.get_object(), Options(**validated_body(OptionsSerializer, request))
        )
        questions = [
            asdict(each) | {"choices": [value for value, _label in each.choices]}
            for each in reading.questions[:100]
        ]
        return Response(
            {
                "headings": reading.table.headings,
                "mapping": {name: reading.heading(name) for name in reading.mapping},
                "questions": questions,
                "obstacles": services.import_blockers(reading)[:100],
            }
        )

    @extend_schema(
        request={"application/json": OptionsSerializer}, responses={202: ImportSerializer}
    )
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        record = services.start(
            Actor.of(request, "api"),
            self.get_object(),
            Options(**validated_body(OptionsSerializer, request)),
        )
        return Response(ImportSerializer(record).data, 202)

    @extend_schema(responses=RemarkSerializer(many=True))
    @action(detail=True)
    def remarks(self, request: Request, pk: str) -> Response:
        """Why rows were refused or skipped, and the warnings."""
        page = self.paginate_queryset(self.get_object().remarks.order_by("pk"))
        return self.get_paginated_response(RemarkSerializer(page, many=True).data)


class Exports(views.APIView):
    @extend_schema(
        parameters=[OpenApiParameter("kind", str, "path", enum=list(KINDS))],
        responses={(200, "text/csv"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, kind: str) -> HttpResponseBase:
        """Every record of a kind as CSV, which imports back unchanged."""
        if kind not in KINDS:
            raise Http404
        refuse_parameters(request)
        return download(
            kind, "csv", KINDS[kind].columns, KINDS[kind].export(Actor.of(request, "api"))
        )
